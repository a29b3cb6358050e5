"""The loop over points. Like a kernel's routines it is read as text, and compiled together with the kernel."""

from typing import TYPE_CHECKING

from symoptics._kernel.language import Complexes, complexes, isfinite, nan
from symoptics._kernel.routines.solve import prepare, solve
from symoptics._kernel.routines.status import ILLEGAL_MEDIUM, NOT_FINITE, SUCCESS

if TYPE_CHECKING:
    from symoptics._kernel.routines.derived import PARAMETERS, SHAPE_SIZE

Reals = list[float]

ROW = 8200  # not a power of two, so that the rows do not compete for one set of the processor's cache
# Places in the tally, after one count for each status.
OVERFLOWED = 13
STEPS = 14
FIRST_FAILURE = 15
TALLY_SIZE = 16
STEP_BUDGET = 100000


def run_batch(
    inputs: Complexes,
    tally: Reals,
    varying: int,
    start: int,
    stop: int,
    offset: int,
    total: int,
    out: Complexes,
    errors: Reals,
) -> int:
    """Solves points from `start`, and gives the next one: it pauses after a while, so that Python can be interrupted.

    Row j of `inputs` holds an array if bit j of `varying` is set, and otherwise one number. Point i goes to
    offset + i in `errors` and in each of the five rows of `out`, whose length is `total`.
    """
    parameters = complexes(PARAMETERS + 1)
    shape = complexes(SHAPE_SIZE)
    prepared = SUCCESS
    work = 0
    for i in range(start, stop):
        changed = i == start
        for j in range(PARAMETERS):
            value = inputs[(5 + j) * ROW + i * (varying >> (5 + j) & 1)]
            changed = changed or value != parameters[j]
            parameters[j] = value
        if changed:
            prepared = prepare(parameters, shape)
            work += 8
        kappa = inputs[i * (varying & 1)]
        n1 = inputs[3 * ROW + i * (varying >> 3 & 1)]
        beta = inputs[4 * ROW + i * (varying >> 4 & 1)]
        status = prepared
        if kappa.imag != 0.0 or n1.imag != 0.0 or beta.imag != 0.0:
            status = ILLEGAL_MEDIUM if isfinite(kappa.imag + n1.imag + beta.imag) else NOT_FINITE
        place = offset + i
        if status == SUCCESS:
            eps = inputs[ROW + i * (varying >> 1 & 1)]
            deps = inputs[2 * ROW + i * (varying >> 2 & 1)]
            status, steps, Sigma, r, t, t_far, Phi, error = solve(shape, kappa.real, eps, deps, n1.real, beta.real)
            out[place] = Sigma
            out[total + place] = r
            out[2 * total + place] = t
            out[3 * total + place] = t_far
            out[4 * total + place] = Phi
            errors[place] = error
            work += steps
            tally[STEPS] += steps
            if status == SUCCESS and not isfinite(t_far.real + t_far.imag + t.real + t.imag):
                tally[OVERFLOWED] += 1
        if status != SUCCESS:
            for row in range(5):
                out[row * total + place] = complex(nan, nan)
            errors[place] = nan
            tally[status] += 1
            tally[FIRST_FAILURE] = max(tally[FIRST_FAILURE], total - place)
            work += 100
        if work > STEP_BUDGET:
            return i + 1
    return stop
