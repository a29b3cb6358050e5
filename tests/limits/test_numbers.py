"""The numbers of a form: against mpmath's own quadrature, against SymPy, and against the exact solution."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symoptics as so

POINT = {"kappa": 0.05, "eps": 3 + 1j, "deps": -1 + 2j, "n1": 1.2, "beta": 0.5}


def close(value, expected, tolerance):
    return abs(value - expected) <= tolerance * abs(expected)


def first_order(shape, point, weak, marks):
    eta, eta1 = (mp.sqrt(square - point["beta"] ** 2) for square in (point["eps"], point["n1"] ** 2))
    area = mp.quad(lambda x: shape(x) * mp.exp(2j * point["kappa"] * eta * x * weak), marks)
    return complex(-1j * point["kappa"] * point["deps"] * area / (eta1 + eta))


@pytest.mark.parametrize("regime", ["long_wavelength", "weak"])
@pytest.mark.parametrize(
    ("f_sat", "f_tpa"),
    [(4, 1), (4 + 1e-9, 1), (0, 1), (2, 0), (0, 0), (1e-9, 1e-12), (1, 300), (-3 + 1j, -0.5), (-0.3, 1 - 2j)],
)
def test_removable_singularities_and_branches(regime, f_sat, f_tpa):
    def shape(x):
        u, g = mp.exp(-x), f_sat * (1 + f_tpa)
        return (1 + g) * u / ((1 - f_tpa * mp.expm1(-x)) ** 2 + g * u)

    form, point = so.derive("combined").limit(regime), POINT | {"f_sat": f_sat, "f_tpa": f_tpa}
    expected = first_order(shape, POINT, regime == "weak", (0, 1e-3, 1e-2, 0.1, 0.3, 0.6, 1, 2, 4, 10, 45))
    assert close(form.evaluate(**point).Sigma, expected, 1e-12)
    assert close(form.reference(dps=15, **point).Sigma, expected, 1e-12)


@pytest.mark.filterwarnings("ignore:t_far is too large")
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-8, 5), st.floats(-3, 3), st.floats(-3, 2), st.floats(0, 3.14))
def test_floating_point_agrees_with_the_closed_forms(size, phase, wave, loss):
    point = POINT | {"f_sat": 10**size * np.exp(1j * phase), "kappa": 10**wave, "eps": 4 * np.exp(1j * loss)}
    for regime, terms in (("long_wavelength", 2), ("weak", 1), ("bulk", 3), ("deep_saturation", 2)):
        form = so.derive("saturable").limit(regime, terms)
        assert close(form.evaluate(**point).Sigma, form.reference(dps=15, **point).Sigma, 1e-10)


@pytest.mark.parametrize(("profile", "regime", "terms"), [("exp(-x**2)", "weak", 3), ("u/(1+u+u**3)", "thin_film", 2)])
def test_sympy_evaluates_nested_integrals(profile, regime, terms):
    form = so.derive(profile).limit(regime, terms)
    values = {"kappa": sp.Rational(1, 4), "deps": 1 + sp.I, "eta": 2 + sp.I, "eta1": 1}
    value = sp.N(form.Sigma.subs(values), 20)
    point = {"kappa": 0.25, "deps": 1 + 1j, "eps": 3 + 4j}
    assert form.Sigma.has(sp.Integral)
    assert close(complex(value), form.evaluate(**point).Sigma, 1e-13)
    with mp.workdps(25):
        assert close(mp.mpc(*value.as_real_imag()), form.reference(dps=20, **point).Sigma, 1e-19)


def test_a_thin_buried_layer_is_found():
    point = POINT | {"eps": 4.0}
    Sigma = so.derive("exp(-((x-c)/w)**2)").limit("weak").evaluate(**point, c=40, w=0.01).Sigma
    assert close(Sigma, first_order(lambda x: mp.exp(-(((x - 40) / 0.01) ** 2)), point, True, (39.9, 40, 40.1)), 1e-11)


def test_a_sharp_deep_step_does_not_overflow():
    form = so.derive("1/(1+exp((x-c)/w))").limit("long_wavelength")
    assert close(form.evaluate(**POINT, c=5, w=0.001).Sigma, first_order(lambda x: 1, POINT, False, (0, 5)), 1e-12)


@pytest.mark.parametrize(
    ("polarization", "regime", "terms", "changes"),
    [
        ("s", "weak", 1, {"deps": 1e-3j, "eps": 0.25}),  # eta = 0
        ("s", "weak", 2, {"deps": 1e-2, "kappa": 300, "eps": 4}),
        ("s", "weak", 1, {"deps": 1e-3, "kappa": 0.5, "eps": 4 - 1j}),
        ("p", "weak", 2, {"deps": 0.01j}),
        ("p", "thin_film", 2, {"kappa": 1e-4, "deps": 1e4j}),
        ("s", "bulk", 2, {"kappa": 100, "deps": 1e-14}),
        ("p", "bulk", 2, {"kappa": 100, "deps": 1e-14}),
        ("s", "bulk", 2, {"kappa": 100, "eps": 4, "deps": -8 - 1e-3j}),  # noise just below the negative real axis
        ("s", "bulk", 2, {"kappa": 30, "eps": 4, "deps": 1 - 0.01j}),  # weak gain
        ("s", "high_photoconductivity", 3, {"deps": -1e6 - 1e5j}),  # not the principal root
        ("s", "deep_saturation", 1, {"f_sat": -1e4 + 100j}),
        ("s", "deep_saturation", 2, {"f_sat": 1e3, "deps": 1e-12}),
    ],
)
def test_error_estimates_the_distance_from_the_exact_solution(polarization, regime, terms, changes):
    d, point = so.derive("saturable", polarization=polarization), POINT | {"f_sat": 2} | changes
    form = d.limit(regime, terms)
    found, exact = form.evaluate(**point), d.evaluate(**point)
    actual = abs(found.Sigma / exact.Sigma - 1)
    assert 0.5 * found.error < actual < 1.5 * found.error < 0.01
    for name in ("r", "t", "Phi", *(["t_far"] if form.t_far is not None else [])):
        assert close(getattr(found, name), getattr(exact, name), 5 * actual + 1e-13), name


@pytest.mark.parametrize(("profile", "terms"), [("u/(1+2*u)", 1), ("u/(1+2*u)", 2), ("exp(-(x-2)**2)", 1)])
def test_a_lossless_zero_of_the_permittivity_is_the_limit_of_small_loss(profile, terms):
    form = so.derive(profile, polarization="p").limit("long_wavelength", terms)
    point = POINT | {"eps": np.array([2, -2]), "deps": np.array([-9, 9])}
    lossless, lossy = (form.evaluate(**point | {"eps": point["eps"] + loss}).Sigma for loss in (0, 1e-4j))
    assert close(lossless, lossy, 1e-3).all()
    assert close(form.reference(dps=15, **POINT | {"eps": 2, "deps": -9}).Sigma, lossless[0], 1e-11)


def test_arrays_broadcast_and_match_scalars():
    form, kappa, f_sat = so.derive("saturable").limit("weak", 2), np.array([[0.1], [30.0]]), [0, 1e-7, 5, 5]
    found = form.evaluate(**POINT | {"kappa": kappa}, f_sat=f_sat)
    assert found.r.shape == found.error.shape == (2, 4)
    for i, j in np.ndindex(2, 4):
        assert close(found.Sigma[i, j], form.evaluate(**POINT | {"kappa": kappa[i, 0]}, f_sat=f_sat[j]).Sigma, 1e-12)
    assert form.evaluate(**POINT, f_sat=[]).r.shape == (0,)
    assert form.evaluate(**POINT | {"deps": 0}, f_sat=1).Sigma == 0


def test_bad_points_are_nan_with_one_warning():
    form = so.derive("saturable").limit("long_wavelength")
    with pytest.warns(so.SymopticsWarning, match=r"3 of 4 points are NaN, the first at \[1\].*pole") as caught:
        found = form.evaluate(**POINT | {"kappa": [0.1, -1, 0.1, 0.1]}, f_sat=[1, 1, np.nan, -3])
    assert len(caught) == 1 and np.isfinite(found.r).tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("profile", "regime", "terms", "changes", "reason"),
    [
        ("saturable", "bulk", 1, {"f_sat": -3}, "pole"),
        ("tpa", "weak", 1, {"f_tpa": -1}, "does not decay"),
        ("exp(-x/w)", "weak", 1, {"w": -1}, "does not decay"),
        ("1/(1+x)**g", "long_wavelength", 2, {"g": 1.5}, "diverges"),
        ("saturable", "weak", 2, {"f_sat": 1, "kappa": 3, "eps": 4 - 2j}, "diverges"),
        ("exponential", "bulk", 2, {"eps": 4.25, "deps": -4}, "singular"),
        ("exponential", "weak", 1, {"kappa": -1}, "real and positive"),
        ("exponential", "weak", 1, {"f_sat": 1}, "unknown parameter"),
        ("saturable", "weak", 1, {}, "missing"),
    ],
)
@pytest.mark.parametrize("method", ["evaluate", "reference"])
def test_bad_scalars_raise(profile, regime, terms, changes, reason, method):
    with pytest.raises(so.SymopticsError, match=reason):
        getattr(so.derive(profile).limit(regime, terms), method)(**POINT | changes)


def test_a_form_pickles():
    form = so.derive("saturable", polarization="p").limit("kappa=1,f_sat=1/2", 2)
    copy = pickle.loads(pickle.dumps(form))
    assert copy.Sigma == form.Sigma and copy.regime == "kappa=1,f_sat=1/2"
