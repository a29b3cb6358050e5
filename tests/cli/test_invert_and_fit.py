import csv
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from experiment.synthetic import EXAMPLES, F_SAT, chi_F

from symoptics._cli.main import run

SAMPLE = ["--pump-depth", "300 nm", "--eps-background", "4"]
INVERT = ["invert", "spectrum.csv", *SAMPLE, "--profile", "saturable"]
FIT = ["fit", "fluence_series.csv", *SAMPLE, "--profile", "saturable"]


@pytest.fixture
def say(tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def say(*words, status=0):
        found, (out, err) = run(list(words)), capsys.readouterr()
        assert found == status, err
        return out, err

    return say


def rows(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def values(table, name="delta_sigma"):
    return np.array([complex(float(row[f"{name}_re (S/cm)"]), float(row[f"{name}_im (S/cm)"])) for row in table])


def test_invert_writes_the_result_with_its_settings(say):
    assert say(*INVERT, "--set", "f_sat=10", "-o", "out.csv") == ("", "")
    text = Path("out.csv").read_text()
    table = rows(text)
    assert list(table[0])[:3] == ["frequency (THz)", "delta_sigma_re (S/cm)", "delta_sigma_im (S/cm)"]
    assert "# model_1: saturable, f_sat = 10\n" in text
    assert "# pump_depth: 300 nm\n" in text
    frequency, bars = (
        np.array([float(r[k]) for r in table]) for k in ("frequency (THz)", "delta_sigma_uncertainty (S/cm)")
    )
    assert (abs(values(table) - chi_F(frequency) * 15 / 11) < 4 * bars).all()


def test_several_models_give_their_spread(say):
    table = rows(say(*INVERT, "--profile", "exponential", "--set", "f_sat=10, 3", "--format", "csv")[0])
    alone = rows(say("invert", "spectrum.csv", *SAMPLE, "--profile", "exponential", "--format", "csv")[0])
    assert values(table, "delta_sigma_3") == pytest.approx(values(alone))
    assert [float(row["spread (S/cm)"]) for row in table] == pytest.approx(abs(values(table) - values(alone)))


def test_a_characteristic_fluence_sets_the_ratio(say):
    by_fluence = say(*INVERT, "--F-sat", "1.5 mJ/cm^2", "--fluence", "150 J/m^2", "--format", "csv")[0]
    assert values(rows(by_fluence)) == pytest.approx(
        values(rows(say(*INVERT, "--set", "f_sat=10", "--format", "csv")[0]))
    )
    series = rows(say("invert", *FIT[1:], "--F-sat", "1.5 mJ/cm^2", "--format", "csv")[0])
    frequency, F = (np.array([float(row[k]) for row in series]) for k in ("frequency (THz)", "fluence (mJ/cm^2)"))
    bars = np.array([float(row["delta_sigma_uncertainty (S/cm)"]) for row in series])
    scores = ((values(series) - chi_F(frequency) * F / (1 + F / F_SAT)) / bars).view(float)
    assert np.mean(scores**2) == pytest.approx(1, abs=0.3)  # three standard deviations, for 200 scores


def test_what_evaluate_writes_can_be_inverted(say):
    sample = ["--pump-depth", "1 um", "--polarization", "p", "--angle", "50 deg", "--set", "f_sat=3"]
    change = ["--index", "3+1j", "--frequency", "0.5:2:5 THz", "--delta-sigma", "30-10j S/cm"]
    say("evaluate", "saturable", *sample, *change, "-o", "made.csv")
    for measured in "rt":
        out, _ = say("invert", "made.csv", "--profile", "saturable", *sample, "--measured", measured, "--format", "csv")
        assert values(rows(out)) == pytest.approx([30 - 10j] * 5, rel=1e-9)


def test_no_row_is_dropped(say):
    Path("gaps.txt").write_text("0 1.0 0.0\n1 1.01 0.0\n2 nan nan\n")
    names = "frequency (THz), r_ratio_re, r_ratio_im"
    options = ["--columns", names, "--profile", "exponential", "--index", "3", "--pump-depth", "1 um"]
    out, err = say("invert", "gaps.txt", *options, "--format", "json", "--plot", "gaps.png")
    columns = json.loads(out)["columns"]
    assert [flag == "no_data" for flag in columns["flags"]] == [True, False, True]
    assert [value is None for value in columns["delta_sigma_re (S/cm)"]] == [True, False, True]
    assert "2 no_data" in err


def test_fit_as_json_and_as_text(say):
    out, err = say(*FIT, "--format", "json")
    found = json.loads(out)["F_sat"]
    assert (found["unit"], found["determined"], err) == ("mJ/cm^2", True, "")
    assert abs(found["value"] - F_SAT) < 3 * found["stderr"] < 0.1
    assert say(*FIT)[0].startswith(f"F_sat = {found['value']:.3f} +/- {found['stderr']:.3f} mJ/cm^2\nreduced chi")


def test_fit_says_what_is_not_determined(say):
    out, err = say(*FIT[:-1], "combined")
    assert "F_TPA = not determined" in out
    assert "do not determine F_TPA" in err


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        ([*INVERT, "--set", "f_sat=10, 3"], ["saturable, f_sat = 3", "Tinkham", "spread"]),
        (FIT, ["residual / uncertainty", "F_sat = 1."]),
    ],
)
def test_plots(say, words, labels):
    say(*words, "--plot", "out.svg")
    assert [label for label in labels if label not in Path("out.svg").read_text()] == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("words", [[*INVERT, "--set", "f_sat=10, 3"], FIT])
