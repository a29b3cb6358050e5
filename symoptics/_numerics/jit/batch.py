"""The loop over points. Like a kernel's routines it is read as text, and compiled together with the kernel.

Points first go through the kernel LANES at a time, and those that this leaves unsolved go through it one by one. In
each lane a rational shape has its own parameters. For any other shape, the lanes share one prepared `shape`.

The rows of `inputs` are kappa, eps, deps, n1 and beta; the kernel's parameters; and, unless the shape is rational,
eps_sub, load and top.
"""

from typing import TYPE_CHECKING, Any

from symoptics._numerics.kernel.language import Complexes, complexes, isfinite, nan
from symoptics._numerics.kernel.routines.arithmetic import size_of
from symoptics._numerics.kernel.routines.entry_points import difficulty, prepare, solve_point
from symoptics._numerics.kernel.routines.status import ILLEGAL_MEDIUM, NOT_FINITE, SUCCESS

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import (
        P_POLARIZED,
        PARAMETERS,
        POLES,
        RATIONAL,
        SHAPE_SIZE,
        TABLE,
    )

    def reals(size: int) -> list[float]: ...
    def integers(size: int) -> list[int]: ...


Reals = list[float]
Integers = list[int]
Lanes = Any
"""Complexes to a function whose name ends in `_in_lanes`. To its caller, reals: LANES real parts, LANES imaginary."""

ENTRY_POINTS = ("prepare", "solve_point", "difficulty")
IN_LANES = True  # the interpreter switches it off
LANES = 4
BLOCK = 1024
SHARED_BLOCK = 256  # a point of a long table takes milliseconds, and Python waits for a whole block
GRADES = 64
ROW = 8200  # not a power of two, so that the rows do not compete for one set of the processor's cache
# Places in the tally, after one count for each status.
NO_DIGITS = 12
OVERFLOWED = 13
STEPS = 14
FIRST_FAILURE = 15
TALLY_SIZE = 16
STEP_BUDGET = 30000  # steps between two pauses: some tens of milliseconds


def prepare_in_lanes(given: Lanes, shape: Lanes) -> None:
    """Ends `shape` with the status."""
    parameters = complexes(PARAMETERS + 1)
    for j in range(PARAMETERS):
        parameters[j] = given[5 + j]
    shape[SHAPE_SIZE] = complex(float(prepare(parameters, shape)), 0.0)


def difficulty_in_lanes(given: Lanes, shape: Lanes, found: Lanes) -> None:
    found[0] = complex(difficulty(shape, given[0].real, given[1], given[2]), 0.0)


def solve_in_lanes(given: Lanes, shape: Lanes, found: Lanes) -> None:
    """Ends `found` with the error and the steps. The error stays NaN for a point that is left unsolved."""
    found[5] = complex(nan, 0.0)
    prepared = shape[SHAPE_SIZE].real == 0.0 if RATIONAL else True
    if prepared and given[0].imag == 0.0 and given[3].imag == 0.0 and given[4].imag == 0.0:
        eps_sub = 0j if RATIONAL else given[5 + PARAMETERS]
        load = 0j if RATIONAL else given[6 + PARAMETERS]
        top = 0.0 if RATIONAL else given[7 + PARAMETERS].real
        _, steps, Sigma, r, t, t_far, Phi, error = solve_point(
            shape, given[0].real, given[1], given[2], given[3].real, given[4].real, eps_sub, load, top
        )
        found[0] = Sigma
        found[1] = r
        found[2] = t
        found[3] = t_far
        found[4] = Phi
        if isfinite(size_of(t) + size_of(t_far) + error):
            found[5] = complex(error, float(steps))


def fill_lanes(inputs: Complexes, varying: int, first_row: int, order: Integers, place: int, given: Reals) -> None:
    for row in range(first_row, 5 + PARAMETERS if RATIONAL else 8 + PARAMETERS):
        if place == 0 or varying >> row & 1:
            for lane in range(LANES):
                value = inputs[row * ROW + order[place + lane] * (varying >> row & 1)]
                given[2 * row * LANES + lane] = value.real
                given[(2 * row + 1) * LANES + lane] = value.imag


def sort_by_difficulty(
    inputs: Complexes, varying: int, count: int, order: Integers, given: Reals, shape: Reals, found: Reals
) -> None:
    """Lanes wait for the slowest among them, so points that need about as many terms are put side by side."""
    grades = integers(BLOCK + LANES)
    places = integers(GRADES + 2)
    first = order[0]
    for grade in range(GRADES + 2):
        places[grade] = 0
    for place in range(0, count, LANES):
        fill_lanes(inputs, varying, 5 if RATIONAL and not P_POLARIZED else 0, order, place, given)
        if RATIONAL and (place == 0 or varying >> 5 != 0):
            prepare_in_lanes(given, shape)
        difficulty_in_lanes(given, shape, found)
        for lane in range(LANES):
            grades[place + lane] = int(GRADES * found[lane])
    for place in range(count):
        places[grades[place] + 1] += 1
    for grade in range(GRADES):
        places[grade + 1] += places[grade]
    for place in range(count):
        order[places[grades[place]]] = first + place
        places[grades[place]] += 1


