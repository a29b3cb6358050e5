"""Signs that a measurement was saved with the other time convention.

Conjugated data often imply gain. They also run the wrong way round: with exp(−iωt), each Drude or Lorentz term of a
conductivity, whatever its sign, turns anticlockwise in the complex plane as the frequency rises.
"""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from symoptics._base.errors import SymopticsWarning
from symoptics._lab.units import THZ, permittivity
from symoptics._measured.flags import gain
from symoptics._measured.measurement import Measurement
from symoptics._measured.roots import Array, Response, follow

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation


@np.errstate(all="ignore")
def warn_if_conjugated(derivation: "Derivation", measurement: Measurement, parameters: Mapping[str, Any]) -> None:
    """Warn if the data look unphysical as they are, and physical once conjugated."""
    given = {**measurement.inputs, **parameters}
    inputs = {name: np.broadcast_to(value, measurement.ratio.shape) for name, value in given.items()}
    eps, sigma = inputs["eps"], measurement._sigma
    sign = None
    if np.mean(eps.imag < -1e-3 * abs(eps)) > 0.5:
        sign = "the equilibrium medium has gain"
    elif sigma is not None and _turning(measurement, sigma) < 0:
        sign = "the equilibrium conductivity turns clockwise with frequency"
    else:
        gained, turning = _signs(derivation, measurement, inputs, measurement.ratio)
        media = [eps] if sigma is None else [eps, eps + permittivity(sigma.conj() - sigma, measurement.frequency * THZ)]
        for medium in media if gained > 0.25 or turning < 0 else ():
            other = _signs(derivation, measurement, inputs | {"eps": medium}, measurement.ratio.conj())
            if gained > 0.25 and other[0] < gained / 3 and other[1] >= 0:
                sign = "they imply gain, and their conjugate does not"
            elif turning < 0 <= other[1] and other[0] <= max(gained, 0.1):
                sign = "the photoconductivity turns clockwise with frequency"
    if sign:
        warnings.warn(
            f"the data look conjugated ({sign}); check --time-convention, which is "
            f"{measurement._record['time_convention']!r}: physics is exp(-iwt), and engineering is exp(+iwt), as in "
            "NumPy's FFT",
            SymopticsWarning,
            5,
        )


def _signs(
    derivation: "Derivation", measurement: Measurement, inputs: Mapping[str, Array], ratio: Array
) -> tuple[float, int]:
    """The share of points with clear gain or no root, and the way that the photoconductivity turns."""
    response = Response(derivation._evaluator.quietly, inputs, measurement.measured)
    roots = follow(response, ratio * response.unpumped)
    noise = 0 if measurement.uncertainty is None else np.nan_to_num(measurement.uncertainty)
    margin = 2 * noise * abs(response.unpumped / roots.slope) + 0.01 * abs(roots.deps)
    known = np.isfinite(ratio * response.unpumped)
    bad = gain(derivation._profile, inputs, roots.deps, margin) | np.isnan(roots.deps)
    return bad[known].sum() / max(known.sum(), 1), _turning(measurement, roots.deps * inputs["kappa"])


def _turning(measurement: Measurement, values: Array) -> int:
    """1 if the spectra clearly turn anticlockwise, −1 if clockwise, else 0: the sign of the area that they enclose."""
    votes = 0
    for rows in measurement._series:
        curve = values[rows][np.argsort(measurement.frequency[rows])]
        curve = curve[np.isfinite(curve)]
        if len(curve) < 8:
            continue
        curve = curve - curve.mean() if np.ptp(abs(curve - curve[0])) > 1e-3 * abs(curve).max() else 0 * curve
        area = (curve.conj() * np.roll(curve, -1)).imag.sum() / 2
        # Third differences are nearly all noise, with 20 times its variance in each of two parts.
        noise = np.pad(abs(np.diff(curve, 3)) / np.sqrt(40), (1, 2), mode="edge")
        noise = np.maximum(noise, np.sqrt(np.mean(noise**2)))
        scatter = np.linalg.norm(noise * abs(np.roll(curve, -1) - np.roll(curve, 1))) / 2
        if abs(area) > max(4 * scatter, 0.03 * abs(curve).max() ** 2):
            votes += np.sign(area)
    return int(np.sign(votes))
