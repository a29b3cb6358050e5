"""The closed forms of Gaussians, error functions and power laws, against quadrature."""

import mpmath as mp
import pytest
import sympy as sp

import symoptics as so

POINT = {"kappa": 0.2, "eps": 3 + 1j, "deps": -1 + 2j, "n1": 1.2, "beta": 0.5}
SHAPES = [
    ("exp(-(x/w)**2)", {"w": -1.5}),
    ("x**3*u*exp(-(x/w)**2)", {"w": 1 + 0.3j}),
    ("exp(-(x - c)**2/(2*w**2))", {"c": 2, "w": 0.7}),
    ("erfc(x)", {}),
    ("1 - erf((x - c)/w)", {"c": 1, "w": 0.5}),
    ("x*u*erfc(x/w)", {"w": -2}),
    ("1/(1 + x)**3", {}),
    ("x/(2 + 3*x)**a", {"a": 4.5}),
    ("u/sqrt(1 + x)", {}),
    ("x**2*exp(-x/g)", {"g": 0.6}),
]


@pytest.mark.parametrize("regime", ["long_wavelength", "weak"])
@pytest.mark.parametrize(("shape", "parameters"), SHAPES)
def test_the_first_term_is_closed_and_right(shape, parameters, regime):
    d, point = so.derive(shape), POINT | parameters | ({"eps": -3 + 1j} if regime == "weak" else {})
    form, x = d.limit(regime), sp.Symbol("x")
    values = {sp.Symbol(name): value for name, value in point.items()}
    s = sp.lambdify(x, d.shape.subs(sp.Symbol("u"), sp.exp(-x)).subs(values), "mpmath")
    eta, eta1 = (mp.sqrt(square - point["beta"] ** 2) for square in (point["eps"], point["n1"] ** 2))
    nu = 2j * point["kappa"] * eta * (regime == "weak")
    area = mp.quad(lambda x: s(x) * mp.exp(nu * x), [0, 1, 3, 8, 30, mp.inf])
    expected = pytest.approx(complex(-1j * point["kappa"] * point["deps"] * area / (eta1 + eta)), rel=1e-11)
    assert not form.Sigma.has(sp.Integral) or (regime, list(parameters)) == ("long_wavelength", ["a"])
    assert complex(sp.N(form.Sigma.subs(values | {sp.Symbol("eta"): eta, sp.Symbol("eta1"): eta1}))) == expected
    assert form.evaluate(**point).Sigma == expected
    assert complex(form.reference(dps=15, **point).Sigma) == expected


@pytest.mark.parametrize("shape", ["exp(-(x - 1)**2/w**2)", "erfc(x)", "1/(1 + x/w)**6"])
def test_the_second_term_converges(shape):
    form = so.derive(shape).limit("long_wavelength", 2)
    assert not form.Sigma.has(sp.Integral)
    assert form.verify().passed


def test_a_gaussian_states_its_condition():
    assert "re(w**2) > 0" in str(so.derive("exp(-(x/w)**2)").limit("long_wavelength").conditions)


def test_a_gaussian_keeps_its_digits_in_an_opaque_medium():
    form, point = so.derive("exp(-x**2)").limit("weak"), {"kappa": 30, "eps": -9, "deps": 1}
    expected = pytest.approx(
        complex(-30j * mp.quad(lambda x: mp.exp(-180 * x - x**2), [0, 0.1, 1]) / (1 + 3j)), rel=1e-12
    )
    assert form.evaluate(**point).Sigma == expected
    assert complex(form.reference(**point).Sigma) == expected
