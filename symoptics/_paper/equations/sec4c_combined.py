"""Sec. IV C: the combined profile, Eqs. (90)–(101)."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import I, exp, sqrt

from symoptics._api.derivation import derive
from symoptics._exact.special.heun import HeunG
from symoptics._model.symbols import deps, eta, f_sat, f_tpa, kappa, u
from symoptics._paper.claims import Case, Claim
from symoptics._paper.equations.sec2_profiles import photoconductivity, surface
from symoptics._paper.lookup import differential_equation, in_variable, jet, stated, wave_equation
from symoptics._paper.paper_symbols import (
    COMMON,
    F_TPA,
    F,
    F_sat,
    Lambda,
    Rules,
    chi_F,
    dsigma,
    epsilon_0,
    k_0,
    omega,
    spelled,
    z,
)

a, q, Q, zeta, u_plus, u_minus = sp.symbols("a q Q zeta u_+ u_-")
U, U_of_u, U_of_zeta, w = sp.Function("U")(z), sp.Function("U")(u), sp.Function("U")(zeta), sp.Function("f")(zeta)


def claims() -> Iterator[Claim]:
    d = derive("combined")
    change = spelled(spelled(deps * d.shape, deps).subs(dsigma, surface("combined")), f_sat, f_tpa)
    # The change of permittivity is Q·u/κ² over a monic quadratic.
    top, bottom = sp.fraction(sp.factor(change))
    quadratic = sp.Poly(bottom, u)
    strength = sp.factor(kappa**2 * top / (u * quadratic.LC()))
    monic = sum(sp.factor(part / quadratic.LC()) * u**power for (power,), part in quadratic.terms())
    setting = COMMON | {dsigma: surface("combined")} | d.definitions | {Q: strength, zeta: u / u_plus}
    for function in (U, U_of_u, U_of_zeta, w):
        setting |= jet(function)
    yield from _singular_points(setting, monic)
    yield from _heun_equation(setting)


def _singular_points(setting: Rules, monic: sp.Expr) -> Iterator[Claim]:
    claim, d = partial(Claim, setting=setting), derive("combined")
    wave = wave_equation(d)
    printed = U.diff(z, 2) + k_0**2 * (eta**2 + I * photoconductivity("combined") / (omega * epsilon_0)) * U
    yield claim(90, "wave equation", None, printed, in_variable(wave, U, Lambda))
    bracket = kappa**2 * eta**2 / u**2 + Q / (u * (u - u_plus) * (u - u_minus))
    printed = U_of_u.diff(u, 2) + U_of_u.diff(u) / u + bracket * U_of_u
    yield claim(91, "the same in u", None, printed, in_variable(wave, U_of_u, -u))
    yield claim(92, "strength Q of the potential", Q, kappa**2 * chi_F * F_TPA * (F_TPA - F) / F, setting[Q])

    ratio = F_TPA / F_sat
    printed = u**2 + (ratio - 2) * (1 + ratio) * u + (ratio + 1) ** 2
    saturating = Case("the fluence is the saturation fluence", {F: F_sat})
    yield claim(93, "quadratic for the singular points", None, printed, monic, hidden=saturating)
    equal = Case("the two characteristic fluences are equal", {F_TPA: F_sat})
    for point, sign, word in ((u_plus, 1, "first"), (u_minus, -1, "second")):
        printed = (1 + F_TPA / F) * (1 - ratio / 2 + sign * ratio / 2 * sqrt(1 - 4 * ratio))
        yield claim(94, f"{word} singular point", point, printed, _in_fluences(d.definitions[point]), hidden=equal)
    printed = (1 - ratio / 2 - ratio / 2 * sqrt(1 - 4 / ratio)) ** 2
    yield claim(98, "Heun's a", a, printed, d.definitions[a])


def _in_fluences(point: sp.Expr) -> sp.Expr:
    """A singular point in the paper's arrangement. The fluence ratios are positive, so they leave the root."""
    (root,) = (power for power in point.atoms(sp.Pow) if power.exp == sp.S.Half)
    slot, outside = sp.Dummy(), 1 + 1 / f_tpa
    inside = sp.expand(sp.cancel(point.subs(root, f_sat * slot) / outside))
    return spelled(outside * inside.subs(slot, sqrt(sp.expand(root.base / f_sat**2))), f_sat, f_tpa)


def _heun_equation(setting: Rules) -> Iterator[Claim]:
    claim, d = partial(Claim, setting=setting), derive("combined")
    standard, forward = differential_equation(d, "Standard form"), stated(d, "U")
    (heun,) = forward.atoms(HeunG)
    exponents = sp.cancel(zeta * standard.coeff(w.diff(zeta)))
    yield claim(96, "sum of the exponents", sp.Symbol("gamma"), heun.args[2] + heun.args[3] + 1, exponents)

    potential = Q / u_plus / (zeta * (zeta - 1) * (zeta - a))
    printed = (
        U_of_zeta.diff(zeta, 2) + U_of_zeta.diff(zeta) / zeta + (kappa**2 * eta**2 / zeta**2 + potential) * U_of_zeta
    )
    yield claim(97, "wave equation in ζ", None, printed, in_variable(wave_equation(d), U_of_zeta, -zeta))
    order = 2 * I * kappa * eta
    yield claim(
        99, "Heun's equation", None, w.diff(zeta, 2) + (1 - order) / zeta * w.diff(zeta) + potential * w, standard
    )

    # Heun's equation has −q/[ζ(ζ − 1)(ζ − a)] where the wave equation has its potential.
    points = {point: d.definitions[point] for point in (u_plus, u_minus)}
    multiple = spelled(
        spelled(d.definitions[q] * u_plus, deps).subs(dsigma, surface("combined")).subs(points), f_sat, f_tpa
    )
    yield claim(99, "Heun's q", q, Q / u_plus, sp.cancel(sp.expand(multiple / setting[Q])) * Q / u_plus, in_text=True)

    scale = u_plus ** (I * kappa * eta)
    printed = zeta ** (-I * kappa * eta) * HeunG(a, q, 0, -order, 1 - order, 0, zeta)
    # The paper's carrier is a constant times the engine's.
    yield claim(100, "forward wave", U, printed, forward * zeta ** (-I * kappa * eta) * u ** (I * kappa * eta))
    carrier = forward.subs(heun, 1).subs(u ** (-I * kappa * eta), exp(I * k_0 * eta * z))
    note = "The constant factor cancels in Φ, so no coefficient depends on it or on its branch."
    yield claim(
        101, "forward wave at depth", zeta ** (-I * kappa * eta), exp(I * k_0 * eta * z), scale * carrier, note=note
    )
