import re

import numpy as np
import pytest

import symoptics as so

HEADER = "frequency (THz),sigma_re (S/cm),sigma_im (S/cm),r_ratio_re,r_ratio_im,uncertainty\n"
ROWS = ["0.5,1200.5,30,1.01,-0.02,0.001\n", "1.0,1100.5,40,1.02,-0.01,0.002\n", "1.5,1000.5,50,1.03,0.00,0.003\n"]
BODY = "".join(ROWS)
CLEAN = HEADER + BODY
RATIO = [1.01 - 0.02j, 1.02 - 0.01j, 1.03]
EPS = so.from_lab(
    frequency="0.5, 1, 1.5 THz", pump_depth="1 um", eps_background=5, sigma="1200.5+30j, 1100.5+40j, 1000.5+50j S/cm"
)["eps"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return so.read_measurement(path, pump_depth="1 um", **options or {"eps_background": 5})

    return read


SAVED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Échantillon 3, 20 °C, 5 µm\n" + CLEAN).encode("cp1252"),
    "titles": "Run 12\n2024-05-01 10:30\nT = 20 K\n\n" + CLEAN,
    "comments and empty rows": "# a\n" + HEADER + ROWS[0] + ",,,,,\n\n% b\n" + ROWS[1] + ROWS[2],
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "square brackets": CLEAN.replace("(", "[").replace(")", "]"),
    "descending": HEADER + "".join(reversed(ROWS)),
    "NumPy's header": "# " + CLEAN.replace(",", " "),
    "a row of units": re.sub(r" \(.*?\)", "", HEADER) + "THz,S/cm,S/cm,,,\n" + BODY,
    "a repeated header": HEADER + ROWS[0] + HEADER + ROWS[1] + ROWS[2],
    "a column of text": "note," + HEADER + "".join("dry air," + row for row in ROWS),
    "a repeated header in a comment": HEADER
    + ROWS[0]
    + "# "
    + HEADER
    + "# new frequency and fluence\n"
    + "".join(ROWS[1:]),
    "units after a slash": CLEAN.replace(" (THz)", "/THz").replace(" (S/cm)", " / (S/cm)"),
    "parts as functions": re.sub(r"(sigma|r_ratio)_(re|im)", r"\2(\1)", CLEAN),
    "MATLAB's complex matrix": HEADER + re.sub(r"(?=[,\n])", "+0i", BODY),
    "typographic minus": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    m = read(content)
    assert (m.frequency.tolist(), m.ratio.tolist(), m.measured) == ([0.5, 1, 1.5], RATIO, "r")
    assert m.uncertainty.tolist() == [0.001, 0.002, 0.003]
    assert m.inputs["eps"] == pytest.approx(EPS, rel=1e-14)


def test_columns_stand_in_for_a_header(read):
    assert read(BODY, columns=HEADER, eps_background=5).ratio.tolist() == RATIO


@pytest.mark.parametrize(
    ("headings", "cells", "measured"),
    [
        ("t_ratio_re,t_ratio_im", "0,0.5", "t"),
        ("dr_over_r_re,dr_over_r_im", "-1,0.5", "r"),
        ("dt_over_t_re (%),dt_over_t_im (%)", "-100,50", "t"),
        ("r_ratio_amplitude,r_ratio_phase (deg)", "0.5,90", "r"),
        ("r_ratio_abs,r_ratio_phase [rad]", f"0.5,{np.pi / 2}", "r"),
        ("r_ratio", "0+0.5i", "r"),
        ("r_ratio_amplitude (dB),r_ratio_phase (deg)", "-6.0205999133,90", "r"),
        ("t_ratio_amplitude (Np),t_ratio_phase (deg)", "-0.69314718056,90", "t"),
        ("Re(dT/T),Im(dT/T)", "-1,0.5", "t"),
        ("Im ΔR/R0 (%),Re[ΔR/R] (%)", "50,-100", "r"),
        ("|t_ratio|,arg(t_ratio)/deg", "0.5,90", "t"),
    ],
)
def test_the_forms_of_the_measurement(read, headings, cells, measured):
    m = read(f"wavelength (um),{headings}\n299.792458,{cells}\n", index=3)
    assert (m.frequency[0], m.ratio[0], m.measured) == (1, pytest.approx(0.5j), measured)


@pytest.mark.parametrize(("headings", "cells"), [("n,k", "3,1"), ("eps_re,eps_im", "8,6")])
def test_the_forms_of_the_medium(read, headings, cells):
    assert read(f"frequency (THz),r_ratio_re,r_ratio_im,{headings}\n1,1,0,{cells}\n", n1=1).inputs["eps"] == 8 + 6j


def test_time_conventions(read):
    whole, part = (read(CLEAN, eps_background=5, time_convention=c) for c in ("engineering", "engineering-ratio"))
    assert whole.ratio.tolist() == part.ratio.tolist() == np.conj(RATIO).tolist()
    assert part.inputs["eps"] == pytest.approx(EPS)
    assert whole.inputs["eps"] - 5 == pytest.approx(-(EPS - 5).conj())


def test_an_option_that_replaces_columns_says_so(read):
    with pytest.warns(so.SymopticsWarning, match="index is used"):
        assert read(CLEAN, index=2).inputs["eps"].tolist() == [4, 4, 4]


def test_a_missing_value_keeps_its_row(read):
    assert np.isnan(read(CLEAN.replace("1.02", "")).ratio).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        (BODY, "line 1.*--columns"),
        (CLEAN.replace("1.02", "1.o2"), "line 3: r_ratio_re is '1.o2'"),
        (CLEAN.replace(",40", ""), "line 3: expected 6 cells, not 5"),
        (HEADER + BODY.replace(".", ","), "line 2.*decimal commas"),
        (CLEAN.replace(",", ";").replace("1100.5", "1,100"), "line 3: '1,100' is ambiguous"),
        (CLEAN.replace(" (THz)", ""), "frequency needs a unit"),
        (CLEAN.replace("THz", "kg"), "'kg' is not a unit"),
        (CLEAN.replace("r_ratio_im", "r_ratio_imm"), "not r_ratio_im; is it 'r_ratio_imm'"),
        (CLEAN.replace("uncertainty", "r_ratio_im"), "two columns"),
        (CLEAN.replace("0.002", "-0.002"), "line 3: uncertainty must not be negative"),
        (CLEAN.replace("sigma", "t_ratio").replace(" (S/cm)", ""), "--measured"),
        ("frequency (THz),r_ratio_abs,r_ratio_phase\n1,1,2\n", "phase needs a unit"),
        (CLEAN + "# " + HEADER.replace("re,r_ratio_im", "im,r_ratio_re") + BODY, "line 5: a second header"),
        (CLEAN + "% " + HEADER.replace("THz", "GHz") + BODY, "line 5: a second header"),
        (CLEAN.replace("0.5,1200", "0.5+1i,1200"), "line 2: frequency must be real"),
        (CLEAN.replace("uncertainty", "uncertainty (dB)"), "'dB' is not a unit"),
        (b"PK\x03\x04", "workbook"),
        (CLEAN + "1" * 20_000, "limit"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_doubtful_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(so.SymopticsError, match=message):
        read(content)


def with_column(name, *cells):
    return f"{name}," + HEADER + "".join(f"{cell},{row}" for cell, row in zip(cells, ROWS, strict=True))


@pytest.mark.parametrize(
    "content",
    ["# angle: 30 deg\n" + CLEAN, "Angle of incidence (deg) = 30,,\n" + CLEAN, with_column("angle/deg", 30, 30, 30)],
)
def test_a_stated_angle_is_used_and_must_not_be_contradicted(read, content):
    assert read("# n1: 3\n" + content).inputs["beta"] == pytest.approx(1.5)
    assert read(content, eps_background=5, angle="0.5236 rad").inputs["beta"] == pytest.approx(0.5, rel=1e-4)
    with pytest.raises(so.SymopticsError, match="'30 deg', which angle contradicts"):
        read(content, eps_background=5, angle="0 deg")


def test_each_row_keeps_its_angle_when_rows_are_sorted():
    table = {"frequency (THz)": [2, 1], "aoi (deg)": [30, 0], "r_ratio": [1j, 1], "polarization": "TM"}
    m = so.read_measurement(table, pump_depth="1 um", index=3)
    assert m.inputs["beta"] == pytest.approx([0, 0.5])
    with pytest.raises(so.SymopticsError, match="state p polarization"):
        so.derive("exponential").invert(m)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_column("angle (deg)", 1, 2, 3), "as a phase would"),
        (with_column("polarization", "s", "p", "p"), "both s and p"),
        ("# angle: 1 deg\n" + CLEAN + "# angle: 2 deg\n" + BODY, "line 6 .* line 1 contradicts"),
    ],
)
def test_a_doubtful_geometry_is_refused(read, content, message):
    with pytest.raises(so.SymopticsError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_column("T (K)", 4, 4, 4).replace("uncertainty", "error"), "'t', 'error' are ignored.*'uncertainty'"),
        ("# angle: see logbook\n" + CLEAN, "line 1 is ignored"),
        ("# pump_depth: 2 um\n" + CLEAN, "pump_depth is used"),
    ],
)
def test_what_is_left_unused_is_named_once(read, content, message):
    with pytest.warns(so.SymopticsWarning, match=message) as caught:
        read(content)
    assert len(caught) == 1
