from dataclasses import replace
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from export.support import LANGUAGES, assert_clean, load
from hypothesis import given, settings
from hypothesis import strategies as st

import symoptics as so
from symoptics._export.cases import limiting_cases
from symoptics._export.exporter import export
from symoptics._export.limit.form_kernel import limiting_subject
from symoptics._export.limit.routines.special_routines import log_gamma
from symoptics._export.subject import Case


@cache
def thin_film():
    expansion = so.derive("saturable").limit("thin_film")._expansion
    return limiting_subject(expansion), limiting_cases(expansion, False)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_form_passes_also_where_its_closed_form_cancels(language, tmp_path):
    subject, cases = thin_film()
    assert "cancel" in cases[-2].name
    assert_clean(export(subject, lambda: cases[-3:], language, "f", tmp_path, False))


@pytest.mark.parametrize(
    ("profile", "polarization", "regime", "terms", "parameters"),
    [
        ("saturable", "s", "weak", 2, {"f_sat": [0, 1e-7, 5, 1e6]}),
        ("combined", "s", "long_wavelength", 2, {"f_sat": [0, 4, 3 + 1j, 50], "f_tpa": [0, 1, -0.5, 2]}),
        ("saturable", "p", "long_wavelength", 1, {"f_sat": [0, 1, 5, 100]}),
        ("saturable", "s", "deep_saturation", 2, {"f_sat": [30, 1e3, 1e6, 100 + 50j]}),
        ("u/(1 + g*u**3)", "s", "thin_film", 1, {"g": [0, 1, 5, 100]}),
        ("tpa", "p", "bulk", 2, {"f_tpa": [0, 1, 5, 100]}),
        ("exp(-(x - 6)**2/w**2)", "s", "weak", 1, {"w": 0.02}),
    ],
)
def test_a_form_gives_what_evaluate_gives(profile, polarization, regime, terms, parameters, tmp_path):
    form = so.derive(profile, polarization=polarization).limit(regime, terms)
    subject = limiting_subject(form._expansion)
    export(subject, lambda: [Case("bad", _illegal(subject), (), 0.0)], "python", "f", tmp_path, False)
    inputs = {
        "kappa": [0.02, 0.3, 1.0, 4.0],
        "eps": [5 + 1j, -20 + 30j, 9, 12],
        "deps": 2 + 3j,
        "beta": 0.5,
    } | parameters
    found, expected = load(tmp_path / "f.py")(**inputs), form.evaluate(**inputs)
    for name in ("Sigma", "r", "t", "t_far"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-11)
    estimated = np.isfinite(expected.error)
    assert estimated.sum() >= 3
    np.testing.assert_allclose(found.error[estimated], expected.error[estimated], rtol=0.01, atol=1e-12)


def _illegal(subject):
    return {"kappa": -1.0, "eps": 4.0, "deps": 1.0, "n1": 1.0, "beta": 0.0} | dict.fromkeys(subject.parameters, 1.0)


def test_a_divergent_integral_and_a_pole_are_not_numbers(tmp_path):
    done = so.derive("u/(1 + g*u)").limit("weak").export("python", tmp_path)
    assert done.name == "custom_weak"
    found = load(done.files[0])(kappa=1, eps=[4 + 1j, 4 - 9j, 4 + 1j], deps=0.1, g=[1, 1, -2])
    assert np.isnan(found.Sigma).tolist() == np.isnan(found.error).tolist() == [False, True, True]


@pytest.mark.parametrize("terms", [1, 2])
def test_t_keeps_its_digits_where_the_admittance_is_nearly_zero(terms, tmp_path):
    form = so.derive("exponential", polarization="p").limit("high_photoconductivity", terms)
    point = {"kappa": 0.3, "eps": 4 + 1j, "deps": 1e20j, "beta": 0.5}
    found = load(form.export("python", tmp_path).files[0])(**point)
    assert found.t == pytest.approx(complex(form.reference(**point).t), rel=1e-13, abs=1e-30)


def test_a_function_with_no_routine_is_named():
    expansion = so.derive("exponential").limit("bulk")._expansion
    with pytest.raises(so.SymopticsError, match="besselj"):
        limiting_subject(replace(expansion, terms=(sp.besselj(0, sp.Symbol("kappa")),), stable_first=None))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(-300, 300), st.floats(-300, 300), st.sampled_from([1e-9, 0.01, 0.1, 1]))
def test_log_gamma_is_within_its_error(real, imaginary, scale):
    z = complex(real + 1e-3, scale * imaginary) * scale
    if z.imag or z.real % 1:
        value, error = log_gamma(z, 0.0)
        with mp.workdps(40):
            assert abs(mp.expm1(value - mp.loggamma(z))) <= 2 * error < 1e-11 + 1e-12 / abs(z - round(z.real))


def test_a_zero_of_the_permittivity_does_not_stop_the_other_integrals(tmp_path):
    form = so.derive("saturable", polarization="p").limit("long_wavelength")
    inputs = {"kappa": 0.001, "eps": [5, 5 + 1e-9j, -5], "deps": [-30, -30, 30], "beta": 0.7, "f_sat": 0}
    found = load(form.export("python", tmp_path).files[0])(**inputs)
    np.testing.assert_allclose(found.Sigma, form.evaluate(**inputs).Sigma, rtol=1e-11)


def test_the_error_is_the_distance_from_the_exact_solution(tmp_path):
    d, point = so.derive("exponential"), {"kappa": 5, "eps": 4 + 1j, "deps": [9j, -9j]}
    found = load(d.limit("bulk").export("python", tmp_path).files[0])(**point)
    assert (found.error >= 0.99 * abs(found.Sigma / d.evaluate(**point).Sigma - 1)).all()
    assert (found.error < 0.1).all()


def test_the_closed_form_of_a_gaussian_is_exported(tmp_path):
    form, inputs = so.derive("exp(-x**2)").limit("weak"), {"kappa": [0.1, 3, 30], "eps": -9 + 1j, "deps": 1}
    subject = limiting_subject(form._expansion)
    export(subject, lambda: [Case("bad", _illegal(subject), (), 0.0)], "python", "f", tmp_path, False)
    np.testing.assert_allclose(load(tmp_path / "f.py")(**inputs).Sigma, form.evaluate(**inputs).Sigma, rtol=1e-11)
