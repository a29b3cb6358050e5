"""Uniform layers before and behind the excited medium, by their characteristic matrices.

Born and Wolf, Principles of Optics, Sec. 1.6.2. A layer's matrix has determinant 1, so the difference of two values of
Φ = V/U crosses it divided by the two factors by which U grows, and an error in Φ by the square of that factor.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.inputs import Layer
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF

ROUNDING = 4 * ROUNDOFF  # of one admittance


class Crossed(NamedTuple):
    Phi: Any
    """Before the layers."""
    log_growth: Any
    """Of U, on the way up."""
    error: Any
    """The rounding of Phi."""


def admittance(eps: Any, beta: Any, polarization: str) -> Any:
    return wave_root(eps - beta**2) / (eps if polarization == "p" else 1)


def through(layers: Sequence[Layer], Phi: Any, inputs: Mapping[str, Any], polarization: str) -> Crossed:
    """From V/U behind the layers."""
    log_growth, error = 0j, ROUNDING * abs(Phi)
    for eps, thickness in reversed(layers):
        eta, A = wave_root(eps - inputs["beta"] ** 2), eps if polarization == "p" else 1
        eta, step = np.where(eta.imag < 0, -eta, eta), 1j * inputs["kappa"] * thickness  # so that no entry overflows
        half = np.expm1(2 * step * eta) / 2
        length = np.where(eta == 0, step, half / eta)
        U, V = 1 + half - A * length * Phi, (1 + half) * Phi - eta / A * half
        echo = abs((1 + 2 * half) / U**2)
        phase_error = abs(step * (A * Phi**2 - eta**2 / A)) * echo
        rounding = (abs(Phi) * (1 + abs(half)) + abs(eta / A * half) + abs(V / U) * (1 + abs(half) + abs(U))) / abs(U)
        Phi, log_growth = V / U, log_growth + np.log(U) - step * eta
        error = error * echo + ROUNDING * (rounding + phase_error)
    return Crossed(Phi, log_growth, error)


def behind(below: Sequence[Layer], inputs: Mapping[str, Any], polarization: str) -> Crossed:
    """At the back face of a film."""
    return through(below, admittance(inputs["eps_sub"], inputs["beta"], polarization), inputs, polarization)


def covered(
    bare: Sequence[Any], Phi_bar: Any, above: Sequence[Layer], inputs: Mapping[str, Any], polarization: str
) -> list[Any]:
    """Sigma, r, t, t_far, Phi and the error, from those of the bare medium and its Phi with no pump."""
    Sigma, _, t, t_far, Phi, error = bare
    Y1 = admittance(inputs["n1"] ** 2, inputs["beta"], polarization)
    pumped, unpumped = (through(above, start, inputs, polarization) for start in (Phi, Phi_bar))
    shift = Sigma * (Y1 + Phi_bar) * np.exp(-pumped.log_growth - unpumped.log_growth)
    lit = (Y1 + Phi) / (Y1 + pumped.Phi) * np.exp(-pumped.log_growth)
    top_Sigma = shift / (Y1 + unpumped.Phi)
    # An error in Phi acts through U's growth too, and a resonance of the cover magnifies it.
    resonance = abs(np.exp(unpumped.log_growth - pumped.log_growth))
    sharpness = abs(np.exp(-2 * unpumped.log_growth) * (Y1 + Phi_bar) / (Y1 + unpumped.Phi))
    phase = sum(abs(inputs["kappa"] * d * np.sqrt(abs(eps) + inputs["beta"] ** 2)) + 2 for eps, d in above)
    rounding = (pumped.error + unpumped.error) / abs(Y1 + unpumped.Phi) + ROUNDING * phase
    top_error = error * (1 + resonance + 2 * sharpness) + 4 * rounding * (1 + resonance)
    return [top_Sigma, (Y1 - pumped.Phi) / (Y1 + pumped.Phi), t * lit, t_far * lit, pumped.Phi, top_error]


def unpumped_admittance(back: Any, inputs: Mapping[str, Any], polarization: str) -> Any:
    """Φ̄ of a half-space, or of a film with V/U = `back` behind it."""
    if back is None:
        return admittance(inputs["eps"], inputs["beta"], polarization)
    return through([Layer(inputs["eps"], inputs["thickness"])], back, inputs, polarization).Phi


def covered_Sigma(Sigma: Any, film: bool, above: Sequence[Layer], inputs: Mapping[str, Any], polarization: str) -> Any:
    """From that of the bare medium alone."""
    Phi_bar = unpumped_admittance(behind((), inputs, polarization).Phi if film else None, inputs, polarization)
    Phi = Phi_bar + Sigma * (admittance(inputs["n1"] ** 2, inputs["beta"], polarization) + Phi_bar)
    return covered([Sigma, 0, 0, 0, Phi, 0], Phi_bar, above, inputs, polarization)[0]


@np.errstate(all="ignore")
def equivalent_substrate(below: Sequence[Layer], inputs: Mapping[str, Any], polarization: str) -> Any:
    """The permittivity of a half-space that reflects as these layers and their substrate do; NaN if there is none."""
    Y, beta = behind(below, inputs, polarization).Phi, inputs["beta"]
    root = np.sqrt(1 - (2 * Y * beta) ** 2)
    candidates = [Y**2 + beta**2] if polarization == "s" else [(1 + sign * root) / (2 * Y**2) for sign in (1, -1)]
    fitting = [abs(admittance(eps, beta, polarization) - Y) < abs(Y) / 2 for eps in candidates]
    return np.select(fitting, candidates, np.nan)
