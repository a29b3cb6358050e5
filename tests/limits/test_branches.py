"""A lossless zero of the permittivity is the limit of small loss, by every route to a number."""

import numpy as np
import pytest
import sympy as sp

import symoptics as so

CROSSINGS = [(-5, 30), (5.0, -30.0)]


def at(formula, point):
    roots = {"eta": sp.sqrt(point["eps"] - point["beta"] ** 2), "eta1": sp.sqrt(1 - point["beta"] ** 2)}
    return complex(sp.N(formula.subs({sp.Symbol(name): value for name, value in (point | roots).items()})))


@pytest.mark.parametrize(("eps", "deps"), [*CROSSINGS, (-5 + 1j, -2j)])
@pytest.mark.parametrize(("profile", "parameters"), [("exponential", {}), ("saturable", {"f_sat": 3}), ("sech(x)", {})])
def test_the_logarithms_are_on_the_side_of_loss(profile, parameters, eps, deps):
    d = so.derive(profile, polarization="p")
    form = d.limit("long_wavelength")
    point = {"kappa": 1e-5, "eps": eps, "deps": deps, "beta": 0.7, "n1": 1} | parameters
    value = at(form.Sigma, point)
    assert value == pytest.approx(complex(d.reference(dps=15, **point | {"eps": eps + 1e-6j}).Sigma), rel=1e-3)
    assert value == pytest.approx(form.evaluate(**point).Sigma, rel=1e-11)
    assert value == pytest.approx(complex(form.reference(dps=15, **point).Sigma), rel=1e-11)
    point |= {"eta": (eps - 0.49 + 0j) ** 0.5, "eta1": 0.51**0.5}
    numeric = sp.lambdify(sp.symbols(list(point)), form.Sigma, "numpy")
    assert value == pytest.approx(numeric(*map(np.complex128, point.values())), rel=1e-11)


@pytest.mark.parametrize(("eps", "deps"), CROSSINGS)
@pytest.mark.parametrize(("profile", "terms"), [("exponential", 2), ("exp(-x**2)", 1)])
def test_sympy_evaluates_an_integral_across_the_zero(profile, terms, eps, deps):
    form = so.derive(profile, polarization="p").limit("long_wavelength", terms)
    point = {"kappa": 0.001, "eps": eps, "deps": deps, "beta": 0.7, "n1": 1}
    assert form.Sigma.has(sp.Integral, sp.polylog)
    assert at(form.Sigma, point) == pytest.approx(form.evaluate(**point).Sigma, rel=1e-11)


def test_the_page_states_the_side_and_nothing_unrelated():
    page = so.derive("saturable", polarization="p").limit("thin_film", 2).latex()
    assert r"\epsilon_{+} & = \bar{\epsilon} + i0" in page
    assert r"q(x) & = \frac{s(x)}{" in page
    assert "J_" not in page and "scattering" not in page
