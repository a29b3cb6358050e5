import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import symoptics as so
from symoptics._cli.main import run
from symoptics._experiment.lab.presets import TABLE_I

K3C60 = ["saturable", "--preset", "K3C60", "--set", "f_sat=5"]


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def evaluate(*words, status=0):
        found, (out, err) = run(["evaluate", *words]), capsys.readouterr()
        assert found == status, err
        return out, err

    return evaluate


def complex_column(columns, name):
    return [complex(*parts) for parts in zip(columns[f"{name}_re"], columns[f"{name}_im"], strict=True)]


def test_explain_gives_the_solution_the_numbers_and_their_agreement(evaluate):
    out, err = evaluate(*K3C60, "--explain")
    d = so.derive("saturable")
    assert out.startswith(str(d).rstrip())
    printed = {line.split()[0]: line.split()[1:] for line in out.splitlines()[-5:]}
    exact = d.reference(**so.from_lab(preset="K3C60"), f_sat=5)
    for name in ("r", "t", "t_far", "Sigma"):
        value, difference = printed[name]
        assert complex(value) == pytest.approx(complex(getattr(exact, name)), rel=1e-11)
        assert float(difference) < 1e-13
    assert err == ""


def test_explain_fails_when_the_evaluator_is_wrong(evaluate, monkeypatch):
    right = so.Derivation.evaluate
    monkeypatch.setattr(so.Derivation, "evaluate", lambda d, **inputs: right(d, **inputs | {"f_sat": 5 + 1e-8}))
    assert "differ" in evaluate(*K3C60, "--explain", status=1)[1]


@pytest.mark.parametrize("preset", TABLE_I)
def test_each_preset_is_the_same_as_in_python(evaluate, preset):
    columns = json.loads(evaluate("exponential", "--preset", preset, "--format", "json")[0])["columns"]
    expected = so.derive("exponential").evaluate(**so.from_lab(preset=preset)).r
    assert complex_column(columns, "r") == pytest.approx([expected], rel=1e-14)


