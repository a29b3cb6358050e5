"""The limits of Lopez, Sahota and Dodge, arXiv:2410.21496, as identities; and closed forms that go beyond them."""

import numpy as np
import pytest
import sympy as sp

import symoptics as so
from symoptics._experiment.lab.presets import TABLE_I
from symoptics._model.branches.root_near import RootNear

k0, depth, sigma, Z0, nbar, n1, angle = sp.symbols("k_0 Lambda Delta_sigma_s Z_0 nbar n1 theta_1")
F, F_sat, F_TPA, scale = sp.symbols("F F_sat F_TPA scale")
kappa, eps, deps, eta, eta1, f_sat, f_tpa = sp.symbols("kappa eps deps eta eta1 f_sat f_tpa")
SHEET = sigma * Z0 * depth
RHO_SQUARED = sp.I * sigma * Z0 / k0


def normal(form, expression):
    return form.laboratory(expression).subs({angle: 0, eta: nbar})


def same(left, right):
    return sp.cancel(left - right) == 0


def assert_sheet(form, sheet, values=()):
    """Sigma, r and t at normal incidence are those of a sheet of this conductance."""
    assert same(normal(form, form.Sigma).subs(values), sheet / (n1 + nbar))
    assert same(normal(form, form.r).subs(values), (n1 - nbar - sheet) / (n1 + nbar + sheet))
    assert same(normal(form, form.t).subs(values), 2 * n1 / (n1 + nbar + sheet))


def test_weak_eqs_49_to_51():
    assert_sheet(so.derive("exponential").limit("weak"), SHEET / (1 - 2 * sp.I * k0 * nbar * depth))


@pytest.mark.parametrize("regime", ["long_wavelength", "thin_film"])
def test_tinkham_eqs_52_to_54(regime):
    assert_sheet(so.derive("exponential").limit(regime), SHEET)


def test_eq_56_lacks_the_term_in_nu():
    form = so.derive("exponential").limit("thin_film", 2)
    printed, nu = 1 + sp.I / 2 * Z0 * k0 * sigma * depth**2, 2 * sp.I * k0 * nbar * depth
    assert_sheet(form, SHEET * (printed + nu))


def test_high_photoconductivity_eqs_59_to_61_and_the_next_term():
    d = so.derive("exponential")
    assert_sheet(d.limit("high_photoconductivity"), RootNear(RHO_SQUARED, sp.I))
    assert same(d.limit("high_photoconductivity", 2).terms[1], -(eta + sp.I / (4 * kappa)) / (eta1 + eta))


def test_bulk_eqs_66_to_68():
    assert_sheet(so.derive("exponential").limit("bulk"), RootNear(nbar**2 + RHO_SQUARED, nbar) - nbar)


def test_epstein_eq_83_with_the_sign_of_z0_corrected():
    step, peak, u0 = sp.symbols("step peak u0")
    Sigma = so.derive("step*u0*u/(1+u0*u) + peak*u0*u/(1+u0*u)**2").limit("long_wavelength").Sigma
    assert same(Sigma.subs(deps, 1), -sp.I * kappa * (step * sp.log(1 + u0) + peak * u0 / (1 + u0)) / (eta1 + eta))


def test_saturable_eqs_84_to_86():
    form, values = so.derive("saturable").limit("long_wavelength"), {sigma: scale * F / (F_sat + F)}
    sheet = scale * Z0 * depth * sp.log(1 + F / F_sat)
    assert same(form.laboratory(form.Sigma).subs(values), sheet / (n1 * sp.cos(angle) + eta))
    assert_sheet(form, sheet, values)


def test_tpa_eqs_87_to_89_with_n1_restored():
    form, values = so.derive("tpa").limit("long_wavelength"), {sigma: scale * F / F_TPA * (1 + F / F_TPA)}
    sheet = scale * Z0 * depth * F / F_TPA
    assert same(form.laboratory(form.Sigma).subs(values), sheet / (n1 * sp.cos(angle) + eta))
    assert_sheet(form, sheet, values)


def test_second_long_wavelength_terms():
    moments = {
        "saturable": -(1 + f_sat) * sp.polylog(2, -f_sat) / f_sat,
        "tpa": sp.log(1 + f_tpa) / (f_tpa * (1 + f_tpa)),
    }
    for name, moment in moments.items():
        term = so.derive(name).limit("long_wavelength", 2).terms[1]
        assert same(term, 2 * kappa**2 * eta * deps * moment / (eta1 + eta))


@pytest.mark.parametrize(
    ("name", "regime", "terms", "function"),
    [
        ("combined", "long_wavelength", 2, sp.polylog),
        *((name, "weak", 1, sp.hyper) for name in ("saturable", "tpa", "combined")),
        ("saturable", "deep_saturation", 2, sp.gamma),
    ],
)
def test_closed_forms_beyond_the_paper(name, regime, terms, function):
    Sigma = so.derive(name).limit(regime, terms).Sigma
    assert Sigma.has(function) and not Sigma.has(sp.Integral)


def test_six_weak_terms_are_the_taylor_series_of_the_bessel_ratio():
    nu = 2 * sp.I * kappa * eta
    point = {kappa: sp.Rational(2, 7), eta: sp.Rational(5, 3) * sp.I, eta1: 1}
    w = [((-(kappa**2)) ** k / sp.factorial(k) / sp.rf(1 - nu, k)).subs(point) for k in range(7)]
    wave, slope = (sp.Poly([k**power * w[k] for k in reversed(range(7))], deps) for power in (0, 1))
    Sigma = sp.Poly(so.derive("exponential").limit("weak", 6).Sigma.subs(point), deps)
    remainder = Sigma * wave - slope * (sp.I / kappa / (eta1 + eta)).subs(point)
    assert Sigma.degree() == 6 and all(sp.expand(remainder.nth(k)) == 0 for k in range(7))


def test_table_i_tinkham_is_far_off_and_the_weak_form_is_not():
    rows = [so.from_lab(preset=name) for name in TABLE_I]
    d = so.derive("exponential")
    errors = d.validity(**{name: np.array([row[name] for row in rows]) for name in rows[0]}).errors
    tinkham, weak = errors["long_wavelength", 1], errors["weak", 1]
    assert (round(100 * tinkham.min()), round(100 * tinkham.max())) == (5, 267)
    assert weak[:-1].max() < 0.007 < weak[-1]
