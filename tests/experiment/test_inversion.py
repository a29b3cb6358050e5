import warnings

import numpy as np
import pytest
from experiment.synthetic import F_SAT, SAMPLE, chi_F, noisy, table

import symoptics as so
from symoptics._experiment.lab.presets import TABLE_I

POINT = {"kappa": 0.01, "eps": 10 + 50j}
SPECTRUM = {"kappa": np.linspace(0.005, 0.02, 20), "eps": 10 + 50j}
# Some rows of Table I have gain at the surface.
allow_ambiguous = pytest.mark.filterwarnings("ignore:.* ambiguous$")
allow_gain = pytest.mark.filterwarnings(r"ignore:.*flagged. \d+ gain$")


def flags(**inputs):
    with pytest.warns(so.SymopticsWarning, match="flagged") as caught:
        result = so.derive("exponential").invert(**inputs)
    assert len(caught) == 1
    return result.flags, result.deps


@allow_gain
@allow_ambiguous
@pytest.mark.parametrize("field", ["r", "t_far"])
@pytest.mark.parametrize(("polarization", "angle"), [("s", "0 deg"), ("s", "60 deg"), ("p", "40 deg")])
def test_table_one_comes_back(field, polarization, angle):
    d = so.derive("saturable", polarization=polarization)
    for preset in TABLE_I:
        inputs = so.from_lab(preset=preset, angle=angle) | {"f_sat": 2}
        data = {field: getattr(d.evaluate(**inputs), field)}
        deps = inputs.pop("deps")
        result = d.invert(**data, **inputs)
        assert result.deps == pytest.approx(deps, rel=1e-9), preset
        assert type(result.deps) is complex
        assert result.residual < 1e-13


@allow_ambiguous
@pytest.mark.parametrize("field", ["r", "t_far"])
def test_the_root_is_continuous_up_to_strong_excitation(field):
    d, deps = so.derive("exponential"), np.geomspace(1, 3e4, 60) * (-1 + 1j)
    found = d.invert(**{field: getattr(d.evaluate(**POINT, deps=deps), field)}, **POINT)
    assert found.deps == pytest.approx(deps, rel=1e-8)


def test_no_change_is_no_excitation():
    result = so.derive("exponential").invert(r_ratio=1, **POINT)
    assert (result.deps, result.flags, result.delta_sigma, result.deps_uncertainty) == (0, "", None, None)


@allow_gain
def test_the_exponential_overstates_a_saturated_photoconductivity():
    factors = []
    for preset in TABLE_I:
        inputs = so.from_lab(preset=preset)
        r = so.derive("saturable").evaluate(**inputs, f_sat=10).r
        deps = inputs.pop("deps")
        factors.append(abs(so.derive("exponential").invert(r=r, **inputs).deps / deps))
    assert (round(min(factors), 1), round(max(factors), 1)) == (1.3, 2.6)
    assert max(factors) < 1.1 * np.log(11)  # the thin-film limit, which is the ratio of the shapes' integrals


@pytest.mark.parametrize("polarization", ["s", "p"])
@pytest.mark.parametrize("field", ["r", "t_far"])
def test_tinkham_is_the_thin_film_limit(polarization, field):
    d, kappa = so.derive("saturable", polarization=polarization), np.array([1e-4, 1e-5])
    inputs = {"kappa": kappa, "eps": 9 + 2j, "n1": 1.5, "beta": 0.8, "f_sat": 0}
    data = {field: getattr(d.evaluate(**inputs, deps=(2j - 1) / kappa), field)}
    result = d.invert(**data, **inputs, frequency="1 THz")
    errors = abs(result.delta_sigma_tinkham / result.delta_sigma - 1)
    assert errors[0] < 0.01
    assert 7 < errors[0] / errors[1] < 11


@pytest.mark.parametrize("measured", ["r", "t"])
def test_error_bars_cover_the_truth_as_often_as_they_claim(measured):
    columns = noisy(table(fluences=[15], count=4000, measured=measured, F_sat=F_SAT), 0)
    m = so.read_measurement(columns, **SAMPLE)
    result = so.derive("saturable").invert(m, f_sat=10)
    scores = (result.delta_sigma - chi_F(m.frequency) * 15 / 11) / result.delta_sigma_uncertainty
    for part in (scores.real, scores.imag):
        assert np.mean(abs(part) < 1) == pytest.approx(0.683, abs=0.025)
        assert np.mean(abs(part) < 2) == pytest.approx(0.954, abs=0.012)


