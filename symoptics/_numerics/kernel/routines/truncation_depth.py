"""A look at the whole of a shape, piece by piece, to find how deep an integration must start.

The integral of |shape| is bounded from the deep end up. Each level is the depth beyond which less than a set share
of that integral lies: 1e-16 for the first, where the local polynomials start, and 1e-19 for the second. The
others serve where the pump is very strong or the medium has gain.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, isfinite
from symoptics._numerics.kernel.routines.arithmetic import size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, reach_within, variation
from symoptics._numerics.kernel.routines.shape_steps import FAILED_SHARE, MAX_STEPS, SHORTEST, SKIN, past_edge
from symoptics._numerics.kernel.routines.slots import COUNTS, DEPS, ETA, FIRST_LEVEL, FROZEN, KAPPA, LEVELS, PEAK
from symoptics._numerics.kernel.routines.status import SINGULAR_SHAPE, SLOW_DECAY, SUCCESS, TOO_MANY_STEPS

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FILM, FIRST_EDGE, PERIODIC, shape_series

ROUGH_TERMS = 12  # enough for a bound
FARTHEST = 1e30  # stands for infinite depth
FIRST_SHARE = 1e-16
SECOND_RATIO = 1e-3
LEVEL_RATIO = 1e-10
STEP_GROWTH = 30.0  # by how much the shape may rise over one step, so that the bound stays close
SLOW_TAIL = 1e-9  # the share of the integral that may lie beyond FARTHEST


def bound_piece(shape: Complexes, k: int, total: float, mass: float) -> tuple[int, float]:
    """Adds the bound on the integral over piece k to `mass`. Given the total, it notes where each level is passed."""
    series = complexes(TERMS)
    top = shape[FIRST_EDGE + k].real
    bottom = shape[FIRST_EDGE + k + 1].real
    here = bottom
    trial = 0.5 * bottom
    for _ in range(MAX_STEPS):
        if here - top < SKIN:
            return SUCCESS, mass
        if trial < SHORTEST * here:
            stalled = here
            here, trial = past_edge(here, top, bottom)
            if here == stalled:
                return SINGULAR_SHAPE, mass
            continue
        length = min(trial, here - top)
        formula = int(shape[FIRST_EDGE + k].imag)
        reach = shape_series(shape, formula, complex(here, 0.0), complex(-length, 0.0), series, ROUGH_TERMS)
        if mass > 0.0:
            allowed = STEP_GROWTH * (size_of(series[0]) + size_of(series[1]) + mass / length)
            reach = reach_within(series, allowed, ROUGH_TERMS, reach)
        bound = variation(series, 0, ROUGH_TERMS, reach)
        if reach == 0.0 or not isfinite(bound):
            trial = FAILED_SHARE * length
            continue
        threshold = FIRST_SHARE * total
        for level in range(LEVELS):
            if mass <= threshold:
                shape[FIRST_LEVEL + level] = complex(here, mass)
            threshold *= SECOND_RATIO if level == 0 else LEVEL_RATIO
        mass += bound * reach * length
        shape[PEAK] = complex(max(shape[PEAK].real, max(size_of(series[0]), bound / STEP_GROWTH)), 0.0)
        here = top if reach * length == here - top else here - reach * length
        trial = 2.0 * reach * length
    return TOO_MANY_STEPS, mass


def find_levels(shape: Complexes) -> tuple[int, float]:
    """Two passes: the first finds the whole integral, and the second the levels. Gives the status and the integral."""
    total = 0.0
    shape[PEAK] = 0j
    for _ in range(2):
        mass = 0.0
        for k in range(int(shape[COUNTS].real) - 1, -1, -1):
            status, mass = bound_piece(shape, k, total, mass)
            if status != SUCCESS:
                return status, mass
        total = mass
    return SUCCESS, total


def find_levels_from(shape: Complexes, start: float) -> int:
    """For a half-space, whose last piece is taken to end at `start`, or as deep as its formula does not overflow."""
    value = complexes(TERMS)
    last = FIRST_EDGE + int(shape[COUNTS].real)
    for _ in range(100):
        formula = int(shape[last - 1].imag)
        reach = shape_series(
            shape, formula, complex(start, 0.0), complex(-FAILED_SHARE * start, 0.0), value, ROUGH_TERMS
        )
        if (reach > 0.0 and isfinite(variation(value, 0, ROUGH_TERMS, 1.0))) or 0.4 * start <= shape[last - 1].real:
            break
        start *= 0.4
    shape[last] = complex(start, 0.0)
    beyond = size_of(value[0]) * start
    status, total = find_levels(shape)
    if status == SUCCESS and not beyond <= SLOW_TAIL * total:
        return SLOW_DECAY
    for level in range(LEVELS):
        shape[FIRST_LEVEL + level] = shape[FIRST_LEVEL + level] + complex(0.0, 8.0 * beyond)  # for a tail of x^(-9/8)
    return status


def find_truncation_depths(shape: Complexes) -> int:
    shape[FROZEN] = 0j
    if FILM:
        status, _ = find_levels(shape)
        return status
    else:
        start = FARTHEST
        if PERIODIC:  # oscillations can be followed only as deep as their envelope matters
            shape[FROZEN] = 1.0 + 0j
            status = find_levels_from(shape, start)
            shape[FROZEN] = 0j
            if status != SUCCESS:
                return status
            start = shape[FIRST_LEVEL + LEVELS - 1].real + 2.0 * shape[FIRST_EDGE + int(shape[COUNTS].real) - 1].real
        return find_levels_from(shape, start)


def truncation_level(shape: Complexes, medium: Complexes) -> complex:
    """The shallowest level beyond which the shape does not matter to this point."""
    kappa = medium[KAPPA].real
    chosen = 0j
    allowed = 100.0  # by how much the tail's effect may be magnified: the second level has that much to spare
    for level in range(1, LEVELS):
        chosen = shape[FIRST_LEVEL + level]
        lever = kappa * min(kappa * chosen.real, 1.0 / size_of(medium[ETA])) * size_of(medium[DEPS])
        if max(lever, exp(-2.0 * kappa * medium[ETA].imag * chosen.real)) < allowed:
            break
        allowed /= LEVEL_RATIO
    return chosen