def test_ranges_and_lists_give_every_combination(evaluate):
    options = ["--frequency", "1:2:3 THz", "--set", "f_sat=-0.5, 4", "--delta-sigma", "-2+3i S/cm"]
    evaluate(*K3C60[:3], *options, "-o", "out.csv", "--plot", "out.svg")
    lines = Path("out.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    assert "# pump_depth: 0.22 um" in lines
    points = [(float(row["frequency (THz)"]), float(row["set_f_sat"])) for row in rows]
    assert points == [(frequency, f_sat) for f_sat in (-0.5, 4) for frequency in (1, 1.5, 2)]
    inputs = so.from_lab(preset="K3C60", frequency="1.5 THz", delta_sigma="-2+3j S/cm")
    assert float(rows[4]["Sigma_im"]) == pytest.approx(so.derive("saturable").evaluate(**inputs, f_sat=4).Sigma.imag)
    assert "f_sat = -0.5" in Path("out.svg").read_text()


def test_ranges_of_two_lengths_give_a_grid(evaluate):
    out = evaluate(*K3C60, "--frequency", "1:2:3 THz", "--angle", "0, 30 deg", "--format", "json")[0]
    columns = json.loads(out)["columns"]
    assert (columns["frequency (THz)"], columns["angle (deg)"]) == ([1, 1.5, 2] * 2, [0] * 3 + [30] * 3)
    inputs = so.from_lab(preset="K3C60", frequency="1.5 THz", angle="30 deg")
    assert complex_column(columns, "r")[4] == pytest.approx(so.derive("saturable").evaluate(**inputs, f_sat=5).r)


def test_the_measured_changes_follow_the_released_columns(evaluate):
    columns = json.loads(evaluate(*K3C60, "--polarization", "p", "--angle", "30 deg", "--format", "json")[0])["columns"]
    assert list(columns)[-7:-5] == ["delta_sigma_im (S/cm)", "dr_over_r_re"]
    for letter, power in (("r", "reflectance_change"), ("t", "transmittance_change")):
        (ratio,) = complex_column(columns, f"{letter}_ratio")
        assert complex_column(columns, f"d{letter}_over_{letter}") == pytest.approx([ratio - 1], rel=1e-12)
        assert columns[power] == pytest.approx([abs(ratio) ** 2 - 1], rel=1e-12)


def test_settings_of_matplotlib_neither_break_a_plot_nor_change(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    code = (
        "import os, sys; from symoptics._cli.main import run; assert run(sys.argv[1:]) == 0; import matplotlib; "
        "assert matplotlib.rcParams['text.usetex'] and os.environ['MPLBACKEND'] == 'not_installed'"
    )
    words = [sys.executable, "-c", code, "evaluate", *K3C60, "--plot", "r.png"]
    subprocess.run(words, cwd=tmp_path, env=os.environ | {"MPLBACKEND": "not_installed"}, check=True)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_point_of_a_list_spares_the_others(evaluate):
    out, err = evaluate(*K3C60[:3], "--set", "f_sat=-2, 5", "--format", "json")
    assert [value is None for value in json.loads(out)["columns"]["r_re"]] == [True, False]
    assert err.count("\n") == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_within_its_margins(evaluate):
    evaluate(*K3C60, "--frequency", "10:90:4 cm^-1", "-o", "out.tex")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "out.tex"], capture_output=True, check=True).stdout
    assert b"Overfull" not in log


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["saturible", *K3C60[1:]], "did you mean 'saturable'"),
        (["saturable", "--preset", "K3C6"], "did you mean 'K3C60'"),
        (K3C60[:3], "--set f_sat=VALUE"),
        ([*K3C60[:3], "--set", "fsat=2"], "did you mean 'f_sat'"),
        ([*K3C60[:3], "--set", "f_sat"], "NAME=VALUE"),
        ([*K3C60[:3], "--set", "f_sat=-2"], "pole"),
        ([*K3C60, "--pump-depth", "220"], "--pump-depth needs a unit"),
        ([*K3C60, "--pump-depth", "220 THz"], "must be a length"),
        ([*K3C60, "--pump-depth", "0 nm"], "positive"),
        ([*K3C60, "--pump-depth", "nan nm"], "finite"),
        ([*K3C60, "--n1", "1.5+0.1j"], "lossless"),
        ([*K3C60, "--angle", "90 deg"], "less than 90"),
        ([*K3C60, "--frequency", "1:2:2000 THz", "--angle", "0:9:2000 deg"], "the limit is"),
        ([*K3C60, "--pump-dept", "1 um"], "--pump-depth"),
        ([*K3C60, "--explain", "--format", "csv"], "--explain writes text"),
        ([*K3C60, "--plot", "absent/r.png"], "no such folder"),
        (["1+u", *K3C60[1:3]], "decay"),
        (["open('x','w')", *K3C60[1:3]], "formula"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(evaluate, words, message):
    out, err = evaluate(*words, "-o", "out.txt", status=2)
    assert (out, err.count("\n"), list(Path().iterdir())) == ("", 1, [])
    assert message in err


def test_delta_sigma_is_the_surface_value_of_a_typed_shape(evaluate):
    named, typed = (
        json.loads(evaluate(name, *K3C60[1:], "--format", "json")[0])["columns"]
        for name in ("saturable", "u/(1+f_sat*u)")
    )
    for name in ("r_re", "r_im", "delta_sigma_re (S/cm)"):
        assert typed[name] == pytest.approx(named[name], rel=1e-11)


def test_the_settings_say_when_a_layer_is_buried(evaluate):
    out, err = evaluate("u*(1-u)", "--preset", "K3C60", "--format", "json")
    assert "as typed" in json.loads(out)["settings"]["delta_sigma_meaning"]
    assert err.count("as typed") == 1