def test_a_missing_or_wild_point_is_flagged_and_spares_the_others():
    deps = np.full(20, 300j)
    deps[12] = 3000j
    r = so.derive("exponential").evaluate(**SPECTRUM, deps=deps).r
    r[4] = deps[4] = np.nan
    texts, found = flags(r=r, **SPECTRUM)
    assert {i: text for i, text in enumerate(texts) if text} == {4: "no_data", 12: "jump"}
    np.testing.assert_allclose(found, deps, 1e-6)


def test_the_other_flags():
    assert flags(r=so.derive("exponential").evaluate(**POINT, deps=-200j).r, **POINT) == ("gain", pytest.approx(-200j))
    np.testing.assert_equal(flags(t_far=0, **POINT), ("not_converged", np.nan))
    assert "ill_conditioned" in flags(r=-0.99, uncertainty=0.01, **POINT)[0]


def test_shape_parameters_broadcast_against_a_measurement():
    columns = table(fluences=[15], count=12, F_sat=F_SAT)
    columns["r_ratio"][5] = 1.001
    d, m = so.derive("saturable"), so.read_measurement(columns, **SAMPLE)
    with pytest.warns(so.SymopticsWarning, match="2 jump"):
        both = d.invert(m, f_sat=[[1], [10]])
    with pytest.warns(so.SymopticsWarning, match="1 jump"):
        assert both.deps[1] == pytest.approx(d.invert(m, f_sat=10).deps)


@pytest.mark.parametrize("measured", ["r", "t"])
@pytest.mark.parametrize("convention", ["engineering", "engineering-ratio"])
def test_conjugated_data_are_noticed_and_can_be_read(measured, convention):
    d, columns = so.derive("saturable"), noisy(table(fluences=[15], count=20, measured=measured, F_sat=F_SAT), 0)
    names = [f"{measured}_ratio", *(["sigma (S/cm)"] if convention == "engineering" else [])]
    conjugated = columns | {name: columns[name].conj() for name in names}
    with warnings.catch_warnings(record=True, action="always") as caught:
        d.invert(so.read_measurement(conjugated, **SAMPLE), f_sat=10)
    assert any("look conjugated" in str(warning.message) for warning in caught)
    mended = d.invert(so.read_measurement(conjugated, **SAMPLE, time_convention=convention), f_sat=10)
    assert mended.deps.tolist() == d.invert(so.read_measurement(columns, **SAMPLE), f_sat=10).deps.tolist()


def test_a_conjugated_ratio_is_noticed_where_it_implies_no_gain():
    d, frequency = so.derive("exponential"), np.linspace(0.6, 2.4, 20)
    metal, change = 800 / (1 - 1j * frequency), 500 / (0.5 - 1j * frequency) - 500 / (1 - 1j * frequency)
    inputs = so.from_lab(**SAMPLE, frequency=(frequency, "THz"), sigma=(metal, "S/cm"), delta_sigma=(change, "S/cm"))
    ratio = d.evaluate(**inputs).r / d.evaluate(**inputs | {"deps": 0}).r
    columns = {"frequency (THz)": frequency, "sigma (S/cm)": metal}
    assert d.invert(so.read_measurement(columns | {"r_ratio": ratio}, **SAMPLE)).delta_sigma == pytest.approx(change)
    with pytest.warns(so.SymopticsWarning, match="look conjugated .Drude terms"):
        d.invert(so.read_measurement(columns | {"r_ratio": ratio.conj()}, **SAMPLE))


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"f_sat": 1}, "exactly one"),
        ({"f_sat": 1, "r": 0.1, "t_far": 0.2}, "exactly one"),
        ({"r": 0.1}, "missing a value for f_sat"),
        ({"r": 0.1, "fsat": 1}, "did you mean 'f_sat'"),
        ({"r": 0.1, "f_sat": 1, "deps": 1}, "deps is what invert finds"),
        ({"r": np.nan, "f_sat": 1}, "finite"),
        ({"r": 0.1, "f_sat": 1, "uncertainty": -1}, "not negative"),
        ({"r": 0.1, "f_sat": 1, "n1": 1 + 1j}, "lossless"),
        ({"r": 0.1, "f_sat": -2}, "pole"),
        ({"r": [0.1, 0.2], "f_sat": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_input(inputs, message):
    with pytest.raises(so.SymopticsError, match=message):
        so.derive("saturable").invert(**POINT, **inputs)
