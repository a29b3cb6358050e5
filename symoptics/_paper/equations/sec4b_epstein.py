"""Sec. IV B: the saturable and TPA profiles, as cases of Epstein's, Eqs. (69)–(89)."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import I, cos, exp, hyper, log

from symoptics._api.derivation import derive
from symoptics._model.symbols import deps, eta, eta1, f_tpa, kappa, n1, u
from symoptics._paper.claims import Case, Claim
from symoptics._paper.equations.sec2_profiles import photoconductivity, surface
from symoptics._paper.lookup import in_variable, jet, stated, wave_equation
from symoptics._paper.paper_symbols import (
    COMMON,
    F_TPA,
    NORMAL_INCIDENCE,
    TINY,
    Z_0,
    F,
    F_sat,
    Lambda,
    Phi,
    Rules,
    Sigma,
    alpha,
    at_normal_incidence,
    chi_F,
    dsigma,
    dsigma_sat,
    dsigma_TPA,
    epsilon_0,
    generic,
    k_0,
    nbar,
    omega,
    r,
    spelled,
    t,
    theta_1,
    z,
)

a, b, c, psi, u_0, z_0, f_peak, varsigma, vartheta = sp.symbols("a b c psi u_0 z_0 f_peak varsigma vartheta")
v = sp.Symbol("v")
"""The paper's u of this section, which is u₀ at the surface."""
U, change, gauss = sp.Function("U")(v), sp.Symbol("Delta_epsilon"), sp.Symbol("F")

_PEAK = vartheta**2 * u_0 / (1 + u_0) ** 2
_SURFACE = varsigma**2 * u_0 / (1 + u_0) + _PEAK
SHARES = {deps: _SURFACE, f_peak: _PEAK / _SURFACE}
NO_PEAK = Case("ϑ = 0, as for the saturable profile", {vartheta: sp.S.Zero})


def claims() -> Iterator[Claim]:
    free = {varsigma: generic(2 + 1j, 0.7 + 0.4j, 1.1 + 1.9j), vartheta: generic(1 + 0.5j, 1.6 - 0.3j, 0.4 + 0.9j)}
    place = {z_0: generic(0.4, -1.3, 1.1), u_0: exp(alpha * z_0), v: u_0 * u}
    setting = COMMON | free | place | SHARES | derive("epstein").definitions | jet(U)
    yield from _special_cases()
    yield from _solution(setting)
    yield from _long_wavelength(setting)
    yield from _thin_profiles()


def _special_cases() -> Iterator[Claim]:
    def epstein(step: sp.Expr, peak: sp.Expr, height: sp.Expr) -> sp.Expr:
        return step * height * u / (1 + height * u) + peak * height * u / (1 + height * u) ** 2

    scale, T = I / (omega * epsilon_0), F / F_TPA
    printed = epstein(scale * dsigma_sat, 0, F / F_sat)
    yield Claim(
        70, "saturable case of Epstein's profile", change, printed, scale * photoconductivity("saturable"), COMMON
    )
    printed = epstein(0, -scale * dsigma_TPA, -T / (1 + T))
    yield Claim(71, "TPA case of Epstein's profile", change, printed, scale * photoconductivity("tpa"), COMMON)


