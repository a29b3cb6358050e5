"""What is done once for a set of shape parameters."""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, isfinite
from symoptics._numerics.kernel.routines.arithmetic import size_of
from symoptics._numerics.kernel.routines.local_polynomials import make_polynomials
from symoptics._numerics.kernel.routines.power_series import TERMS
from symoptics._numerics.kernel.routines.slots import (
    COUNTS,
    FIRST_LEVEL,
    FIRST_POLE,
    LEVELS,
    PEAK,
    RATE,
    SUBSTRATE,
    SURFACE,
    THICKNESS,
)
from symoptics._numerics.kernel.routines.status import ILLEGAL_SHAPE, SHAPE_OUT_OF_RANGE, SINGULAR_SHAPE, SUCCESS
from symoptics._numerics.kernel.routines.truncation_depth import FARTHEST, find_truncation_depths

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import (
        BREAKS,
        CONTINUED,
        FILM,
        FIRST_EDGE,
        POLES,
        TABLE,
        break_depths,
        formula_at,
        legal_parameters,
        rational_shape,
        shape_constants,
        shape_poles,
        shape_series,
    )

SLOWEST_RATE = 1e-30
SPLIT_ROOT = 1e-7  # rounding splits a double root by this much
JUST_INSIDE = 1e-100  # stands for x = 0, where a shape such as sin(x)/x has only a limit
SPIKE = 1e3  # a shape that is so many times its peak at the surface has a pole there


def prepare_rational_shape(parameters: Complexes, shape: Complexes) -> int:
    if not legal_parameters(parameters):
        return ILLEGAL_SHAPE
    in_range = shape_constants(parameters, shape)
    if not (in_range and shape[RATE].imag == 0.0 and shape[RATE].real > SLOWEST_RATE):
        return SHAPE_OUT_OF_RANGE
    if POLES > 0:
        shape_poles(shape)
        for j in range(POLES):
            if CONTINUED and shape[FIRST_POLE + j].imag == 0.0 and shape[FIRST_POLE + j].real > 1.0 + SPLIT_ROOT:
                return SINGULAR_SHAPE
    return SUCCESS if isfinite(size_of(rational_shape(shape, 1.0, 0.0))) else SINGULAR_SHAPE


def find_edges(parameters: Complexes, shape: Complexes, end: float) -> None:
    """Sorts the breaks that lie inside the medium, and notes which formula holds below each."""
    if BREAKS > 0:
        breaks = complexes(BREAKS)
        break_depths(parameters, breaks)
    top = 0.0
    for k in range(BREAKS + 1):
        bottom = end
        for j in range(BREAKS):
            if breaks[j].imag == 0.0 and breaks[j].real > top and breaks[j].real < bottom:
                bottom = breaks[j].real
        shape[FIRST_EDGE + k] = complex(top, float(formula_at(parameters, min(0.5 * (top + bottom), 2.0 * top + 1.0))))
        shape[FIRST_EDGE + k + 1] = complex(bottom, 0.0)
        shape[COUNTS] = complex(float(k + 1), 0.0)
        if bottom == end:
            break
        top = bottom


def prepare_any_shape(parameters: Complexes, shape: Complexes) -> int:
    """The parameters of a film begin with its thickness and its substrate. A table is in `shape` already."""
    if not legal_parameters(parameters):
        return ILLEGAL_SHAPE
    end = FARTHEST
    if FILM:
        shape[THICKNESS] = parameters[0]
        shape[SUBSTRATE] = parameters[1]
        end = parameters[0].real
    if TABLE:
        for level in range(LEVELS):
            shape[FIRST_LEVEL + level] = complex(min(end, shape[FIRST_EDGE + int(shape[COUNTS].real)].real), 0.0)
        return SUCCESS
    else:
        if not shape_constants(parameters, shape):
            return SHAPE_OUT_OF_RANGE
        find_edges(parameters, shape, end)
        status = find_truncation_depths(shape)
        if status != SUCCESS:
            return status
        value = complexes(TERMS)
        formula = int(shape[FIRST_EDGE].imag)
        _ = shape_series(shape, formula, 0j, 0j, value, 1)
        if not isfinite(size_of(value[0])):
            _ = shape_series(shape, formula, complex(JUST_INSIDE, 0.0), 0j, value, 1)
        shape[SURFACE] = value[0]
        if not size_of(value[0]) <= SPIKE * shape[PEAK].real + 1e-300:
            return SINGULAR_SHAPE
        make_polynomials(shape)
        return SUCCESS
