"""Reasons to doubt an inverted point."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symoptics._experiment.inversion.newton_path import Array, Response, Roots
from symoptics._model.profiles.profile import Profile

MAX_CONDITION = 100
FEWEST_FOR_DRUDE = 10  # frequencies


def ill_conditioned(response: Response, roots: Roots, uncertainty: Array | None) -> Array:
    """A 1% error in the pump-induced change, or rounding, would spoil deps; or its error bar is far from linear."""
    change, leverage = abs(roots.coefficient - response.unpumped), abs(roots.slope * roots.deps)
    doubtful = (roots.deps != 0) & ((change > MAX_CONDITION * leverage) | (roots.error > 1e-6 * leverage))
    if uncertainty is None:
        return doubtful
    for direction in (1, 1j, -1, -1j):
        shifted = roots.deps + direction * uncertainty
        slope = response.coefficient(*response.with_slope(shifted, guess=roots.slope / roots.coefficient)[:2])[1]
        doubtful |= np.isfinite(shifted) & ~(abs(slope / roots.slope - 1) < 0.5)
    return doubtful


def gain(profile: Profile, inputs: Mapping[str, Array], deps: Array, margin: Any) -> Array:
    """Im ε is below zero at some depth, by more than an error of `margin` in deps explains."""
    shape = profile.shape_at(profile.sample_depths(inputs, 24), inputs)
    local = inputs["eps"] + deps * shape
    return (local.imag < -(margin + 1e-9 * abs(deps)) * abs(shape) - 1e-12 * abs(inputs["eps"])).any(axis=0)


def jumps(kappa: Array, deps: Array, uncertainty: Array | None) -> Array:
    """Points of one spectrum that stand apart from both neighbours, or on either side of a step."""
    flagged = np.zeros(len(deps), bool)
    rows = np.flatnonzero(np.isfinite(deps))
    kappa, deps = kappa[rows].real, deps[rows]
    spacing = np.diff(kappa)
    if len(rows) < 4 or ((spacing > 0).any() and (spacing < 0).any()):
        return flagged
    noise = np.zeros(len(rows)) if uncertainty is None else np.nan_to_num(uncertainty[rows])
    # Both Δσ and ωΔσ must jump, so that the steep start of a 1/ω spectrum does not count.
    broken = _breaks(deps * kappa, noise * kappa, abs(spacing)) & _breaks(deps * kappa**2, 0 * noise, abs(spacing))
    before, after = np.append(False, broken), np.append(broken, False)
    lone = np.append(True, broken) & np.append(broken, True)
    flagged[rows] = lone | (before & ~np.roll(lone, 1)) | (after & ~np.roll(lone, -1))
    return flagged


def _breaks(values: Array, noise: Array, spacing: Array) -> Array:
    steps = abs(np.diff(values))
    usual = np.fmax(_nearby(steps), _nearby(steps / spacing) * np.where(spacing > 0, spacing, np.nan))
    size = np.maximum(abs(values[1:]), abs(values[:-1]))
    return (steps > 5 * usual) & (steps > 0.1 * size) & (steps > 6 * np.hypot(noise[1:], noise[:-1]))


def _nearby(values: Array) -> Array:
    """The lower median of up to three values on each side."""
    windows = np.delete(sliding_window_view(np.pad(values, 3, constant_values=np.nan), 7), 3, axis=1)
    count = np.count_nonzero(~np.isnan(windows), axis=1)
    return np.sort(windows)[np.arange(len(values)), (count - 1) // 2]


def drude_misfit(frequency: Array, sigma: Array) -> float:
    """The relative misfit of a few causal terms with real weights; NaN if the spectrum is too short to tell."""
    frequency, sigma = frequency[np.isfinite(sigma)], sigma[np.isfinite(sigma)]
    if len(sigma) < FEWEST_FOR_DRUDE or np.ptp(frequency) == 0 or not sigma.any():
        return np.nan
    s = -1j * frequency / np.sqrt(frequency.min() * frequency.max())
    rates = np.geomspace(abs(s).min() / 1.5, abs(s).max() * 1.5, 3)
    columns = np.column_stack([s**0, s, 1 / s, *(1 / (s + rate) for rate in rates), sigma / abs(sigma).max()])
    columns /= abs(columns[:, -1:]) + 0.1
    parts = np.concatenate([columns.real, columns.imag])
    terms, target = parts[:, :-1], parts[:, -1]
    return float(np.sqrt(np.mean((terms @ np.linalg.lstsq(terms, target)[0] - target) ** 2)))
