"""`symoptics fields`, and a profile that is a table in a file."""

import json

import numpy as np
import pytest

from symoptics._cli.main import run

PROBE = ["--frequency", "1 THz", "--index", "3.6", "--delta-sigma", "300 S/cm"]


@pytest.fixture
def columns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def columns(*arguments):
        assert run([*arguments, "--format", "json"]) == 0
        return {name: np.array(values) for name, values in json.loads(capsys.readouterr().out)["columns"].items()}

    return columns


@pytest.mark.parametrize("polarization", "sp")
def test_the_absorption_is_that_of_the_intensity(columns, tmp_path, polarization):
    film = ["uniform", "--thickness", "80 nm", "--n1", "1.5", "--polarization", polarization, *PROBE]
    found = columns("fields", *film, "--plot", "fields.png")
    assert found["depth (nm)"][[0, -1]].tolist() == [0, 80] and (tmp_path / "fields.png").stat().st_size
    impedance = 376.730313412
    assert found["absorption (1/nm)"] == pytest.approx(impedance * 300e-7 * found["intensity"] / 1.5, rel=1e-8)


@pytest.mark.parametrize("options", [[], ["--pump-depth", "70 nm"]])
def test_a_table_gives_what_its_formula_gives(columns, options):
    depth = np.linspace(0, 5, 1001)
    np.savetxt("shape.csv", np.c_[depth, 3e18 * np.exp(-depth / 0.2)], delimiter=",", header="z (um),n (cm^-3)")
    expected = columns("evaluate", "exponential", *PROBE, "--pump-depth", "200 nm", "--frequency", "1, 2 THz")
    assert run(["evaluate", "shape.csv", *PROBE, *options, "--frequency", "1, 2 THz", "-o", "out.csv"]) == 0
    assert columns("evaluate", "shape.csv", *PROBE, *options)["r_re"][0] == pytest.approx(expected["r_re"][0], rel=1e-7)
    found = columns("invert", "out.csv", "--measured", "t", "--profile", "shape.csv", "--profile", "exponential")
    assert found["delta_sigma_re (S/cm)"] == pytest.approx([300, 300])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z,s\n0,1\n1,0", "unit"),
        ("z (nm),s\n0,1\n2,0.5\n2,0.2\n3,0", "row 3 of the table: the depth repeats"),
        ("z (nm),s\n0,1\n2,\n3,0.1\n4,0", "row 2 of the table: the value is missing"),
        ("z (nm),a,b\n0,1,1\n1,0,0", "one column"),
    ],
)
def test_a_bad_table_names_its_fault(columns, tmp_path, capsys, text, cause):
    (tmp_path / "shape.csv").write_text(text)
    assert run(["evaluate", "shape.csv", *PROBE]) == 2 and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--thickness", "80"], "needs a unit"),
        (["--thickness", "0 nm"], "positive"),
        (["--substrate", "2", "--pump-depth", "1 um"], "--thickness"),
        (["--thickness", "80 nm"], "missing --pump-depth"),
    ],
)
def test_a_bad_stack_gets_one_line(capsys, options, cause):
    assert run(["evaluate", "exponential", *PROBE, *options]) == 2
    assert cause in capsys.readouterr().err


def test_the_longest_range_varies_fastest(columns):
    found = columns("evaluate", "exponential", "--preset", "K3C60", "--frequency", "1, 2 THz", "--angle", "0:60:3 deg")
    assert found["frequency (THz)"].tolist() == [1, 1, 1, 2, 2, 2]


@pytest.mark.parametrize(
    "command",
    [["derive"], ["limit", "weak"], ["verify"], ["fields", *PROBE], ["evaluate", *PROBE], ["validity", *PROBE]],
)
def test_no_command_writes_over_its_table(tmp_path, capsys, command):
    table, text = tmp_path / "shape.txt", "depth (nm), shape\n0, 1\n100, 0.4\n200, 0.1\n300, 0\n"
    table.write_text(text)
    assert run([command[0], str(table), *command[1:], "-o", str(table)]) != 0
    assert "would overwrite" in capsys.readouterr().err and table.read_text() == text
