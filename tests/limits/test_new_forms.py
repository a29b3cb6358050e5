"""Limits of fluence and of films, limits of limits, inverses and the general shape, against the exact solution."""

import numpy as np
import pytest
import sympy as sp

import symoptics as so
from symoptics.symbols import Sigma, deps, eps_sub, kappa, n1, thickness, x

POINT = {"kappa": 0.3, "eps": 4 + 1j, "deps": 2 + 3j}


@pytest.mark.parametrize(
    ("profile", "film", "regime", "terms", "scaled", "order"),
    [
        ("saturable", False, "low_fluence", 2, lambda s: {"f_sat": s}, 2),
        ("tpa", False, "low_fluence", 2, lambda s: {"f_tpa": s}, 2),
        ("u/(1+g*u)**3", False, "g=1", 2, lambda s: {"g": s}, 2),
        ("exp(-(x/w)**2)", False, "w=1", 2, lambda s: {"w": s}, 2),
        ("saturable", False, "thin_film", 2, lambda s: {"kappa": s, "deps": 1j / s, "f_sat": 3}, 2),
        ("uniform", True, "thin_film", 2, lambda s: {"kappa": s, "deps": 1j / s}, 2),
        ("exponential", True, "weak", 2, lambda s: {"deps": 1j * s}, 2),
        ("1-x/thickness", True, "long_wavelength", 2, lambda s: {"kappa": s}, 2),
    ],
)
def test_the_error_falls_at_the_order_that_is_left_out(profile, film, regime, terms, scaled, order):
    d = so.derive(profile, film=film, positive=["w"] * ("w" in profile))
    form, point = d.limit(regime, terms), POINT | scaled(np.array([2e-3, 1e-3]))
    point |= {"thickness": 1.3, "eps_sub": 3.0} if film else {}
    errors = abs(form.evaluate(**point).Sigma / d.evaluate(**point).Sigma - 1)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.05)
    assert not form.Sigma.has(sp.Integral)


@pytest.mark.parametrize(
    ("profile", "polarization", "regime", "scaled"),
    [
        ("saturable", "p", "low_fluence", {"f_sat": [2e-3, 1e-3]}),
        ("combined", "s", "deep_saturation", {"f_sat": [1e4, 2e4], "f_tpa": 0.7, "kappa": 0.05}),
    ],
)
def test_a_correction_that_stays_an_integral_has_the_next_order(profile, polarization, regime, scaled):
    form = so.derive(profile, polarization=polarization).limit(regime, terms=2)
    errors = form.evaluate(**POINT | scaled, beta=0.5).error
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(("profile", "regime"), [("tpa", "high_fluence"), ("combined", "deep_saturation")])
def test_the_limits_of_high_fluence_verify(profile, regime):
    assert so.derive(profile).limit(regime).verify().passed


@pytest.mark.parametrize("shape", ["log(1+g*u)", "u/sqrt(1+g*u**2)", "u/(1+g*(1-u**2))**(3/2)"])
def test_an_area_that_has_a_closed_form_gets_it(shape):
    d = so.derive(shape)
    area = so.lambdify(so.explicit(d.limit("long_wavelength").Sigma))
    point = POINT | {"kappa": 1e-7, "g": 2.5, "n1": 1, "beta": 0}
    assert not d.limit("long_wavelength").Sigma.has(sp.Integral)
    assert area(**point) == pytest.approx(d.evaluate(**point).Sigma, rel=1e-5)


def test_a_uniform_film_gives_tinkhams_formula():
    change = so.explicit(so.derive("uniform", film=True).limit("long_wavelength").dt_over_t)
    values = {kappa: 0.01, deps: 30j, thickness: 2, n1: 1, eps_sub: 4, so.symbols.beta: 0}
    assert complex(change.subs(values)) == pytest.approx(3 / (3 + 0.01 * 30 * 2) - 1)


def test_a_film_has_no_bulk_limit():
    with pytest.raises(so.SymopticsError, match="back face"):
        so.derive("exponential", film=True).limit("bulk")


@pytest.mark.parametrize("terms", [1, 2])
def test_the_inverse_is_right_to_the_order_of_its_form(terms):
    d, sizes = so.derive("saturable"), np.array([2e-3, 1e-3])
    point = {"kappa": sizes, "eps": 4 + 1j, "f_sat": 3, "n1": 1, "beta": 0}
    inverse = d.limit("thin_film", terms).inverse
    assert Sigma in inverse.free_symbols
    found = so.lambdify(so.explicit(inverse))(Sigma=d.evaluate(deps=1j / sizes, **point).Sigma, **point)
    errors = abs(found * sizes / 1j - 1)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(terms, abs=0.05)


def test_a_limit_of_a_limit_approaches_its_parent():
    parent = so.derive("saturable").limit("long_wavelength")
    form, point = parent.limit("high_fluence"), POINT | {"f_sat": 1e8}
    assert form.Sigma.has(sp.log) and form.verify().passed
    assert form.evaluate(**point).Sigma == pytest.approx(parent.evaluate(**point).Sigma, rel=1e-6)


def test_the_general_form_becomes_that_of_any_shape_put_into_it():
    general = so.derive("general").limit("long_wavelength", 2).Sigma
    (shape,) = {call.func for call in general.atoms(sp.core.function.AppliedUndef)}
    special = general.replace(shape, sp.Lambda(x, sp.exp(-x))).doit()
    values = {kappa: 0.1, deps: 2j, so.symbols.eta: 2, so.symbols.eta1: 1}
    expected = so.derive("exponential").limit("long_wavelength", 2).Sigma
    assert complex(special.subs(values)) == pytest.approx(complex(expected.subs(values)), rel=1e-12)


@pytest.mark.parametrize("polarization", "sp")
def test_validity_takes_the_layers_exactly(polarization):
    d = so.derive("uniform", film=True, polarization=polarization)
    point = {"kappa": 1e-4, "eps": 4, "deps": 1e3j, "beta": 0.5, "thickness": 1, "eps_sub": 4}
    layers = {"above": [(2, 3e3)], "below": [(5, 2e3)]}
    assert abs(d.evaluate(**point, **layers).Sigma / d.evaluate(**point).Sigma - 1) > 0.1
    assert d.validity(d.limit("thin_film", 2), **point, **layers).errors["thin_film", 2] < 1e-5


def test_a_second_limit_states_what_it_is_expanded_in():
    form = so.derive("saturable", film=True).limit("long_wavelength").limit("high_fluence")
    assert form.conditions[-1].relation.lhs.args == (so.symbols.f_sat * sp.exp(-thickness),)
    assert not form.Sigma.has(sp.log)  # the film is saturated throughout, so this is Tinkham's formula


def test_a_trilogarithm_at_minus_one_is_written_with_zeta():
    form = so.derive("E/(1+E)", absorption="three_photon").limit({"f_3pa": 1, "kappa": 1}, 3)
    assert form.Sigma.has(sp.zeta(3)) and not form.Sigma.has(sp.dirichlet_eta)


def test_a_closed_form_too_long_to_read_stays_an_integral():
    form = so.derive("E", absorption="three_photon").limit("long_wavelength", 2)
    assert sp.count_ops(form.Sigma) < 100 and form.Sigma.has(sp.Integral)
    assert form.verify().passed


def test_nested_integrals_over_pieces_lambdify():
    form = so.derive("step(d - x)*u", polarization="p", positive=["d"]).limit("long_wavelength", 2)
    point = POINT | {"beta": 0.4, "d": 0.7}
    assert so.lambdify(form.Sigma)(**point) == pytest.approx(form.evaluate(**point).Sigma, rel=1e-10)
