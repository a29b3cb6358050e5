"""What the public calls return has the attributes that the reference lists, and no others."""

import re
from pathlib import Path

import symoptics as so

DOCS = Path(__file__).resolve().parents[2] / "docs"


def listed():
    page = (DOCS / "reference" / "python.md").read_text(encoding="utf-8")
    section = page.partition("## What they return")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.*`.*) \| (.*) \|$", section, re.MULTILINE)
    return {source.replace("`", ""): set(re.findall(r"`(\w+)[^`]*`", names)) for source, names in rows}


def test_results_have_only_the_listed_attributes(tmp_path):
    d, point = so.derive("saturable"), {"kappa": 0.1, "eps": 4 + 1j, "f_sat": 2}
    form, coefficients = d.limit("long_wavelength"), d.evaluate(deps=2j, **point)
    verification = d.verify(samples=1, progress=False)
    series = so.read_measurement(DOCS / "examples" / "fluence_series.csv", pump_depth="300 nm", eps_background=4)
    fit = so.fit(d, series)
    results = {
        "evaluate, reference": coefficients,
        "each of steps": d.steps[0],
        "each of conditions": form.conditions[0],
        "Derivation.verify": verification,
        "each of worst": verification.worst[0],
        "Form.verify": form.verify(),
        "validity": d.validity(form, deps=2j, **point),
        "export": form.export("python", tmp_path),
        "invert": d.invert(r=coefficients.r, **point),
        "read_measurement": series,
        "fit": fit,
        "F_sat, F_TPA": fit.F_sat,
    }
    found = {source: {name for name in dir(result) if name[0] != "_"} for source, result in results.items()}
    assert found == listed()
