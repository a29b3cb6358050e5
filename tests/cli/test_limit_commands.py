"""Which approximation holds, from Python and from the command line; and the limit command."""

import csv
import json

import numpy as np
import pytest

import symoptics as so
from symoptics._cli.main import run

K3C60 = ["exponential", "--preset", "K3C60"]


def test_validity_gives_the_actual_errors():
    d, point = so.derive("exponential"), so.from_lab(preset="K3C60")
    validity = d.validity(**point)
    Sigma = d.limit("thin_film", 2).evaluate(**point).Sigma
    assert validity.errors["thin_film", 2] == pytest.approx(abs(Sigma / complex(d.reference(**point).Sigma) - 1))
    assert validity.holding(0.01) == [("weak", 1), ("weak", 2)] and validity.holding(1e-6) == []
    assert list(d.validity(d.limit("kappa=1,eps=-2", 3), **point).errors) == [("kappa=1,eps=-2", 3)]
    for bad in (0, 5, "1%", np.nan):
        with pytest.raises(so.SymopticsError, match="tolerance"):
            validity.holding(bad)
    with pytest.raises(so.SymopticsError, match="compares forms"):
        d.validity("weak", **point)


def test_the_map_shades_where_a_form_holds():
    d, point = so.derive("exponential"), so.from_lab(preset="K3C60")
    validity = d.validity(d.limit("weak"), d.limit("long_wavelength"), d.limit("bulk"), **point)
    weak, tinkham, bulk = (axes.collections[0].get_paths()[0] for axes in validity.map(0.01).axes)
    here = validity._nu.item(), validity._xi.item()
    assert [region.contains_point(here) for region in (weak, tinkham, bulk)] == [True, False, False]
    # The first correction to the Tinkham formula is a factor 1 + ν.
    assert tinkham.contains_point((0.009, 0.01)) and not tinkham.contains_point((0.011, 0.01))
    assert bulk.contains_point((1, 90))


def test_validity_command(tmp_path, capsys):
    assert run(["validity", *K3C60, "--regime", "weak", "--plot", str(tmp_path / "map.svg")]) == 0
    assert "0.68%  yes" in capsys.readouterr().out and (tmp_path / "map.svg").stat().st_size
    table = tmp_path / "errors.csv"
    assert run(["validity", *K3C60, "--frequency", "1, 2, 3 THz", "--terms", "1", "-o", str(table)]) == 0
    rows = list(csv.DictReader(line for line in table.read_text().splitlines() if line[0] != "#"))
    point = so.from_lab(preset="K3C60", frequency="2 THz")
    (row,) = (row for row in rows if row["regime"] == "bulk" and float(row["frequency (THz)"]) == 2)
    assert float(row["error"]) == pytest.approx(so.derive("exponential").validity(**point).errors["bulk", 1])


def test_limit_command(capsys):
    assert run(["limit", "saturable", "kappa=1", "--terms", "2", "--verify", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    record = json.loads(out)
    assert err.startswith("passed: order 2.00") and record["regime"] == "long_wavelength"
    assert "polylog" in record["definitions"]["I_2"]["sympy"] and len(record["terms"]) == 2


@pytest.mark.parametrize(
    "words",
    [
        ["limit", "exponential", "kappa=1,deps=-2"],
        ["limit", "exponential", "weak", "--terms", "99"],
        ["validity", *K3C60, "--tolerance", "5"],
        ["validity", *K3C60, "--regime", "deep_saturation"],
        ["validity", "saturable", "--preset", "K3C60"],
    ],
)
def test_bad_input_is_one_line(words, capsys):
    assert run(words) == 2
    assert capsys.readouterr().err.count("\n") == 1