def run_lanes(
    inputs: Complexes,
    shared: Complexes,
    varying: int,
    first: int,
    count: int,
    offset: int,
    total: int,
    out: Complexes,
    errors: Reals,
) -> float:
    """Gives the number of steps."""
    given = reals(2 * LANES * (8 + PARAMETERS))
    shape = reals(2 * LANES * (SHAPE_SIZE + 1)) if RATIONAL else reals(1)
    found = reals(2 * LANES * 6)
    order = integers(BLOCK + LANES)
    for place in range(count + LANES):
        order[place] = first + min(place, count - 1)
    if count > LANES and (P_POLARIZED or not RATIONAL or (POLES > 0 and varying >> 5 != 0)):
        sort_by_difficulty(inputs, varying, count, order, given, shape, found)
    steps = 0.0
    for place in range(0, count, LANES):
        fill_lanes(inputs, varying, 0, order, place, given)
        if RATIONAL:
            if place == 0 or varying >> 5 != 0:
                prepare_in_lanes(given, shape)
            solve_in_lanes(given, shape, found)
        else:
            solve_in_lanes(given, shared, found)
        for lane in range(min(LANES, count - place)):
            point = offset + order[place + lane]
            for row in range(5):
                out[row * total + point] = complex(found[2 * row * LANES + lane], found[(2 * row + 1) * LANES + lane])
            errors[point] = found[10 * LANES + lane]
            steps += found[11 * LANES + lane]
    return steps


def sharing_parameters(inputs: Complexes, varying: int, first: int, stop: int) -> int:
    """How many points in a row have the shape parameters of the first."""
    for i in range(first + 1, stop):
        for row in range(5, 5 + PARAMETERS):
            if varying >> row & 1 and inputs[row * ROW + i] != inputs[row * ROW + first]:
                return i - first
    return stop - first


def run_batch(
    inputs: Complexes,
    table: Complexes,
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
    shape = table if TABLE else complexes(SHAPE_SIZE)
    prepared = -1
    tried = start  # the lanes have had the points before this one
    work = 0
    for i in range(start, stop):
        place = offset + i
        if RATIONAL and IN_LANES:
            if i == tried:
                tried = min(i + BLOCK, stop)
                tally[STEPS] += run_lanes(inputs, shape, varying, i, tried - i, offset, total, out, errors)
            if errors[place] >= 0.0:
                continue
        changed = prepared < 0
        for j in range(PARAMETERS):
            value = inputs[(5 + j) * ROW + i * (varying >> (5 + j) & 1)]
            changed = changed or value != parameters[j]
            parameters[j] = value
        if changed:
            prepared = prepare(parameters, shape)
            work += 8
        if IN_LANES and not RATIONAL and prepared == SUCCESS:
            if i >= tried:
                tried = i + sharing_parameters(inputs, varying, i, min(i + SHARED_BLOCK, stop))
                errors[place] = nan
                if tried > i + 1:
                    taken = run_lanes(inputs, shape, varying, i, tried - i, offset, total, out, errors)
                    tally[STEPS] += taken
                    work += int(taken) // LANES
            if errors[place] >= 0.0:
                if work > STEP_BUDGET and i + 1 == tried:
                    return tried
                continue
        kappa = inputs[i * (varying & 1)]
        n1 = inputs[3 * ROW + i * (varying >> 3 & 1)]
        beta = inputs[4 * ROW + i * (varying >> 4 & 1)]
        status = prepared
        if kappa.imag != 0.0 or n1.imag != 0.0 or beta.imag != 0.0:
            status = ILLEGAL_MEDIUM if isfinite(kappa.imag + n1.imag + beta.imag) else NOT_FINITE
        if status == SUCCESS:
            eps = inputs[ROW + i * (varying >> 1 & 1)]
            deps = inputs[2 * ROW + i * (varying >> 2 & 1)]
            eps_sub = 0j if RATIONAL else inputs[(5 + PARAMETERS) * ROW + i * (varying >> (5 + PARAMETERS) & 1)]
            load = 0j if RATIONAL else inputs[(6 + PARAMETERS) * ROW + i * (varying >> (6 + PARAMETERS) & 1)]
            top = 0j if RATIONAL else inputs[(7 + PARAMETERS) * ROW + i * (varying >> (7 + PARAMETERS) & 1)]
            status, steps, Sigma, r, t, t_far, Phi, error = solve_point(
                shape, kappa.real, eps, deps, n1.real, beta.real, eps_sub, load, top.real
            )
            out[place] = Sigma
            out[total + place] = r
            out[2 * total + place] = t
            out[3 * total + place] = t_far
            out[4 * total + place] = Phi
            errors[place] = error
            work += steps
            tally[STEPS] += steps
            if status == SUCCESS and not isfinite(size_of(t_far) + size_of(t)):
                tally[OVERFLOWED] += 1
            if status == SUCCESS and not isfinite(error):
                tally[NO_DIGITS] += 1
        if status != SUCCESS:
            for row in range(5):
                out[row * total + place] = complex(nan, nan)
            errors[place] = nan
            tally[status] += 1
            tally[FIRST_FAILURE] = max(tally[FIRST_FAILURE], total - place)
            work += 30
        if work > STEP_BUDGET:
            return i + 1
    return stop
