"""The standard errors of a fit: those of the covariance, widened where χ² is far from a parabola."""

from collections.abc import Iterator, Sequence

import numpy as np

from symoptics._experiment.fit.minimize import LARGEST, held_at, real_parts
from symoptics._experiment.fit.variable_projection import Problem, Trial
from symoptics._experiment.inversion.newton_path import Array

VAGUE = 0.5
"""A fluence is not determined if its standard error is this share of it."""
_PLAUSIBLE = 9  # the rise of χ² at three standard errors of a parabola
_REACH = 4  # every plausible trial is made to lie within so many standard errors
_BY_CHANCE = 3  # standard deviations of the autocorrelation of white noise
_MOST_LAGS = 1000
_DISTANCES = _REACH * 1.2 ** np.arange(25)


def correlation_length(residuals: Array, spectrum: Array) -> float:
    """How many neighbouring rows of a spectrum count as one, as after a zero-padded Fourier transform.

    It is 1 + 2Σρₖ, over the autocorrelations up to the first that chance could explain (Box and Jenkins).
    """
    length, power = 1.0, np.sum(abs(residuals) ** 2)
    for lag in range(1, min(len(residuals), _MOST_LAGS)):
        products = (residuals[lag:] * residuals[:-lag].conj())[spectrum[lag:] == spectrum[:-lag]]
        if not (correlation := products.real.sum() / power) > _BY_CHANCE / np.sqrt(2 * len(residuals)):
            break
        length += 2 * float(correlation)
    return length


@np.errstate(all="ignore")
def standard_errors(
    problem: Problem, best: Trial, rivals: Sequence[Trial], variance: float, repeats: float
) -> tuple[Array, Array]:
    """Of the characteristic fluences, and of χ_F. `variance` is that of each part of a residual.

    So many neighbouring frequencies as `repeats` have the same noise, and count as one for what they share.
    """
    values, ceiling = problem.fluences(best.coordinates), best.cost + _PLAUSIBLE * variance * repeats
    deviations, of_chi_F = _from_covariance(problem, best, variance, repeats)
    errors = np.where(np.isinf(values), np.inf, deviations * values * (1 + values / problem.highest))
    plausible = [trial for trial in rivals if trial.cost < ceiling]
    for i in np.flatnonzero(errors < VAGUE * values):
        for step in (errors[i], -errors[i]):
            plausible += _along(problem, best, int(i), values[i] + step * _DISTANCES, ceiling)
    for trial in plausible:
        errors = np.fmax(errors, abs(problem.fluences(trial.coordinates) - values) / _REACH)
        errors[trial.coordinates >= LARGEST] = np.inf
        of_chi_F = np.fmax(of_chi_F, abs((trial.chi_F - best.chi_F).view(float)) / _REACH)
    return errors, of_chi_F.view(complex)


def _from_covariance(problem: Problem, best: Trial, variance: float, repeats: float) -> tuple[Array, Array]:
    """Of the coordinates, and of the two parts of each χ_F in turn."""
    of_residuals, of_chi_F = problem.derivatives(best)
    _, sizes, directions = np.linalg.svd(real_parts(of_residuals), full_matrices=False)
    # The covariance of the coordinates is variance * root @ root.T.
    root = np.sqrt(repeats) * directions.T / np.maximum(sizes, 1e-100)
    own, carried = 1 / problem.weights(best), of_chi_F @ root
    parts = np.column_stack([own + np.sum(part**2, axis=1) for part in (carried.real, carried.imag)])
    return np.sqrt(variance * np.sum(root**2, axis=1)), np.sqrt(variance * parts.ravel())


def _along(problem: Problem, trial: Trial, held: int, fluences: Array, ceiling: float) -> Iterator[Trial]:
    """The best trial at each of these fluences, until χ² passes the ceiling."""
    for coordinate in np.log1p(problem.highest / fluences[fluences > 0]):
        trial = held_at(problem, trial, held, min(coordinate, LARGEST))
        if not trial.cost < ceiling:
            return
        yield trial
