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


@pytest.mark.parametrize(("absorption", "name", "n"), [("two_photon", "f_tpa", 2), ("three_photon", "f_3pa", 3)])
def test_a_response_law_against_an_integration_of_the_pump(absorption, name, n):
    derivation = so.derive("log(1+g*E)", absorption=absorption)
    pump = mp.odefun(lambda _, intensity: -intensity - 3 * intensity**n, 0, 1)
    response = [mp.log(1 + 2 * (pump(depth) + 3 * pump(depth) ** n)) for depth in (0, 0.7)]
    value = derivation.shape.subs({"g": 2, name: 3, "u": sp.exp(-0.7)})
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


def test_a_positive_parameter_simplifies_and_is_refused_other_values():
    w = sp.Symbol("w", positive=True)
    for derivation in (so.derive("u*sqrt(w**2)", positive=["w"]), so.derive(u * sp.sqrt(w**2))):
        assert pickle.loads(pickle.dumps(derivation)).shape == u * w
        for wrong in (-1, 0, 1 + 1j):
            with pytest.raises(so.SymopticsError, match="w was declared positive"):
                derivation.reference(kappa=1, eps=2, deps=1, w=wrong)
    with pytest.raises(so.SymopticsError, match="did you mean 'width'"):
        so.derive("exp(-x/width)", positive=["widht"])


def test_a_parameter_may_have_the_name_of_a_switch_or_of_a_films_input():
    assert so.derive("u/(min + step*u + thickness + eps_sub)").parameters == ("eps_sub", "min", "step", "thickness")
    assert so.derive("1 - g*x/thickness", film=True).parameters == ("g",)
    with pytest.raises(so.SymopticsError, match="substrate's permittivity"):
        so.derive("eps_sub*u", film=True)


def test_decimals_are_exact():
    assert read_formula("0.1*u") == u / 10


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("saturible", "did you mean 'saturable'"),
        ("u +* 2", "formula"),
        ("__import__('os')", "not allowed"),
        ("u.real", "not allowed"),
        ("u*tan(x)", "has sin and cos, and not tan"),
        ("cos(x)", "decay"),
        ("uniform", "needs a film"),
        ("0,5*u", "a point for decimals"),
        ("exp(-0,5*x)", "decimals with a point"),
        ("min(u)", "two or more"),
        ("step(x - 1)", "decay"),
        ("u*step(x - 1j)", "real argument"),
        ("min(u, 1/(2 + x**2))", "no closed form"),
        ("u*abs(cos(x))", "no closed form"),
        ("step(2 - x)/(x - 1)", "pole"),
        ("u*(" + "+".join(f"step(x-{a})" for a in "abcdfgh") + ")", "at most 64 pieces"),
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
