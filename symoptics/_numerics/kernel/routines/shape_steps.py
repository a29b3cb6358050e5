"""The shape along one step, as a power series that is checked at its far end."""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, converged_reach, series_value, variation

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import shape_series

MAX_STEPS = 20000  # in one smooth piece
SKIN = 1e-24  # so near the surface counts as there, which lets a shape such as sqrt(x) have a branch point at it
SHORTEST = 1e-14  # a step this short beside its depth has met a singular point
SLIVER = 2e-13  # of its depth: what is left out beside the edge of a piece, if it has a branch point there
FAILED_SHARE = 1e-3  # of a step on which a series overflowed, to be tried next
MISMATCH = 1e-11  # of the peak; a series that misses the shape by more has passed over something
NEGLIGIBLE = 1e-3  # of the peak; a smaller part of the shape is held to this size, and not to its own


def shape_step(
    shape: Complexes, formula: int, here: complex, step: complex, negligible: float, peak: float, out: Complexes
) -> tuple[float, float]:
    """The shape's series. Gives the part of the step that it covers, and how far it is off at the end of that part."""
    end = complexes(TERMS)
    reach = converged_reach(out, negligible, shape_series(shape, formula, here, step, out, TERMS))
    for _ in range(8):
        if reach == 0.0:
            break
        _ = shape_series(shape, formula, here + reach * step, step, end, 1)
        mismatch = size_of(series_value(out, TERMS, complex(reach, 0.0)) - end[0])
        # Rounding alone moves the end of the step by a part in 1e16 of the depth.
        slack = 64.0 * ROUNDOFF * size_of(here) * variation(out, 1, TERMS, reach) / (reach * size_of(step))
        if mismatch <= MISMATCH * (peak + size_of(end[0])) + slack:
            return reach, mismatch
        reach *= 0.5
    return 0.0, 0.0


def past_edge(here: float, top: float, bottom: float) -> tuple[float, float]:
    """Where steps have stalled beside an edge, a depth and a step from which to go on. Elsewhere the depth stays."""
    if here - top < SLIVER * top:
        return top, here
    if here == bottom:
        return bottom - SLIVER * bottom, SLIVER * bottom
    return here, 0.0


def meets_pole(shape: Complexes, depth: float) -> bool:
    """Whether the shape alone, with no wave in it, stops the steps."""
    series = complexes(TERMS)
    here = depth
    length = depth
    for _ in range(MAX_STEPS):
        if here <= 0.0 or length < SHORTEST * here:
            break
        reach = shape_series(shape, 0, complex(here, 0.0), complex(-length, 0.0), series, 12)
        here -= reach * length
        length = min(here, max(2.0 * reach, FAILED_SHARE) * length)
    return here > 0.0 and length < SHORTEST * here
