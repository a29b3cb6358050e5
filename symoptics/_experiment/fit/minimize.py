"""The minimum of χ² over the characteristic fluences, with no starting values."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from symoptics._base.errors import ComputationError
from symoptics._experiment.fit.variable_projection import Problem, Trial
from symoptics._experiment.inversion.newton_path import Array

LARGEST = float(np.log1p(1e5))
"""The bound on a coordinate: the highest fluence is at most 10⁵ times a characteristic one."""
_GRID = np.log1p([0.2, 1, 3, 10, 40, 300, 5000])
_STARTS = 3
_MAX_TRIALS = 100


def search(problem: Problem, count: int) -> tuple[Trial, list[Trial]]:
    """The best trial, and its rivals: the other minima, and the best with each coordinate held at each bound."""
    scan = [problem.solve(np.array(point)) for point in itertools.product(_GRID, repeat=count)]
    starts = sorted((trial for trial in scan if np.isfinite(trial.cost)), key=_cost)[:_STARTS]
    if not starts:
        raise ComputationError("the model could not be computed at any of the trial fluences")
    rivals = [_refined(problem, start, range(count)) for start in starts]
    best = min(rivals, key=_cost)
    rivals += [held_at(problem, best, i, bound) for i in range(count) for bound in (0, LARGEST)]
    lowest = min(rivals, key=_cost)
    return (best if lowest is best else _refined(problem, lowest, range(count))), rivals


def _cost(trial: Trial) -> float:
    return trial.cost


def held_at(problem: Problem, near: Trial, held: int, value: float) -> Trial:
    """The best trial that has this value for one coordinate."""
    coordinates = near.coordinates.copy()
    coordinates[held] = value
    return _refined(problem, problem.solve(coordinates), [i for i in range(len(coordinates)) if i != held])


def _refined(problem: Problem, start: Trial, varied: Sequence[int]) -> Trial:
    if not varied or not 0 < start.cost < np.inf:
        return start
    places, best, latest = list(varied), start, start

    def trial_at(values: Array) -> Trial:
        nonlocal best, latest
        if not np.array_equal(values, latest.coordinates[places]):
            coordinates = start.coordinates.copy()
            coordinates[places] = values
            latest = problem.solve(coordinates, best.chi_F)
            best = min(best, latest, key=_cost)
        return latest

    with np.errstate(all="ignore"):
        least_squares(
            lambda values: real_parts(trial_at(values).residuals),
            start.coordinates[places],
            lambda values: real_parts(problem.derivatives(trial_at(values))[0][:, places]),
            bounds=(0, LARGEST),
            ftol=1e-9,
            xtol=1e-12,
            gtol=None,
            max_nfev=_MAX_TRIALS,
        )
    return best


def real_parts(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])
