"""The direct integration against results that need none of the engine."""

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import symoptics as so
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._model.inputs import exact_point


def integrated(formula, polarization, dps, **inputs):
    profile = so.derive(formula)._profile
    return integrate(profile, polarization, exact_point(inputs, profile, dps), dps)


def test_forty_digits_of_the_bessel_solution():
    found = integrated("exponential", "s", 40, kappa=0.5, eps=3 + 2j, deps=-4 + 8j)
    with mp.workdps(50):
        order, root = -1j * mp.sqrt(3 + 2j), mp.sqrt(-4 + 8j)
        expected = 1j * root * mp.besselj(order, root, derivative=1) / mp.besselj(order, root)
        assert abs(found.Phi / expected - 1) < 1e-40


@pytest.mark.parametrize("polarization", "sp")
@pytest.mark.parametrize(
    ("formula", "shape"), [("exp(-x**2)", lambda x: np.exp(-x * x)), ("x/sinh(x)", lambda x: x / np.sinh(x))]
)
def test_against_runge_kutta(polarization, formula, shape):
    kappa, eps, deps, beta, depth = 0.4, 5 + 0.5j, -2 + 3j, 0.6, 32

    def slopes(x, fields):
        local = eps + deps * shape(max(x, 1e-30))
        A, B = (1, local - beta**2) if polarization == "s" else (local, 1 - beta**2 / local)
        return 1j * kappa * np.array([A * fields[1], B * fields[0]])

    eta = np.sqrt(eps - beta**2)
    start = np.exp(1j * kappa * eta * depth) * np.array([1, eta if polarization == "s" else eta / eps])
    U, V = solve_ivp(slopes, (depth, 0), start, method="DOP853", rtol=1e-12, atol=1e-30).y[:, -1]
    incident = (U + V / 0.8) / 2
    found = integrated(formula, polarization, 10, kappa=kappa, eps=eps, deps=deps, beta=beta)
    assert complex(found.r) == pytest.approx(U / incident - 1, rel=1e-9)
    assert complex(found.t_far) == pytest.approx((1 if polarization == "s" else eps**-0.5) / incident, rel=1e-9)
