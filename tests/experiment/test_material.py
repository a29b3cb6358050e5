"""The files here are synthetic. Each expectation is its formula worked out at 2 μm."""

import pytest

import symoptics as so


def entry(kind, numbers):
    if kind.startswith("formula"):
        return f"  - type: {kind}\n    wavelength_range: 1 4\n    coefficients: {numbers}\n"
    return f"  - type: {kind}\n    data: |\n" + "".join(f"        {row}\n" for row in numbers.split(";"))


@pytest.fixture
def permittivity(tmp_path):
    def read(*entries, probe="2 um", encoding="utf-8", text=None):
        path = tmp_path / "made up.yml"
        path.write_bytes((text or "COMMENTS: Synthétique\nDATA:\n" + "".join(entries)).encode(encoding))
        return so.from_lab(material=path, frequency=probe, pump_depth="1 um")["eps"]

    return read


@pytest.mark.parametrize(
    ("kind", "numbers", "expected"),
    [
        ("formula 1", "0.5 3 0.5 2 5", 1.5 + 3 * 4 / 3.75 + 2 * 4 / -21),
        ("formula 2", "0.5 3 0.5 2 5", 1.5 + 3 * 4 / 3.5 + 2 * 4 / -1),
        ("formula 3", "2 0.5 2 3 -2", 2 + 2 + 0.75),
        ("formula 4", "2 3 1 0.5 2 5 0 3 1 0.25 3 1 -1", 2 + 6 / 3.75 + 5 + 2 + 0.5),
        ("formula 4", "2 3 1 0.5 2 0 0 4 1", 2 + 6 / 3.75),
        ("formula 5", "1.5 0.4 -2 0.16 -4", 1.61**2),
        ("formula 6", "0.001 0.2 100.25 0.3 10.25", 1.033**2),
        ("formula 7", "3 0.1 0.2 0.01 0.002 0.0003", (3 + 0.1 / 3.972 + 0.2 / 3.972**2 + 0.04 + 0.032 + 0.0192) ** 2),
        ("formula 8", "0.2 0.1 2 0.025", 4),
        ("formula 9", "2 3 1 5 1.5 0.75", 2 + 1 + 2.5),
        ("tabulated n", "1 2;3 4", 9),
        ("tabulated nk", "3 4 2;;1 2 0", (3 + 1j) ** 2),
    ],
)
def test_each_type(permittivity, kind, numbers, expected):
    assert permittivity(entry(kind, numbers)) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_formula_for_n_with_a_table_for_k(permittivity, encoding):
    entries = entry("formula 5", "3"), entry("tabulated k", "1.5 0;2.5 2")
    assert permittivity(*entries, encoding=encoding) == pytest.approx((3 + 1j) ** 2)
    assert permittivity(*entries, probe="1.5, 2.5 um") == pytest.approx([9, (3 + 2j) ** 2])
    with pytest.raises(so.SymopticsError, match=r"1\.5 to 2\.5 um\) and is not extrapolated"):
        permittivity(*entries, probe="2, 3 um")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("just words", "no DATA list"),
        ("DATA: [", "not valid YAML at line"),
        ("[" * 2000, "not valid YAML"),
        ("DATA:\n" + entry("tabulated k", "1 2;3 4"), "no refractive index"),
        ("DATA:\n" + entry("tabulated n2", "1 2;3 4"), "unknown type"),
        ("DATA:\n" + entry("tabulated nk", "1 2 3;3 4"), "row 2"),
        ("DATA:\n" + entry("tabulated n", "1 2,5;3 4"), "row 1"),
        ("DATA:\n" + entry("formula 8", "1 2 3 4 5"), "1 to 4 coefficients"),
        ("DATA:\n" + entry("formula 5", "1") * 2, "n twice"),
        ("DATA:\n  - type: formula 5\n    coefficients: 2\n", "no wavelength_range"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(permittivity, text, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        permittivity(text=text)
