"""The compiled evaluator against the direct integration, regime by regime."""

import math

import numpy as np
import pytest

import symoptics as so
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._model.coefficients import FIELDS
from symoptics._model.inputs import exact_point
from symoptics._numerics.verification.against_maxwell import relative_error

BASE = {"kappa": 0.3, "eps": 6 + 2j, "deps": -3 + 9j, "n1": 1.0, "beta": 0.4}
LAYER = "exp(-((x-d)/w)**2)"
STEP = "(1-tanh((x-d)/w))/2"
CASES = {
    "no loss, integer nu": ("exponential", "s", {"kappa": 0.5, "eps": -4, "deps": 7, "beta": 0}),
    "eta = 0": ("exponential", "s", {"eps": 0.25, "beta": 0.5}),
    "total reflection": ("saturable", "s", {"n1": 3.4, "beta": 3, "eps": 2, "deps": 1e-3j, "f_sat": 2}),
    "opaque": ("exponential", "s", {"kappa": 2, "eps": 3, "deps": -2e3 + 3e3j}),
    "nu in the thousands": ("saturable", "s", {"kappa": 20, "eps": 100 + 9e3j, "deps": 40 + 800j, "f_sat": 9}),
    "a thick clear layer": ("saturable", "s", {"kappa": 60, "eps": 4 + 1e-3j, "deps": 1.5, "f_sat": 100}),
    "f_sat = 1e7": ("saturable", "s", {"f_sat": 1e7}),
    "a saturating Drude rate": ("saturable", "s", {"f_sat": -3 + 0.01j}),
    "f_tpa = 1e4": ("tpa", "s", {"f_tpa": 1e4}),
    "a saturable absorber": ("tpa", "s", {"f_tpa": -0.8}),
    "merged poles": ("combined", "s", {"f_sat": 8, "f_tpa": 2}),
    "a tiny change": ("combined", "s", {"deps": 1e-200j, "f_sat": 3, "f_tpa": 30}),
    "gain": ("combined", "s", {"eps": 6 - 0.5j, "deps": 1 - 4j, "f_sat": 3, "f_tpa": 1}),
    "a weak pump at Brewster's angle": ("saturable", "p", {"eps": 4, "beta": 0.8**0.5, "deps": 1e-10j, "f_sat": 1}),
    "grazing": ("saturable", "p", {"beta": 1 - 1e-12, "f_sat": 1}),
    "a near zero of eps": ("saturable", "p", {"eps": 2 + 1e-9j, "deps": -5, "f_sat": 2}),
    "a lossless zero of eps": ("saturable", "p", {"kappa": 1e-3, "eps": 2, "deps": -5, "f_sat": 2}),
    "a rising lossless zero": ("saturable", "p", {"eps": -2, "deps": 50, "f_sat": 0}),
    "eps near zero at depth": ("saturable", "p", {"eps": 1e-7j, "f_sat": 2}),
    "a metal on an insulator": ("saturable", "p", {"kappa": 1e-3, "eps": 11, "deps": 1e7j, "f_sat": 2}),
    "a high degree": ("u/(1+g*u+u**3)**2", "p", {"g": 30}),
    "a cubic pole": ("u/(1+g*u**3)", "s", {"g": 5}),
    "a thin buried layer": (LAYER, "s", {"eps": 6, "d": 30, "w": 0.01}),
    "a soft step": (STEP, "s", {"d": 3, "w": 0.5}),
    "a step that overflows its rational form": (STEP, "s", {"d": 5, "w": 0.01}),
}


@pytest.mark.parametrize("case", CASES)
def test_hard_regimes(case):
    formula, polarization, changes = CASES[case]
    derivation, inputs = so.derive(formula, polarization=polarization), BASE | changes
    found = derivation.evaluate(**inputs)
    truth = integrate(derivation._profile, polarization, exact_point(inputs, derivation._profile, 18), 18)
    errors = {name: relative_error(getattr(found, name), getattr(truth, name)) for name in FIELDS}
    assert max(errors.values()) < 1e-10
    assert errors["Sigma"] <= found.error < 1e-7


def test_a_lossless_zero_is_the_limit_of_small_loss():
    evaluate = so.derive("saturable", polarization="p").evaluate
    lossless, lossy, gainy = evaluate(**BASE | {"eps": 2 + np.array([0, 1e-13j, -1e-13j]), "deps": -5}, f_sat=1).r
    assert abs(lossless - lossy) < 1e-12 < 1e-3 < abs(lossless - gainy)


def test_a_zero_at_the_surface_is_harmless_at_normal_incidence():
    inputs = {"kappa": 0.3, "eps": 4, "deps": -4, "f_sat": 2}
    p, s = (so.derive("saturable", polarization=polarization).evaluate(**inputs) for polarization in "ps")
    assert (p.r, p.t) == pytest.approx((-s.r, s.t), rel=1e-13)


def test_the_root_is_continuous_across_zero_loss():
    eps = np.array([complex(-3, part) for part in (1e-30, 0.0, -0.0, -1e-30)])
    r = so.derive("exponential").evaluate(kappa=0.3, eps=eps, deps=1j).r
    assert np.ptp(r.real) + np.ptp(r.imag) < 1e-15


def test_the_cost_stops_growing_in_an_absorbing_medium():
    evaluator = so.derive("saturable")._evaluator
    steps = [
        evaluator.steps({"kappa": kappa, "eps": 5j, "deps": 1e-3 + 2e-3j, "f_sat": 3}) for kappa in (1e3, 1e5, 1e8)
    ]
    assert max(steps) < 60


def test_gain_past_all_digits_is_refused():
    with pytest.raises(so.SymopticsError, match="amplifies"):
        so.derive("exponential").evaluate(kappa=6, eps=8, deps=260 - 2300j)


def test_an_overflow_of_t_far_spares_the_rest():
    with pytest.warns(so.SymopticsWarning, match="too large"):
        found = so.derive("exponential").evaluate(kappa=900, eps=-9 + 1j, deps=9.5)
    assert math.isinf(found.t_far.real)
    assert abs(found.r) < 1
