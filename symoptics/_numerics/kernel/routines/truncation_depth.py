"""A look at the whole of a shape that is not rational, to find how deep an integration must start."""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, isfinite
from symoptics._numerics.kernel.routines.arithmetic import size_of
from symoptics._numerics.kernel.routines.depth_stepper import MAX_STEPS, SKIN
from symoptics._numerics.kernel.routines.power_series import TERMS, reach_within, variation
from symoptics._numerics.kernel.routines.shape_slots import FIRST_LEVEL, LEVELS, PEAK
from symoptics._numerics.kernel.routines.status import SINGULAR_SHAPE, SLOW_DECAY, SUCCESS, TOO_MANY_STEPS

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import shape_series

SURVEY_TERMS = 12
FARTHEST = 1e30


def survey_pass(shape: Complexes, start: float, total: float) -> tuple[int, float]:
    """Integrates a bound on |shape| towards the surface. Given the total, it notes where each level is passed."""
    series = complexes(TERMS)
    here = start
    trial = 0.5 * start
    mass = 0.0
    peak = 0.0
    for _ in range(MAX_STEPS):
        if here < SKIN:
            shape[PEAK] = complex(peak, 0.0)
            return SUCCESS, mass
        if trial < 1e-14 * here:
            return SINGULAR_SHAPE, mass
        length = min(trial, here)
        reach = shape_series(shape, complex(here, 0.0), complex(-length, 0.0), series, SURVEY_TERMS)
        if mass > 0.0:
            allowed = 30.0 * (size_of(series[0]) + size_of(series[1]) + mass / length)
            reach = reach_within(series, allowed, SURVEY_TERMS, reach)
        bound = variation(series, 0, SURVEY_TERMS, reach)
        if reach == 0.0 or not isfinite(bound):
            trial = 1e-3 * length
            continue
        threshold = 1e-19 * total
        for level in range(LEVELS):
            if mass <= threshold:
                shape[FIRST_LEVEL + level] = complex(here, mass)
            threshold *= 1e-10
        mass += bound * reach * length
        peak = max(peak, size_of(series[0]))
        here -= reach * length
        trial = 2.0 * reach * length
    return TOO_MANY_STEPS, mass


def survey(shape: Complexes) -> int:
    value = complexes(TERMS)
    start = FARTHEST
    for _ in range(100):
        reach = shape_series(shape, complex(start, 0.0), complex(-1e-3 * start, 0.0), value, SURVEY_TERMS)
        if reach > 0.0 and isfinite(variation(value, 0, SURVEY_TERMS, 1.0)):
            break
        start *= 0.4
    beyond = size_of(value[0]) * start
    status, total = survey_pass(shape, start, 0.0)
    if status != SUCCESS:
        return status
    if not beyond <= 1e-9 * total:
        return SLOW_DECAY
    status, _ = survey_pass(shape, start, total)
    for level in range(LEVELS):
        shape[FIRST_LEVEL + level] = shape[FIRST_LEVEL + level] + complex(0.0, 8.0 * beyond)
    return status