def test_latex_compiles_within_its_margins(say, words):
    say(*words, "-o", "out.tex")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "out.tex"], capture_output=True, check=True).stdout
    assert b"Overfull" not in log


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (INVERT, "--set f_sat=VALUE"),
        ([*INVERT, "--set", "fsat=1"], "did you mean 'f_sat'"),
        ([*INVERT, "--set", "f_sat=-2"], "pole"),
        ([*INVERT, "--set", "f_sat=1:9:11"], "the limit is 10"),
        ([*INVERT, "--F-sat", "1 mJ/cm^2"], "needs the pump fluence"),
        ([*INVERT, "--F-sat", "1", "--fluence", "1 mJ/cm^2"], "--F-sat needs a unit"),
        ([*INVERT, "--set", "f_sat=1", "-o", "spectrum.csv"], "would overwrite"),
        ([*INVERT, "--set", "f_sat=1", "--plot", "out.gif"], "--plot writes"),
        (["invert", "absent.csv", *INVERT[2:]], "cannot read"),
        (["invert", "spectrum.csv", "--profile", "exponential"], "missing --eps-background"),
        (["invert", "spectrum.csv", "--profile", "exponential", *SAMPLE[:2]], "missing --eps-background"),
        (["fit", *INVERT[1:]], "needs a fluence series"),
        ([*FIT, "--set", "f_sat=1"], "give --F-sat"),
        ([*FIT, "--F-sat", "1, 2 mJ/cm^2"], "single value"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(say, words, message):
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    out, err = say(*words, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_a_constant_factor_in_the_shape_leaves_the_surface_value_alone(say):
    table = rows(say(*INVERT, "--profile", "u/(1+f_sat*u)", "--set", "f_sat=10", "--format", "csv")[0])
    assert values(table, "delta_sigma_2") == pytest.approx(values(table), rel=1e-8)
    for row in table:
        assert float(row["deps_2_re"]) == pytest.approx(11 * float(row["deps_re"]))
        bars = [float(row[f"delta_sigma_uncertainty{suffix} (S/cm)"]) for suffix in ("", "_2")]
        assert bars[1] == pytest.approx(bars[0])


def test_invert_says_when_a_layer_is_buried(say):
    out, err = say("invert", "spectrum.csv", *SAMPLE, "--profile", "u*(1-u)", "--format", "csv")
    assert "# delta_sigma_meaning_1: the coefficient of the shape as typed" in out
    assert err.count("as typed") == 1


@pytest.mark.parametrize("angle", ["45 deg", "20:60:3 deg"])
def test_invert_takes_the_geometry_that_evaluate_wrote(say, angle):
    probe = ["--frequency", "1:2:3 THz", "--angle", angle, "--n1", "1.2", "--polarization", "p"]
    say("evaluate", "exponential", "--preset", "GaAs", *probe, "-o", "own.csv")
    invert = ["invert", "own.csv", "--profile", "exponential", "--pump-depth", "410 nm", "--measured", "t"]
    out, err = say(*invert, "--format", "csv")
    assert values(rows(out)) == pytest.approx(21 + 22j)
    assert ("# polarization: p\n" in out, "# n1: 1.2\n" in out, err) == (True, True, "")
    assert "state p polarization" in say(*invert, "--polarization", "s", status=2)[1]


def test_text_is_not_written_under_the_name_of_a_workbook(say):
    assert "cannot write a .XLSX file" in say(*FIT, "-o", "fit.XLSX", status=2)[1]
    assert not Path("fit.XLSX").exists()
    say(*FIT, "-o", "fit.xls", "--format", "text")
    assert "chi_F_stderr_im" in Path("fit.xls").read_text()


def test_the_summary_of_one_row_gives_one_number(say):
    Path("one.csv").write_text("".join(Path("spectrum.csv").read_text().splitlines(keepends=True)[:4]))
    summary = say("invert", "one.csv", *SAMPLE, "--profile", "exponential")[0].splitlines()[-1]
    assert "times that of model 1" in summary
    assert " to " not in summary
