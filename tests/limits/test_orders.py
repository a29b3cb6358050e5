"""Every kind of expansion converges to Maxwell's equations at its stated order, or is refused."""

from dataclasses import replace

import pytest
import sympy as sp

import symoptics as so
from symoptics._numerics.verification.convergence_order import measure


@pytest.mark.parametrize(
    ("profile", "polarization", "regime", "terms", "order"),
    [
        ("exponential", "s", "thin_film", 6, 6),
        ("exponential", "s", "long_wavelength", 6, 6),
        ("exponential", "p", "thin_film", 1, 1),
        ("tpa", "s", "high_photoconductivity", 2, 2),
        ("exponential", "p", "bulk", 2, 2),
        ("saturable", "p", "weak", 2, 2),
        ("combined", "p", "long_wavelength", 1, 1),
        ("saturable", "s", "deep_saturation", 3, 3),
        ("saturable", "s", "kappa=1,eps=-2", 2, 4),
        ("saturable", "s", {"kappa": 1, "f_sat": 1}, 3, 3),
        ("g*u", "s", "g=1/2", 2, 1),
        ("x*exp(-x/w)", "s", "weak", 2, 2),
        ("u/(1+g*u+u**3)", "s", "long_wavelength", 2, 2),
        ("exp(-x**2)", "p", "weak", 1, 1),
        ("exp(-x**2)", "s", "bulk", 1, 2),  # flat at the surface, so the odd orders vanish
        ("(1-2*x**2)*exp(-x**2)", "s", "long_wavelength", 1, 1),  # no area, so the first order vanishes
    ],
)
def test_order_of_convergence(profile, polarization, regime, terms, order):
    form = so.derive(profile, polarization=polarization).limit(regime, terms)
    result = form.verify()
    assert result.passed, result
    assert result.expected == order and result.order == pytest.approx(order, abs=0.3)
    assert len(form.terms) == terms and all(step.checked for step in form.steps) and form.conditions


@pytest.mark.parametrize(("regime", "factor"), [("weak", "1001/1000"), ("high_photoconductivity", "21/20")])
def test_a_wrong_coefficient_fails(regime, factor):
    expansion = so.derive("exponential").limit(regime, 2)._expansion
    wrong = replace(expansion, terms=(expansion.terms[0], expansion.terms[1] * sp.Rational(factor)))
    result = measure(wrong, {})
    assert not result.passed and "FAILED" in str(result)


def test_a_last_order_that_exists_is_verified_without_the_next():
    form = so.derive("1/(1+x)**2").limit("long_wavelength")
    assert form.verify().passed


@pytest.mark.parametrize(
    ("profile", "regime", "terms", "reason"),
    [
        ("exponential", "kappa=1,deps=-2", 1, "whole wave equation survives"),
        ("saturable", "kappa=1,f_sat=-1", 1, "not uniform in depth"),
        ("tpa", "kappa=1,f_tpa=-1", 1, "not uniform in depth"),
        ("tpa", "kappa=-1,f_tpa=-1", 1, "no term of it is small"),
        ("u*(1-u)", "high_photoconductivity", 1, "turning point"),
        ("1/(1+x)**2", "long_wavelength", 2, "decays too slowly"),
        ("exp(-sqrt(x))", "bulk", 2, "no derivative"),
        ("exponential", "deep_saturation", 1, "does not have"),
        ("exponential", "week", 1, "did you mean 'weak'"),
        ("exponential", {"beta": 1}, 1, "cannot be scaled"),
        ("exponential", {"kappa": 0}, 1, "not zero"),
        ("exponential", "kappa=nan", 1, "whole number or a fraction"),
        ("exponential", "weak", 13, "from 1 to 12"),
        ("exponential", "weak", 1.5, "from 1 to 12"),
    ],
)
def test_refusals_say_why(profile, regime, terms, reason):
    with pytest.raises(so.SymopticsError, match=reason):
        so.derive(profile).limit(regime, terms)


def test_p_polarization_has_fewer_iterated_terms():
    with pytest.raises(so.SymopticsError, match="at most 5 terms"):
        so.derive("exponential", polarization="p").limit("weak", 6)


def test_a_scaling_and_its_name_are_one_form():
    d = so.derive("exponential")
    form = d.limit({"deps": -1, "kappa": 1})
    assert form.regime == "thin_film" and form.Sigma == d.limit("thin_film").Sigma


def test_shape_parameters_may_have_the_names_of_derived_quantities():
    point = {"kappa": 0.3, "eps": 3 + 1j, "deps": 0.1j}
    for regime in ("weak", "bulk"):
        clashing = (
            so.derive("u/(1+nu*u+I_1*u**2+s_1*x_1*u)").limit(regime, 2).evaluate(**point, nu=1, I_1=2, s_1=3, x_1=1)
        )
        plain = so.derive("u/(1+4*u+2*u**2)").limit(regime, 2).evaluate(**point)
        assert clashing.Sigma == pytest.approx(plain.Sigma, rel=1e-12)
