"""The SymPy expressions and `reference`, against an independent integration of Maxwell's equations."""

import pickle

import mpmath as mp
import pytest
import sympy as sp

import symoptics as so
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._exact.reference import from_closed_form, from_series
from symoptics._model.coefficients import FIELDS
from symoptics._model.inputs import exact_point
from symoptics._model.symbols import ROOTS, kappa, u

MEDIUM = {"kappa": 0.375, "eps": 3 + 2j, "deps": -2 + 1.5j, "n1": 1.25, "beta": 0.5}
FAMILIES = [
    ("exponential", "s", {}),
    ("exp(-x/4)", "s", {}),
    ("u**g", "s", {"g": 1.5}),
    ("u*(1-g*u)", "s", {"g": 0.75}),
    ("saturable", "s", {"f_sat": -2 + 0.5j}),
    ("1/cosh(x/g)**2", "s", {"g": 0.75}),
    ("epstein", "s", {"u_0": 3, "f_peak": 0.25}),
    ("combined", "s", {"f_sat": 10, "f_tpa": 1}),
    ("u**2/(1+t*u)**2/(1+r*u)**2", "s", {"t": 2, "r": 3}),
    ("u*(1+y*u**2)/(1+zeta*u)", "s", {"y": 2, "zeta": 0.5}),
    ("u/(1+g*u)**3", "s", {"g": 2}),
    ("exponential", "p", {}),
    ("saturable", "p", {"f_sat": 2}),
    ("tpa", "p", {"f_tpa": 1.5}),
]


def integrated(d, inputs, dps=13):
    return integrate(d._profile, d.polarization, exact_point(inputs, d._profile, dps), dps)


def distance(found, expected):
    return max(abs(getattr(found, f) - getattr(expected, f)) / (abs(getattr(expected, f)) or 1) for f in FIELDS)


def value(expression, inputs):
    exact = {sp.Symbol(name): sp.nsimplify(number, rational=True) for name, number in inputs.items()}
    return complex(sp.N(expression.xreplace(ROOTS).xreplace(exact), 15))


@pytest.mark.parametrize(("profile", "polarization", "shape"), FAMILIES)
def test_every_family_agrees_with_maxwell(profile, polarization, shape):
    d, inputs = so.derive(profile, polarization=polarization), MEDIUM | shape
    expected = integrated(d, inputs)
    for name in FIELDS:
        assert value(getattr(d, name), inputs) == pytest.approx(complex(getattr(expected, name)), rel=1e-12)
    assert distance(d.reference(dps=15, **inputs), expected) < 1e-12


@pytest.mark.parametrize(
    ("profile", "polarization", "inputs"),
    [
        pytest.param("exponential", "s", {"kappa": 0.5, "eps": -4, "beta": 0}, id="whole nu"),
        pytest.param(
            "combined", "s", {"kappa": 0.5, "eps": -4, "beta": 0, "f_sat": 2, "f_tpa": 1}, id="Heun, whole nu"
        ),
        pytest.param("saturable", "s", {"eps": 0.25, "f_sat": 2}, id="eta = 0"),
        pytest.param("exponential", "s", {"deps": 0}, id="no excitation"),
        pytest.param("saturable", "p", {"f_sat": 0}, id="no saturation"),
        pytest.param("tpa", "s", {"f_tpa": 0}, id="no two-photon absorption"),
        pytest.param("tpa", "s", {"f_tpa": -0.75}, id="saturable absorber"),
        pytest.param("combined", "s", {"f_sat": 4, "f_tpa": 1}, id="merging singular points"),
        pytest.param("saturable", "s", {"f_sat": 1e7}, id="deep saturation"),
        pytest.param("exponential", "s", {"eps": 3 - 1j, "deps": -1 - 2j}, id="gain"),
        pytest.param("exponential", "p", {"eps": 2, "deps": -5}, id="lossless zero, falling"),
        pytest.param("saturable", "p", {"eps": -2, "deps": 5, "f_sat": 2}, id="lossless zero, rising"),
        pytest.param("1/cosh(x/g)**2", "s", {"g": -1}, id="negative width"),
    ],
)
def test_reference_at_special_points(profile, polarization, inputs):
    d, inputs = so.derive(profile, polarization=polarization), MEDIUM | inputs
    assert distance(d.reference(dps=15, **inputs), integrated(d, inputs)) < 1e-12


@pytest.mark.parametrize(("profile", "shape"), [("tpa", {"f_tpa": 2}), ("combined", {"f_sat": 1, "f_tpa": 2})])
def test_closed_form_and_series_agree_to_60_digits(profile, shape):
    d = so.derive(profile)
    point = exact_point(MEDIUM | shape, d._profile, 60)
    with mp.workdps(70):
        assert distance(from_closed_form(d._solution, point, 60), from_series(d._solution, point, 60)) < 1e-60


def test_sigma_keeps_its_digits_as_the_excitation_vanishes():
    found = so.derive("exponential").reference(dps=20, kappa=1, eps=4, deps=1e-80).Sigma
    assert complex(found) == pytest.approx(-1e-80j / (1 - 4j) / 3, rel=1e-14, abs=0)


@pytest.mark.parametrize(("profile", "shape"), [("exponential", {}), ("tpa", {"f_tpa": 2}), ("u*(1-g*u)", {"g": 2})])
def test_the_wave_obeys_the_wave_equation_and_tends_to_a_plane_wave(profile, shape):
    d, inputs = so.derive(profile), MEDIUM | shape
    eta, deps = sp.symbols("eta deps")
    curvature, load = u * (u * d.U.diff(u)).diff(u), kappa**2 * (eta**2 + deps * d.shape) * d.U
    assert value(curvature, inputs | {"u": 0.5}) == pytest.approx(-value(load, inputs | {"u": 0.5}), rel=1e-12)
    assert value(d.U * u ** (sp.I * kappa * eta), inputs | {"u": 1e-14}) == pytest.approx(1, rel=1e-12)


def test_a_shape_with_no_standard_form_still_has_expressions():
    d = so.derive("exp(-x**2)", polarization="p")
    assert value(d.r, MEDIUM) == pytest.approx(complex(integrated(d, MEDIUM).r), rel=1e-12)
    assert pickle.loads(pickle.dumps(d.Sigma)) == d.Sigma


@pytest.mark.parametrize(("profile", "name"), [("tpa", "f_tpa"), ("combined", "f_tpa"), ("u*(1-g*u)", "g")])
def test_a_closed_form_has_no_value_where_a_singular_point_leaves(profile, name):
    assert so.derive(profile).Sigma.subs(name, 0) is sp.nan


@pytest.mark.parametrize(
    ("profile", "shape", "cause"),
    [("saturable", {"f_sat": -3}, "pole.* inside"), ("u**g", {"g": -1}, "decay"), ("1-tanh(x/g)", {"g": -1}, "decay")],
)
def test_reference_refuses_parameters_that_make_no_profile(profile, shape, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.derive(profile).reference(**MEDIUM, **shape)