def _solution(setting: Rules) -> Iterator[Claim]:
    claim, d = partial(Claim, setting=setting), derive("epstein")
    bracket = eta**2 + varsigma**2 * v / (1 + v) + vartheta**2 * v / (1 + v) ** 2
    printed = v**2 * U.diff(v, 2) + v * U.diff(v) + kappa**2 * bracket * U
    yield claim(72, "Riemann's equation", None, printed, v**2 * in_variable(wave_equation(d), U, -v))

    forward = stated(d, "U").subs(eta, a / (I * kappa)) * u_0**-a
    backward = forward.subs(a, -a)
    yield claim(73, "backward wave", U, v**a * (1 + v) ** b * hyper((a + b + c, a + b - c), (1 + 2 * a,), -v), backward)
    yield claim(74, "forward wave", U, v**-a * (1 + v) ** b * hyper((b + c - a, b - c - a), (1 - 2 * a,), -v), forward)

    def exponents(combination: sp.Expr) -> sp.Expr:
        return sp.factor(sp.expand(combination.xreplace(d.definitions)).xreplace(SHARES))

    yield claim(75, "exponent a", a**2, -(kappa**2) * eta**2, exponents(a**2))
    yield claim(75, "exponent b", b * (b - 1), -(kappa**2) * vartheta**2, exponents(b * (b - 1)), hidden=NO_PEAK)
    yield claim(75, "exponent c", c**2, -(kappa**2) * (eta**2 + varsigma**2), exponents(c**2))
    deep = setting | {z: -Lambda * log(TINY)}
    yield claim(76, "backward wave at depth", U, exp(-I * k_0 * eta * (z - z_0)), backward, setting=deep)
    yield claim(77, "forward wave at depth", U, exp(I * k_0 * eta * (z - z_0)), forward, setting=deep)

    braces = b * u_0 / (u_0 + 1) - u_0 * ((a - b) ** 2 - c**2) / (1 - 2 * a) * psi
    yield claim(78, "field ratio", Phi, -I / kappa * (a - braces), d.Phi)
    above = hyper((-a + b + c + 1, -a - b - c + 1), (2 - 2 * a,), -u_0)
    printed = above / hyper((-a + b + c, -a + b - c), (1 - 2 * a,), -u_0)
    yield claim(79, "hypergeometric ratio", psi, printed, stated(d, "psi"), hidden=NO_PEAK)
    yield claim(80, "exact Σ", Sigma, I / (k_0 * Lambda * (n1 * cos(theta_1) + eta)) * braces, d.Sigma)

    # b(b − 1) → −b for the root that vanishes with κ.
    small_b = -exponents(b * (b - 1))
    yield claim(80, "exponent b as κ → 0", b, kappa**2 * vartheta**2, small_b, in_text=True, hidden=NO_PEAK)


def _long_wavelength(setting: Rules) -> Iterator[Claim]:
    d = derive("epstein")
    above, below = sp.fraction(stated(d, "psi"))
    yield Claim(81, "denominator of ψ as κ → 0", gauss, sp.S.One, below, setting | {kappa: TINY})
    yield Claim(82, "numerator of ψ as κ → 0", gauss, log(1 + u_0) / u_0, above, setting | {kappa: TINY})

    factor = -I * kappa / (eta1 + eta)
    integral = sp.expand((d.limit("long_wavelength").Sigma / factor).xreplace({log(1 + u_0): psi}))
    derived = sp.Add(*(sp.factor(integral.coeff(psi, n).xreplace(SHARES)) * log(1 + u_0) ** n for n in (0, 1)))
    height = exp(alpha * z_0)
    printed = varsigma**2 * log(1 + exp(-alpha * z_0)) + vartheta**2 * height / (1 + height)
    yield Claim(
        83,
        "long-wavelength limit of Σ",
        Sigma,
        spelled(factor, eta1) * printed,
        spelled(factor, eta1) * derived.subs(u_0, height),
        setting,
        hidden=Case("z₀ = 0, as at the saturation fluence", {z_0: sp.S.Zero}),
    )


def _thin_profiles() -> Iterator[Claim]:
    in_vacuum = Case("n₁ = 1", {n1: sp.S.One})
    cases = (
        (84, "saturable", dsigma_sat * Z_0 * Lambda * log(1 + F / F_sat), n1),
        (87, "tpa", dsigma_TPA * Lambda * Z_0 * F / F_TPA, 1),
    )
    for first, profile, sheet, printed_n1 in cases:
        form, name = derive(profile).limit("long_wavelength"), profile.replace("tpa", "TPA")
        setting = COMMON | {dsigma: surface(profile)}
        yield Claim(first, f"long-wavelength Σ, {name}", Sigma, sheet / (n1 * cos(theta_1) + eta), form.Sigma, setting)

        claim = partial(Claim, setting=setting | NORMAL_INCIDENCE)
        change = I * Z_0 / k_0 * surface(profile).subs(chi_F, dsigma_TPA / F_TPA)
        derived_r, derived_t = (
            spelled(at_normal_incidence(part).subs(deps, change), kappa, f_tpa) for part in (form.r, form.t)
        )
        printed = (printed_n1 - nbar - sheet) / (printed_n1 + nbar + sheet)
        yield claim(first + 1, f"long-wavelength r, {name}", r, printed, derived_r, hidden=in_vacuum)
        yield claim(first + 2, f"long-wavelength t, {name}", t, 2 * n1 / (n1 + nbar + sheet), derived_t)
