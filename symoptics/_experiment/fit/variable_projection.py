"""The least-squares problem of a fluence series, with χ_F eliminated frequency by frequency (variable projection).

What is left depends on one coordinate for each characteristic fluence: log(1 + F_max/F_sat), say. It is zero where
the effect is absent, so that case is an ordinary point of the search.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symoptics._experiment.inversion.forward_model import Forward
from symoptics._experiment.inversion.newton_path import Array, Response, follow
from symoptics._experiment.lab.excitation import surface_gain
from symoptics._experiment.units import S_PER_CM, THZ, permittivity

_MAX_STEPS = 40
_DIFFERENCE = 1e-6
_ABSENT = 1e-9


@dataclass(frozen=True)
class Trial:
    """The best χ_F for given coordinates. Residuals are model less data, over the uncertainty."""

    coordinates: Array
    chi_F: Array
    residuals: Array
    slopes: Array
    """The derivative of each residual with respect to its χ_F."""

    @property
    def cost(self) -> float:
        """χ², which is infinite if a point could not be computed."""
        total = float(np.vdot(self.residuals, self.residuals).real)
        return total if np.isfinite(total) else np.inf


class Problem:
    """`rows` has the frequency in THz, the fluence in mJ/cm², the ratio, its uncertainty and its whole turns.

    Rows with the same "shared" frequency have one χ_F.
    `inputs` holds each of the `free` shape parameters at its least value.
    """

    def __init__(
        self,
        forward: Forward,
        inputs: Mapping[str, Array],
        rows: Mapping[str, Array],
        measured: str,
        free: Sequence[str],
    ) -> None:
        self._forward, self._inputs, self._measured, self._free = forward, inputs, measured, free
        self._fluence, self._ratio, self._uncertainty = rows["fluence"], rows["ratio"], rows["uncertainty"]
        self._turns = rows["turns"] if measured == "t" else 0
        self.frequency, self._group = np.unique(rows["shared"], return_inverse=True)
        self.highest = float(self._fluence.max())
        self._linear = permittivity(self._fluence * S_PER_CM, rows["frequency"] * THZ)

    def fluences(self, coordinates: Array) -> Array:
        """The characteristic fluences; infinite for an effect that is absent."""
        ratios = np.expm1(coordinates)
        return np.where(ratios > _ABSENT, self.highest / np.maximum(ratios, _ABSENT), np.inf)

    def parameters(self, coordinates: Array) -> dict[str, Array]:
        """The free shape parameters of each row."""
        share = self._fluence / self.highest
        return {
            name: self._inputs[name] + share * np.expm1(value)
            for name, value in zip(self._free, coordinates, strict=True)
        }

    @np.errstate(all="ignore")
    def solve(self, coordinates: Array, start: Array | None = None) -> Trial:
        """By Gauss-Newton steps, from `start`, or else from the inversion of each row."""
        response, basis = self._model(coordinates)
        chi_F = self._inverted(response, basis) if start is None else start
        residuals, slopes = self._residuals(response, basis, chi_F)
        damping = np.ones(len(chi_F))
        for _ in range(_MAX_STEPS):
            cost, weight = self._sums(abs(residuals) ** 2), self._sums(abs(slopes) ** 2)
            step = -damping * self._sums(slopes.conj() * residuals) / weight
            moving = (weight * abs(step) ** 2 > 1e-11 * cost) & (abs(step) > 1e-13 * abs(chi_F)) & (damping > 1e-4)
            if not moving.any():
                break
            tried = np.where(moving, chi_F + step, chi_F)
            new_residuals, new_slopes = self._residuals(response, basis, tried)
            better = self._sums(abs(new_residuals) ** 2) < cost
            chi_F = np.where(better, tried, chi_F)
            residuals = np.where(better[self._group], new_residuals, residuals)
            slopes = np.where(better[self._group], new_slopes, slopes)
            damping = np.where(better, np.minimum(2 * damping, 1), np.where(moving, damping / 4, damping))
        return Trial(np.array(coordinates), chi_F, residuals, slopes)

    @np.errstate(all="ignore")
    def derivatives(self, trial: Trial) -> tuple[Array, Array]:
        """Of the residuals and of χ_F, with respect to each coordinate (the last axis), as χ_F follows its optimum."""
        of_residuals = np.zeros((len(trial.residuals), len(self._free)), complex)
        of_chi_F = np.zeros((len(trial.chi_F), len(self._free)), complex)
        for i, shift in enumerate(_DIFFERENCE * np.eye(len(self._free))):
            shifted = self._residuals(*self._model(trial.coordinates + shift), trial.chi_F)[0]
            partial = np.nan_to_num(shifted - trial.residuals) / _DIFFERENCE
            of_chi_F[:, i] = -self._sums(trial.slopes.conj() * partial) / self.weights(trial)
            of_residuals[:, i] = partial + trial.slopes * of_chi_F[self._group, i]
        # Where the data have no hold on χ_F, as in an opaque layer, these are 0/0.
        return np.where(np.isfinite(of_residuals), of_residuals, 0), np.where(np.isfinite(of_chi_F), of_chi_F, 0)

    def weights(self, trial: Trial) -> Array:
        """One over the variance of each part of χ_F, at fixed coordinates."""
        return self._sums(abs(trial.slopes) ** 2)

    def _model(self, coordinates: Array) -> tuple[Response, Array]:
        """The response to deps, and deps for a unit χ_F."""
        inputs = {**self._inputs, **self.parameters(coordinates)}
        response = self._forward.response(inputs, self._measured)
        return response, self._linear * surface_gain(self._forward.profile, inputs)

    def _residuals(self, response: Response, basis: Array, chi_F: Array) -> tuple[Array, Array]:
        value, slope = response.coefficient(*response.with_slope(chi_F[self._group] * basis)[:2])
        scale = response.unpumped * self._uncertainty
        return (value - self._ratio * response.unpumped) / scale, slope * basis / scale

    def _inverted(self, response: Response, basis: Array) -> Array:
        roots = follow(response, self._ratio * response.unpumped, self._turns)
        weights = np.where(np.isnan(roots.deps), 0, abs(roots.slope / response.unpumped / self._uncertainty) ** 2)
        total = self._sums(weights * basis.conj() * np.nan_to_num(roots.deps))
        return np.nan_to_num(total / self._sums(weights * abs(basis) ** 2))

    def _sums(self, values: Array) -> Any:
        """Over the rows of each frequency."""
        if np.iscomplexobj(values):
            return self._sums(values.real) + 1j * self._sums(values.imag)
        return np.bincount(self._group, values)
