import pickle

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symoptics import HeunC, HeunG, SymopticsError

R = sp.Rational
z = sp.Symbol("z")
GENERIC = (2 + sp.I, R(3, 10) - sp.I / 5, R(1, 2), R(-7, 10) + sp.I, R(6, 5) + sp.I / 3, R(2, 5))
CONFLUENT = (R(3, 10) + sp.I, R(-4, 5), R(6, 5) - sp.I / 2, R(2, 5), 1 + sp.I / 2)
arguments = sp.symbols("a q alpha beta gamma delta z")
heun_g = sp.lambdify(arguments, HeunG(*arguments), "mpmath")
heun_c = sp.lambdify(arguments[1:], HeunC(*arguments[1:]), "mpmath")
small = st.complex_numbers(min_magnitude=0.01, max_magnitude=2)


def close(found, expected, digits=13):
    return abs(found - expected) <= 10.0**-digits * abs(expected)


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(small, small, st.floats(0.3, 3), st.floats(0.1, 20), st.floats(0.05, 6.2))
def test_heun_is_hypergeometric_when_one_singular_point_is_absent(alpha, beta, gamma, size, angle):
    with mp.workdps(20):
        alpha, beta, a, place = mp.mpc(alpha), mp.mpc(beta), mp.mpc(3, 1), size * mp.expj(angle)
        found = heun_g(a, a * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma, place)
        assert close(found, mp.hyp2f1(alpha, beta, gamma, place))


@pytest.mark.parametrize("place", [0.3, -4, 0.8 + 3j])
def test_quadratic_reduction(place):
    """DLMF 31.7.2, in which all four singular points are present."""
    alpha, beta, gamma = mp.mpf(0.75), mp.mpc(0.5, 1), mp.mpf(1.25)
    found = heun_g(2, alpha * beta, alpha, beta, gamma, alpha + beta - 2 * gamma + 1, place)
    assert close(found, mp.hyp2f1(alpha / 2, beta / 2, gamma, 1 - (1 - mp.mpmathify(place)) ** 2))


@pytest.mark.parametrize("place", [0.4, -7, 3 + 2j])
def test_confluent_heun_is_kummers_function_when_the_point_1_is_absent(place):
    a, b = mp.mpc(0.5, 1), mp.mpf(1.75)
    assert close(heun_c(-a, -a, b, 0, -1, place), mp.hyp1f1(a, b, place))


@pytest.mark.parametrize("place", [R(1, 3), -5, 4 + 3 * sp.I, 3 + sp.I / 2])
def test_heun_obeys_its_equation_inside_and_beyond_the_disc_of_the_series(place):
    a, q, alpha, beta, gamma, delta = GENERIC
    w, epsilon = HeunG(*GENERIC, z), alpha + beta + 1 - gamma - delta
    first = (gamma / z + delta / (z - 1) + epsilon / (z - a)) * w.diff(z)
    zeroth = (alpha * beta * z - q) / (z * (z - 1) * (z - a)) * w
    parts = [sp.N(part.subs(z, place), 30) for part in (w.diff(z, 2), first, zeroth)]
    assert abs(sp.expand(sum(parts))) < 1e-27 * abs(sp.expand(parts[0]))


def test_confluent_heun_obeys_its_equation():
    q, alpha, gamma, delta, epsilon = CONFLUENT
    w = HeunC(*CONFLUENT, z)
    terms = (w.diff(z, 2), (gamma / z + delta / (z - 1) + epsilon) * w.diff(z), (alpha * z - q) / (z * (z - 1)) * w)
    parts = [sp.N(part.subs(z, -3 + sp.I), 30) for part in terms]
    assert abs(sp.expand(sum(parts))) < 1e-27 * abs(sp.expand(parts[0]))


@pytest.mark.parametrize("call", [HeunG(*GENERIC, z), HeunC(*CONFLUENT, z)], ids=["HeunG", "HeunC"])
def test_the_derivative_is_the_slope_of_the_function(call):
    function, slope = (sp.lambdify(z, part, "mpmath") for part in (call, call.diff(z)))
    with mp.workdps(40):
        place, step = mp.mpc(-2, 1), mp.mpf(10) ** -12
        assert close(slope(place), (function(place + step) - function(place - step)) / (2 * step), 20)


def test_the_series_starts_as_in_the_dlmf():
    a, q, _, _, gamma, _, _ = arguments
    w = HeunG(*arguments)
    assert w.subs(z, 0) == 1
    assert sp.cancel(w.diff(z).subs(z, 0) - q / (a * gamma)) == 0


@pytest.mark.parametrize("place", [3, 4 + 2j], ids=["from 1", "from a"])
def test_a_cut_takes_the_value_reached_counterclockwise(place):
    parameters = [complex(value) for value in GENERIC]
    on, before, after = (heun_g(*parameters, place * mp.expj(turn)) for turn in (0, -1e-10, 1e-10))
    assert close(on, before, 8)
    assert not close(on, after, 2)


def test_there_is_no_cut_between_the_rays():
    parameters = [complex(value) for value in GENERIC]
    assert close(heun_g(*parameters, mp.mpc(-3, 1e-11)), heun_g(*parameters, mp.mpc(-3, -1e-11)), 9)


def test_any_precision():
    found = sp.N(HeunG(3, R(3, 2), 1, R(1, 2), R(3, 2), 1, -4), 120)
    assert abs(found - sp.N(sp.atan(2) / 2, 130)) < sp.Float(10) ** -118


@pytest.mark.parametrize("place", [1, GENERIC[0]])
def test_a_singular_point_has_no_value(place):
    assert sp.N(HeunG(*GENERIC, place)).has(HeunG)
    with pytest.raises(SymopticsError, match="singular point"):
        heun_g(*(complex(value) for value in (*GENERIC, place)))


def test_a_pole_in_gamma_has_no_value():
    assert sp.N(HeunG(2, 1, 1, 1, -2, 1, R(1, 2))).has(HeunG)


def test_latex_and_pickling():
    w = HeunG(*arguments)
    assert sp.latex(w) == r"\mathit{H\ell}\left(a, q; \alpha, \beta, \gamma, \delta; z\right)"
    assert sp.latex(w.diff(z)).startswith(r"\mathit{H\ell}'")
    assert pickle.loads(pickle.dumps(w.diff(z))) == w.diff(z)
