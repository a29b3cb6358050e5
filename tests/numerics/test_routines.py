"""The kernel's own mathematics, against mpmath."""

import ast
import cmath
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numerics.interpreter import evaluator, namespace

import symoptics as so
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.symbols import u, x
from symoptics._numerics.kernel import language
from symoptics._numerics.kernel.build import describe
from symoptics._numerics.kernel.routines import arithmetic, compensated, error_function
from symoptics._numerics.kernel.routines.local_polynomials import economise
from symoptics._numerics.kernel.routines.power_series import TERMS

numbers = st.builds(cmath.rect, st.floats(-12, 1.2).map(lambda power: 10**power), st.floats(-3.14, 3.14))


@pytest.mark.parametrize(
    ("routine", "expected"),
    [
        (arithmetic.reciprocal, lambda z: 1 / z),
        (arithmetic.wave_root, wave_root),
        (arithmetic.complex_sqrt, mp.sqrt),
        (arithmetic.complex_expm1, mp.expm1),
        (arithmetic.complex_log1p, mp.log1p),
        (error_function.complex_erf, mp.erf),
        (error_function.complex_erfc, mp.erfc),
    ],
)
@given(z=numbers)
def test_complex_functions(routine, expected, z):
    with mp.workdps(40):
        assert abs(routine(z) / expected(mp.mpc(z)) - 1) < 4e-15 * (1 + abs(z) ** 2)


@pytest.mark.parametrize("z", [1e200 + 1e200j, 3e-200 - 4e-200j])
def test_squares_out_of_range(z):
    assert arithmetic.reciprocal(z) * z == pytest.approx(1, rel=1e-15)
    assert arithmetic.modulus(z) == pytest.approx(abs(z), rel=1e-15, abs=0)


@given(n1=st.floats(1, 4), sine=st.floats(0.01, 0.99))
def test_differences_that_vanish_at_special_angles(n1, sine):
    beta = n1 * sine
    n, b = Fraction(n1), Fraction(beta)
    assert abs(compensated.less_square(complex(beta**2), beta).real - (Fraction(beta**2) - b * b)) <= 1e-30 * b * b
    eps = (n1 * beta) ** 2 / (n1**2 - beta**2)
    expected = Fraction(eps) * (n * n - b * b) - (n * b) ** 2
    assert abs(compensated.brewster_excess(complex(eps), n1, beta).real - expected) < 1e-21 * (n * b) ** 2


SHAPES = [
    ("exp(-x**2/g)", 3, 1.2),
    ("1-exp(-g*u)", 1e-9, 40),
    ("(1+g*u)**(1/4)-1", 2 + 1j, 45),
    ("sqrt(g**2+u)-g", 0.3, 50),
    ("log(1+g*u)", 1e6, 1),
    ("log(1+g*u)", 3, 60),
    ("1-tanh(g*x**2)", 2, 4),
    ("1/cosh(g*(x**2-4))**2", 100, 1.5),
    ("x*csch(g*x)", 2, 1e-3),
    ("1-erf(x/g)", 0.5, 3),
    ("erf(u)+u**2", 1, 60),
    ("(erf(u)+log(1+g*u)+tanh(u))**0.25", 3, 740),
    ("erf(x+g)+erf(g-x)", 2, 12),
    ("tanh(x**2+g)-tanh(x**2-g)", 2, 6),
    ("exp(g*u)-exp(-u)", 2, 40),
    ("exp(g**2+x)*erfc(g+x/(2*g))*u", 30, 2),
    ("erf(g*u)*coth(1+x)**-3", 1 + 0.5j, 0.7),
    ("u**g/(1+x)**2.5", 0.4, 9),
    ("combined", 7, 0.4),
]


@pytest.mark.parametrize(("formula", "value", "depth"), SHAPES)
def test_a_shapes_series_keeps_its_relative_accuracy(formula, value, depth):
    profile = so.derive(formula)._profile
    names = namespace(describe(profile, "s"))
    shape, series = language.complexes(names["SHAPE_SIZE"]), language.complexes(names["TERMS"])
    given = {"parameters": [complex(value)] * len(profile.parameters), "shape": shape}
    assert names["shape_constants"](
        *(given[name] for name in names["shape_constants"].__annotations__ if name in given)
    )
    step = -min(1, depth / 2)
    arguments = [shape] * ("shape" in names["shape_series"].__annotations__)
    reach = names["shape_series"](*arguments, complex(depth), complex(step), series, len(series))
    reach = names["converged_reach"](series, 0.0, reach)
    assert reach > 1e-3
    place = sp.Rational(depth) + sp.Rational(reach) * sp.Rational(step)
    with mp.workdps(400):
        exact_shape = sp.lambdify([x, *profile.parameters], profile.shape.subs(u, sp.exp(-x)), "mpmath")
        expected = exact_shape(mp.mpf(place.p) / place.q, *[mp.mpmathify(value)] * len(profile.parameters))
        assert abs(names["series_value"](series, len(series), reach) / expected - 1) < 5e-13


@pytest.mark.parametrize("polarization", "sp")
@pytest.mark.parametrize("formula", ["exponential", "combined", "u+g*u**5", "erfc(g*x)*log(1+u)"])
def test_a_kernel_stays_within_its_language(formula, polarization):
    tree = ast.parse(describe(so.derive(formula)._profile, polarization).source)
    known = set(language.PRIMITIVES)
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        called = {node.func.id for node in ast.walk(function) if isinstance(node, ast.Call)}
        assert called <= known, "a call must go to an earlier function, which also rules out recursion"
        known.add(function.name)
    assert not any(isinstance(node, ast.While | ast.Pow | ast.Lambda | ast.Import) for node in ast.walk(tree))


@pytest.mark.parametrize("law", ["1-exp(-g*E)", "log(1+g*E)"])
def test_a_normalised_law_keeps_its_digits_at_low_fluence(law):
    inputs = {"kappa": 0.3, "eps": 4 + 1j, "deps": 2j, "n1": 1.0, "beta": 0.0}
    found = evaluator(describe(so.derive(law, absorption="linear")._profile, "s"))(inputs | {"g": 1e-15})
    assert found.Sigma == pytest.approx(complex(so.derive("exponential").reference(**inputs).Sigma), rel=1e-14, abs=0)


def test_economisation_keeps_a_series_to_its_stated_error_in_fewer_terms():
    series = [complex(coefficient) for coefficient in np.cumprod([1, *((2 + 1j) / np.arange(1, TERMS))])]
    terms, dropped = economise(series, 1e-10)
    s = np.linspace(0, 1, 200)
    gap = abs(np.polynomial.polynomial.polyval(s, series[:terms]) - np.exp((2 + 1j) * s)).max()
    assert terms <= 13 and dropped / 2 < gap <= dropped < 2e-10  # Taylor's series needs 19 terms
