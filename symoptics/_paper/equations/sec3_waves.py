"""Sec. III: waves in a stratified medium, Eqs. (19)–(36), for μ = 1."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import I, cos

from symoptics._api.derivation import derive
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.maxwell import POLARIZATIONS, local_eps, system
from symoptics._model.symbols import beta, deps, eps, eta, eta1, kappa, n1
from symoptics._paper.claims import Claim
from symoptics._paper.lookup import differential_equation, in_variable, jet, stated
from symoptics._paper.paper_symbols import (
    COMMON,
    Z_0,
    Lambda,
    Phi,
    Sigma,
    generic,
    k_0,
    nbar,
    r,
    spelled,
    t,
    theta_1,
    z,
)

U, V, epsilon = (sp.Function(name)(z) for name in ("U", "V", "epsilon"))
Z_1, Z_2, theta_2, thetabar_2, rbar, tbar = sp.symbols("Z_1 Zbar_2 theta_2 thetabar_2 rbar tbar")
IMPEDANCES = {n1: Z_0 / Z_1, eta1: Z_0 / Z_1 * cos(theta_1), eps: (Z_0 / Z_2) ** 2, eta: Z_0 / Z_2 * cos(thetabar_2)}
COSINE = WaveRoot(eps + deps - beta**2) / WaveRoot(eps + deps)


def claims() -> Iterator[Claim]:
    yield from _fields()
    yield from _coefficients()


def _fields() -> Iterator[Claim]:
    medium = {epsilon: generic(4 + 2j, 2.3 + 0.1j, -1.7 + 3.1j), epsilon.diff(z): generic(-2 - 1j, 0.7j, 1.9)}
    claim = partial(Claim, setting=COMMON | jet(U) | medium | {V: generic(2 - 1j, 0.6 + 0.3j, -1.1j)})
    H_z, E_z = (system(name).normal.subs(local_eps, epsilon) * U for name in POLARIZATIONS)
    yield claim(19, "normal field, s", Z_0 * sp.Symbol("H_z"), -beta * U, H_z)
    yield claim(20, "normal field, p", sp.Symbol("E_z"), beta * U / epsilon, E_z)

    matrices = {"s": (1, epsilon - beta**2), "p": (epsilon, 1 - beta**2 / epsilon)}
    for offset, name in enumerate(POLARIZATIONS):
        maxwell, (upper, lower) = system(name), matrices[name]
        A, B = maxwell.at(epsilon)
        for field, printed, derived in ((U, upper * V, A * V), (V, lower * U, B * U)):
            topic = f"slope of {field.name}, {name}"
            yield claim(21 + offset, topic, field.diff(z), I * k_0 * printed, I * kappa / Lambda * derived)
        yield claim(23 + offset, f"harmonic wave, {name}", V / U, {"s": eta, "p": eta / nbar**2}[name], maxwell.Y2)
        wave = differential_equation(derive("exponential", polarization=name), "Wave equation")
        derived = sp.collect(spelled(in_variable(wave, U, Lambda), kappa), k_0**2 * U)
        printed = U.diff(z, 2) + k_0**2 * (epsilon - beta**2) * U
        yield claim(25 + offset, f"wave equation, {name}", None, printed, derived)
        slope = I * kappa / Lambda * A * V
        yield claim(27 + offset, f"field ratio, {name}", Phi, slope / (I * k_0 * upper * U), V / U)


def _coefficients() -> Iterator[Claim]:
    media = {Z_1: Z_0 / n1, Z_2: Z_0 / nbar, thetabar_2: sp.acos(eta / nbar), theta_2: sp.acos(COSINE)}
    c_1, c_2, cbar_2 = cos(theta_1), cos(theta_2), cos(thetabar_2)
    printed = {
        "s": (
            (Z_0 * c_1 - Z_1 * Phi) / (Z_0 * c_1 + Z_1 * Phi),
            2 * Z_0 * c_1 / (Z_0 * c_1 + Z_1 * Phi),
            Z_1 / Z_0 * (Z_2 * Phi - Z_0 * cbar_2) / (Z_2 * c_1 + Z_1 * cbar_2),
        ),
        "p": (
            (Z_1 * c_1 - Z_0 * Phi) / (Z_1 * c_1 + Z_0 * Phi),
            c_1 / c_2 * 2 * Z_0 * Phi / (Z_1 * c_1 + Z_0 * Phi),
            (Z_2 * c_2 - Z_0 * Phi) / (Z_1 * c_1 + Z_2 * cbar_2),
        ),
    }
    for offset, name in enumerate(POLARIZATIONS):
        maxwell, (printed_r, printed_t, printed_Sigma) = system(name), printed[name]
        d = derive("exponential", polarization=name)
        derived_Sigma = stated(d, "Sigma", "Boundary conditions").xreplace(d.definitions)
        derived_t, unpumped_t = maxwell.t(Phi, eps + deps), maxwell.t(maxwell.Y2, eps)
        surface = {Phi: generic(0.5 - 0.2j, 1.7 + 0.9j, 0.2 + 0.6j), rbar: maxwell.r(maxwell.Y2), tbar: unpumped_t}
        claim = partial(Claim, setting=COMMON | media | surface | {Sigma: derived_Sigma})

        yield claim(29 + 2 * offset, f"reflection, {name}", r, printed_r, maxwell.r(Phi))
        yield claim(30 + 2 * offset, f"transmission, {name}", t, printed_t, derived_t)
        yield claim(33, f"r from Σ, {name}", r, (rbar - Sigma) / (1 + Sigma), maxwell.r(Phi))
        # The derived t is t̄/(1 + Σ) times whatever is left, with the roots written as cosines.
        left_over = sp.factor(derived_t / unpumped_t * (1 + derived_Sigma))
        roots = {WaveRoot(eps + deps - beta**2): c_2 * WaveRoot(eps + deps), WaveRoot(eps - beta**2): eta}
        left_over = left_over.xreplace(roots).xreplace({WaveRoot(eps): Z_0 / Z_2}).xreplace(IMPEDANCES)
        yield claim(
            34,
            f"t from Σ, {name}",
            t,
            tbar / (1 + Sigma),
            tbar / (1 + Sigma) * left_over,
            note="The printed form holds for the ratio of the magnetic fields, and not for the t of Eq. (32).",
        )
        yield claim(
            35 + offset, f"Σ from Φ, {name}", Sigma, printed_Sigma, sp.factor(derived_Sigma.xreplace(IMPEDANCES))
        )

    mirror = sp.limit(stated(derive("exponential"), "r", "Boundary conditions"), Sigma, sp.oo)
    yield Claim(34, "r as Σ → ∞", r, sp.S.One, mirror, COMMON, in_text=True)
