"""Profiles that are small differences of large terms, on every route to a number."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.special import erfcx

import symoptics as so
from symoptics._exact.mpmath_eval import number
from symoptics._model.precision import settled

MEDIUM = {"kappa": 0.05, "eps": 5 + 2j, "deps": 1 + 3j}
DIFFUSED = [
    "exp(S**2)/2*(u*erfc(S - x/(2*S)) + erfc(S + x/(2*S))/u)",
    "exp(S**2)/2*(u*(1 - erf(S - x/(2*S))) + (1 - erf(S + x/(2*S)))/u)",
    "exp(S**2)/2*(u*(2 - erfc(x/(2*S) - S)) + erfc(S + x/(2*S))/u)",
]


def weak_Sigma(shape, depth):
    kappa, eta = MEDIUM["kappa"], np.sqrt(MEDIUM["eps"])
    area, _ = quad(lambda x: shape(x) * np.exp(2j * kappa * eta * x), 0, depth, complex_func=True, limit=500)
    return -1j * kappa * MEDIUM["deps"] * area / (1 + eta)


@pytest.mark.parametrize("name", "sz")  # SymPy chooses the sign in erfc by the order of the names
@pytest.mark.parametrize("formula", DIFFUSED)
def test_diffusion_far_past_the_pump_depth(formula, name):
    derivation, point = so.derive(formula.replace("S", name)), MEDIUM | {name: 30}
    expected = weak_Sigma(lambda x: np.exp(-((x / 60) ** 2)) * (erfcx(30 - x / 60) + erfcx(30 + x / 60)) / 2, 400)
    assert derivation.limit("weak").evaluate(**point).Sigma == pytest.approx(expected, rel=1e-9, abs=0)
    exact = complex(derivation.reference(dps=15, **point).Sigma)
    assert exact == pytest.approx(expected, rel=5e-3)
    assert derivation.evaluate(**point).Sigma == pytest.approx(exact, rel=1e-12, abs=0)


def test_sympys_own_erfc_is_read_like_the_text():
    assert so.derive(sp.sympify(DIFFUSED[0].replace("S", "z"))).shape == so.derive(DIFFUSED[0].replace("S", "z")).shape


@pytest.mark.parametrize("g", [1e-15, 1e-45])
@pytest.mark.parametrize(
    "formula", ["(1 - exp(-g*u))/g", "log(1 + g*u)/log(1 + g)", "(sqrt(1 + g*u) - 1)/(sqrt(1 + g) - 1)"]
)
def test_a_response_law_is_linear_at_low_fluence(formula, g):
    law, linear = so.derive(formula), so.derive("exponential")
    for found, expected in ((law, linear), (law.limit("weak"), linear.limit("weak"))):
        Sigma = expected.evaluate(**MEDIUM).Sigma
        assert complex(found.reference(dps=15, g=g, **MEDIUM).Sigma) == pytest.approx(Sigma, rel=1e-13, abs=0)
    assert found.evaluate(g=g, **MEDIUM).Sigma == pytest.approx(Sigma, rel=1e-12, abs=0)


def test_erfc_and_its_mirror_image_add_to_two():
    assert not so.derive("erf(x + g) - erf(x - g)").limit("long_wavelength").Sigma.has(sp.erfc)


def test_diffusion_keeps_the_area():
    form = so.derive(DIFFUSED[0].replace("S", "s")).limit("long_wavelength")
    assert not form.Sigma.has(sp.erfc)
    area = so.derive("exponential").limit("long_wavelength").evaluate(**MEDIUM).Sigma
    assert complex(form.reference(dps=15, s=12, **MEDIUM).Sigma) == pytest.approx(area, rel=1e-14, abs=0)


@pytest.mark.parametrize("s", [12, 30])
def test_a_sum_that_cancels_at_two_precisions_is_not_taken_as_settled(s):
    cancelling = sp.exp(s**2) * sp.erfc(-s, evaluate=False) - 2 * sp.exp(s**2)
    (value,), _ = settled(lambda: [number(cancelling, {})], 60)
    assert float(value) == pytest.approx(-erfcx(s), rel=1e-14, abs=0)


@pytest.mark.parametrize("formula", ["tanh(g*u)/tanh(g)", "tanh(g*u)*coth(g)"])
def test_a_normalisation_does_not_overflow_at_high_fluence(formula):
    expected = so.derive("tanh(g*u)").evaluate(g=1e3, **MEDIUM).Sigma
    assert so.derive(formula).evaluate(g=[1e3, -1e3], **MEDIUM).Sigma == pytest.approx([expected] * 2, rel=1e-13, abs=0)
