"""Warnings and CSV, which every stage writes in the same way."""

import csv

import pytest

import symoptics as so
from symoptics._printing.spreadsheet import csv_text


def test_a_warning_points_at_the_callers_line():
    form = so.derive("exponential").limit("weak")
    with pytest.warns(so.SymopticsWarning) as caught:
        so.from_lab(frequency=([1, -1], "THz"), pump_depth="1 um", eps=2)
        form.evaluate(kappa=[[0.1, -1]], eps=2, deps=1)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert str(caught[1].message) == "1 of 2 points are NaN, the first at [0, 1]: kappa must be real and positive"


def test_text_in_csv_is_never_a_formula_and_numbers_stay_numbers():
    comment, *lines = csv_text(["name", "value"], [["-u", -0.1], ["=1+1", 2]], ['file: a,=b\n"c']).splitlines()
    assert comment == "# file: a, =b 'c"
    assert list(csv.reader(lines)) == [["name", "value"], [" -u", "-0.1"], [" =1+1", "2"]]
