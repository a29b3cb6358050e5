"""The verdicts are computed. These are the ones to expect, from a separate reading of the paper."""

from dataclasses import replace

import pytest
import sympy as sp
from sympy import I, besselj, cos, exp, gamma, hyper, log, sqrt

from symoptics._model.symbols import beta, eta, kappa, n1, u
from symoptics._paper.audit import PREMISES, claims
from symoptics._paper.claims import Case, judge
from symoptics._paper.paper_symbols import (
    F_TPA,
    Z_0,
    F,
    F_sat,
    Lambda,
    Phi,
    alpha,
    chi_F,
    epsilon_0,
    k_0,
    nbar,
    omega,
    z,
)

a, b, c, k, nu, xi, Q, u_0, z_0, u_plus, varsigma, vartheta = sp.symbols(
    "a b c k nu xi Q u_0 z_0 u_+ varsigma vartheta"
)
rate, gamma_sat, F_gamma, Z_1, Z_2, theta_1, thetabar_2, dsigma_TPA = sp.symbols(
    "gammabar gamma_sat F_gamma Z_1 Zbar_2 theta_1 thetabar_2 Delta_sigma_TPA"
)
U, epsilon = sp.Function("U")(z), sp.Function("epsilon")(z)
ratio, sheet, height = F_TPA / F_sat, dsigma_TPA * Lambda * Z_0 * F / F_TPA, exp(alpha * z_0)

# The right form of each misprint, typed independently of the engine.
RIGHT = {
    "16": F / F_gamma * (gamma_sat - I * omega) / (rate - I * omega) * exp(-alpha * z),
    "17": F_gamma * (rate - I * omega) / (gamma_sat - I * omega),
    "26": U.diff(z, 2) - epsilon.diff(z) / epsilon * U.diff(z) + k_0**2 * (epsilon - beta**2) * U,
    "36": (Z_0 * Phi - Z_2 * cos(thetabar_2)) / (Z_1 * cos(theta_1) + Z_2 * cos(thetabar_2)),
    "44": -besselj(nu + 1, xi) + nu / xi * besselj(nu, xi),
    "46": (xi / 2) ** nu * (-1) ** k * (xi / 2) ** (2 * k) / (gamma(k + 1) * gamma(nu + k + 1)),
    "75": kappa**2 * vartheta**2,
    "79": hyper((-a + b + c + 1, -a + b - c + 1), (2 - 2 * a,), -u_0)
    / hyper((b + c - a, b - c - a), (1 - 2 * a,), -u_0),
    "83": -I
    * kappa
    * (varsigma**2 * log(1 + height) + vartheta**2 * height / (1 + height))
    / (n1 * cos(theta_1) + eta),
    "88": (n1 - nbar - sheet) / (n1 + nbar + sheet),
    "92": I * kappa**2 * chi_F * F_TPA * (F_TPA + F) / (F * omega * epsilon_0),
    "93": u**2 + (ratio - 2) * (1 + F_TPA / F) * u + (1 + F_TPA / F) ** 2,
    "94": (1 + F_TPA / F) * (1 - ratio / 2 + ratio / 2 * sqrt(1 - 4 / ratio)),
    "101": exp(I * k_0 * eta * z) * u_plus ** (I * kappa * eta),
    "below 12": (1 + F / F_sat) * u / (1 + F / F_sat * u),
    "below 34": sp.S.NegativeOne,
    "below 80": -(kappa**2) * vartheta**2,
    "below 99": -Q / u_plus,
}


def with_verdict(verdict):
    return [finding for finding in map(judge, claims()) if finding.verdict == verdict]


def first_corrected(place):
    return next(finding.claim for finding in with_verdict("corrected") if finding.claim.place == place)


def test_every_equation_is_checked_or_is_a_premise():
    checked = {claim.number for claim in claims() if not claim.in_text}
    assert sorted([*checked, *PREMISES]) == list(range(1, 102))


def test_the_corrections_are_the_known_misprints():
    found = [finding.claim.place for finding in with_verdict("corrected")]
    assert sorted(found) == sorted([*RIGHT, "34", "94"])  # Eq. (94) gives two points
    assert first_corrected("34").topic.endswith(", p")


def test_the_qualified_equations():
    assert [finding.claim.number for finding in with_verdict("qualified")] == [56, 58, 59, 60, 61, 65]


def test_where_a_misprint_has_no_effect():
    hidden = {finding.claim.place for finding in with_verdict("corrected") if finding.agrees_if}
    assert hidden == {"75", "79", "below 80", "83", "88", "93", "94"}


@pytest.mark.parametrize("place", RIGHT)
def test_the_right_form_is_confirmed(place):
    assert judge(replace(first_corrected(place), printed=RIGHT[place])).verdict == "confirmed"


def test_an_altered_formula_is_no_longer_confirmed():
    for finding in with_verdict("confirmed") + with_verdict("qualified"):
        altered = replace(finding.claim, printed=finding.claim.printed * (1 + sp.Rational(1, 10**12)))
        assert judge(altered).verdict == "corrected", finding.claim.place


def test_a_missing_constant_is_noticed():
    (claim,) = (claim for claim in claims() if claim.number == 53)
    for symbol in (Z_0, Lambda, n1):
        assert judge(replace(claim, printed=claim.printed.subs(symbol, 1))).verdict == "corrected"


def test_a_special_case_that_does_not_help_is_not_reported():
    claim = replace(first_corrected("88"), hidden=Case("n₁ = 2", {n1: sp.Integer(2)}))
    assert judge(claim).agrees_if == ""


def test_a_witness_can_be_recomputed_from_its_inputs():
    for finding in with_verdict("corrected") + with_verdict("qualified"):
        claim, witness = finding.claim, finding.witness
        values = {name: sp.sympify(value) for name, value in witness.inputs.items()}
        assert complex(claim.printed.xreplace(values)) == pytest.approx(witness.printed, rel=1e-10), claim.place
        assert complex(claim.derived.xreplace(values)) == pytest.approx(witness.derived, rel=1e-10), claim.place
        assert abs(witness.printed - witness.derived) > 0.01 * abs(witness.derived)
