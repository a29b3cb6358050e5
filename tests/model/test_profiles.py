import pickle

import mpmath as mp
import pytest
import sympy as sp

import symoptics as so
from symoptics._model.profiles import equivalent_models
from symoptics._model.profiles.parser import read_formula
from symoptics._model.symbols import f_sat, f_tpa, u

bent = (1 + f_tpa * (1 - u)) ** 2


@pytest.mark.parametrize(
    ("name", "shape", "gain"),
    [
        ("exponential", u, 1),
        ("saturable", (1 + f_sat) * u / (1 + f_sat * u), 1 / (1 + f_sat)),
        ("tpa", u / bent, 1 + f_tpa),
        (
            "combined",
            (1 + f_sat * (1 + f_tpa)) * u / (bent + f_sat * (1 + f_tpa) * u),
            (1 + f_tpa) / (1 + f_sat * (1 + f_tpa)),
        ),
    ],
)
def test_the_pump_gives_the_papers_profiles(name, shape, gain):
    derivation = so.derive(name)
    assert sp.cancel(derivation.shape - shape) == 0
    assert sp.cancel(derivation.surface_gain - gain) == 0


def test_a_response_law_against_an_integration_of_the_pump():
    derivation = so.derive("log(1+g*E)", absorption="two_photon")
    pump = mp.odefun(lambda _, intensity: -intensity - 3 * intensity**2, 0, 1)
    response = [mp.log(1 + 2 * (pump(depth) + 3 * pump(depth) ** 2)) for depth in (0, 0.7)]
    value = derivation.shape.subs({"g": 2, "f_tpa": 3, "u": sp.exp(-0.7)})
    assert float(value) == pytest.approx(float(response[1] / response[0]), rel=1e-13)


def test_a_saturating_drude_rate_is_a_complex_saturable_profile():
    mapping = equivalent_models.saturating_drude_rate()
    values = {"omega": 2, "omega_p": 5, "epsilon_0": 1, "gammabar": 1, "gamma_sat": 4, "F_gamma": 3}
    chi_F, F_sat = (complex(quantity.subs(values)) for quantity in (mapping.chi_F, mapping.F_sat))
    for fluence in (0.1, 7):
        change = 25 / (1 + 3 * fluence / (3 + fluence) - 2j) - 25 / (1 - 2j)
        assert chi_F * fluence / (1 + fluence / F_sat) == pytest.approx(change, rel=1e-14)


@pytest.mark.parametrize(
    ("formula", "family"),
    [
        ("exp(-x/4)", "bessel"),
        ("u^2", "bessel"),
        ("cosh(x) - sinh(x)", "bessel"),
        ("u*(1-g*u)", "whittaker"),
        ("1 - tanh(x - g)", "hypergeometric"),
        ("1/cosh(g*x)**2", "hypergeometric"),
        ("u + g*u**2 + h*u**5", "series"),
        ("1 - exp(-g*u)", "numeric"),
        ("exp(-x**2)", "numeric"),
    ],
)
def test_structure_is_recognised_however_it_is_typed(formula, family):
    assert so.derive(formula).family == family


def test_a_sympy_expression_with_assumptions_is_taken_too():
    x, g = sp.symbols("x g", positive=True)
    derivation = pickle.loads(pickle.dumps(so.derive(sp.exp(-x) / (1 + g * sp.exp(-x)))))
    assert (derivation.family, derivation.parameters) == ("hypergeometric", ("g",))


def test_decimals_are_exact():
    assert read_formula("0.1*u") == u / 10


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("saturible", "did you mean 'saturable'"),
        ("u +* 2", "formula"),
        ("__import__('os')", "not allowed"),
        ("u.real", "not allowed"),
        ("u*cos(x)", "trigonometric.*not supported.*erfc"),
        ("expp(-x)", "unknown function"),
        ("u*(1+i*u)", "I or 1j"),
        ("u/(1+2*j*u)", "I or 1j"),
        ("kappa*u", "kappa"),
        ("9**9**9**9*u", "exponent|large"),
        ("u**1000000", "exponent"),
        ("u+" * 300 + "u", "at most"),
        ("u*(a+b+c+d+f+g+h+k+m)", "at most 8"),
        ("1+u", "decay"),
        ("1/u", "decay"),
        ("u/(1-2*u)", "pole"),
        ("exp(-x**2)/(x-1)", "pole"),
    ],
)
def test_a_bad_formula_names_its_cause(formula, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.derive(formula)
