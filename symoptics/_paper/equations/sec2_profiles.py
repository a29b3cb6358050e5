"""Sec. II: the depth profiles, Eqs. (1)–(18)."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import I, exp

from symoptics._api.derivation import derive
from symoptics._model.profiles.equivalent_models import F_gamma, gamma_bar, gamma_sat, omega_p, saturating_drude_rate
from symoptics._model.symbols import f_sat, f_tpa, u
from symoptics._paper.claims import Claim
from symoptics._paper.lookup import stated
from symoptics._paper.paper_symbols import (
    COMMON,
    F_TPA,
    F,
    F_sat,
    alpha,
    chi_F,
    dsigma,
    epsilon_0,
    generic,
    omega,
    sigmabar,
    spelled,
    z,
)

sigma, change, intensity, energy, ntilde, shape = sp.symbols("sigma Delta_sigma I E ntilde s")
I_s, R_p, beta_TPA = sp.symbols("I_s R_p beta_TPA")
decay = exp(-alpha * z)


def surface(profile: str) -> sp.Expr:
    """The derived Δσ_s."""
    return stated(derive(profile), "Delta_sigma_s")


def photoconductivity(profile: str) -> sp.Expr:
    """The derived Δσ at depth."""
    return surface(profile) * derive(profile).shape


def claims() -> Iterator[Claim]:
    yield from _profiles()
    yield from _saturating_rate()


def _profiles() -> Iterator[Claim]:
    setting = COMMON | {I_s: generic(2, 0.4, 3.1), beta_TPA: generic(0.5, 1.3, 0.7), R_p: generic(0.5, 0.2, 0.7)}
    claim = partial(Claim, setting=setting)
    S, T = F / F_sat, F / F_TPA

    def total(profile: str) -> sp.Expr:
        return sigmabar + photoconductivity(profile)

    yield claim(1, "exponential profile", sigma, sigmabar + chi_F * F * decay, total("exponential"))
    yield claim(2, "its surface value", dsigma, chi_F * F, surface("exponential"))
    yield claim(
        4, "saturable profile", sigma, sigmabar + chi_F * F_sat * S * decay / (1 + S * decay), total("saturable")
    )
    yield claim(5, "its surface value", sigma, sigmabar + chi_F * F_sat * S / (1 + S), sigmabar + surface("saturable"))

    pump = I_s * stated(derive("tpa"), "I").subs(f_tpa, beta_TPA * I_s / alpha)
    printed = I_s * decay / (1 + beta_TPA * I_s / alpha * (1 - decay))
    yield claim(7, "pump intensity under TPA", intensity, printed, pump)
    absorbed = T * (1 + T) * decay / (1 + T * (1 - decay)) ** 2
    density = (1 - R_p) * alpha * F * stated(derive("tpa"), "E")
    yield claim(8, "absorbed energy density", energy, (1 - R_p) * alpha * F_TPA * absorbed, density)
    yield claim(9, "TPA profile", sigma, sigmabar + chi_F * F_TPA * absorbed, total("tpa"))
    yield claim(10, "its surface value", dsigma, chi_F * F_TPA * T * (1 + T), surface("tpa"))

    filling = S * (1 + T)
    printed = sigmabar + chi_F * F_sat * filling * decay / ((1 + T * (1 - decay)) ** 2 + filling * decay)
    yield claim(11, "combined profile", sigma, printed, total("combined"))
    yield claim(12, "its surface value", dsigma, chi_F * F_sat * filling / (1 + filling), surface("combined"))
    yield claim(
        12,
        "limits of the combined profile",
        shape,
        decay / (1 + T * (1 - decay)) ** 2,
        spelled(derive("combined").shape.subs(f_tpa, 0), u, f_sat),
        in_text=True,
        note="These are the shapes as the ratio of the TPA fluence to the saturation fluence grows without bound. The "
        "text interchanges the two limits.",
    )


def _saturating_rate() -> Iterator[Claim]:
    mapping = saturating_drude_rate()
    filling = F / mapping.F_sat * decay
    drude = {omega_p: generic(5, 2.2, 7.1), gamma_bar: generic(1, 0.4, 2.9), gamma_sat: generic(3, 1.7, 0.8)}
    claim = partial(Claim, setting=COMMON | drude | {F_gamma: generic(2, 1.3, 0.9), ntilde: filling})
    ratio = (gamma_bar - gamma_sat) / (gamma_sat - I * omega)
    saturated = epsilon_0 * omega_p**2 / (gamma_bar - I * omega) * ratio
    derived = photoconductivity("saturable").xreplace({chi_F: mapping.chi_F, f_sat: F / mapping.F_sat})

    yield claim(15, "saturating scattering rate", change, saturated * ntilde / (1 + ntilde), derived)
    yield claim(16, "saturation variable of the Drude model", ntilde, F / F_gamma * ratio * decay, filling)
    yield claim(17, "saturated Drude photoconductivity", chi_F * F_sat, saturated, mapping.chi_F * mapping.F_sat)
    yield claim(17, "saturation fluence of the Drude model", F_sat, F_gamma / ratio, mapping.F_sat)
