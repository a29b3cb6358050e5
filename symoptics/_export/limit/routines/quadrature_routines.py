"""Nested depth integrals J(x), the integral from x to infinity of exp(damping (t - x)) m(t), on panels of depth.

`samples` has a row of NODES values for each source, then one for each integral: m is a polynomial in earlier rows.

The nodes and the Galerkin method are those of `_numerics/formulas/quadrature.py`. That solves all panels
of many points at once, in any precision. This marches up from depth at one point, and is tested against it.
"""

from typing import TYPE_CHECKING

from symoptics._export.limit.routines.special_routines import with_error
from symoptics._numerics.formulas.quadrature import DIVERGENT
from symoptics._numerics.kernel.language import Complexes, complexes, exp, inf, isfinite, log, nan
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, reciprocal, size_of

if TYPE_CHECKING:
    from symoptics._export.limit.routines.derived import (
        LINKS,
        NESTING,
        NODES,
        SAMPLE_SIZE,
        SOURCES,
        TABLE_SIZE,
        TOLERANCE_OF_PANEL,
        clear_length,
        gauss_rule,
        integrand,
        least_depth,
        sources_at,
    )

MAX_PANELS = 3000


def legendre_table(rule: Complexes, table: Complexes) -> None:
    """Row k holds the Legendre polynomial of degree k at the nodes. `rule` is from `gauss_rule`."""
    for i in range(NODES):
        table[i] = 1.0 + 0j
        table[NODES + i] = complex(rule[i].real, 0.0)
        for k in range(1, NODES - 1):
            rising = float(2 * k + 1) * rule[i].real * table[k * NODES + i] - float(k) * table[(k - 1) * NODES + i]
            table[(k + 1) * NODES + i] = (1.0 / float(k + 1)) * rising


def importance(samples: Complexes, i: int, peaks: Complexes, x: float, growth: float) -> float:
    """The logarithm of the share that the sources at depth x can have in the integrals."""
    share = 0.0
    for k in range(SOURCES):
        share = max(share, size_of(samples[k * NODES + i]) / peaks[k].real)
    return log(share) + growth * x + float(NESTING) * log(1.0 + x)


def deepest(known: Complexes, growth: float, tolerance: float, peaks: Complexes) -> float:
    """The depth past which nothing matters. Notes the size of each source in `peaks`."""
    samples = complexes(SAMPLE_SIZE)
    for k in range(SOURCES):
        peaks[k] = complex(1e-300, 0.0)
    x = 1e-12
    shallow = x
    for _ in range(70):
        sources_at(known, x, samples, 0)
        for k in range(SOURCES):
            size = size_of(samples[k * NODES]) * x / (1.0 + x)
            if size > peaks[k].real and isfinite(size):
                peaks[k] = complex(size, 0.0)
        if importance(samples, 0, peaks, x, growth) > log(1e-4 * tolerance):
            shallow = x
        x *= 4.0
    deep = 4.0 * shallow
    for _ in range(12):
        x = 0.5 * (shallow + deep)
        sources_at(known, x, samples, 0)
        if importance(samples, 0, peaks, x, growth) > log(1e-4 * tolerance):
            shallow = x
        else:
            deep = x
    return deep


def galerkin_step(
    rule: Complexes, table: Complexes, half: float, z: complex, start: complex, values: Complexes
) -> tuple[complex, float, float]:
    """Solves dJ/dt = z J + half m for -1 < t < 1 as a Legendre series, which stays accurate when z is large.

    `values` holds m at the nodes, and then J. Gives J(1), the size of J, and the size of its last two terms.
    """
    moments = complexes(NODES)
    series = complexes(NODES)
    couplings = complexes(NODES)
    pivots = complexes(NODES)
    last = NODES - 1
    for i in range(NODES):
        values[i] = 0.5 * half * rule[i].imag * values[i]
    for k in range(NODES):
        total = 0j
        for i in range(NODES):
            total += table[k * NODES + i].real * values[i]
        moments[k] = total
    series[0] = moments[0] - moments[1] + start
    for k in range(1, last):
        series[k] = moments[k - 1] - moments[k + 1]
    series[last] = moments[last - 1] + moments[last]
    if z != 0j:
        for k in range(NODES):
            couplings[k] = (1.0 / float(2 * k + 1)) * z
        pivots[last] = reciprocal(1.0 - couplings[last])
        for k in range(last - 1, -1, -1):
            link = couplings[k + 1] * pivots[k + 1]
            pivots[k] = reciprocal(link * couplings[k] + (1.0 + 0j if k > 0 else 1.0 - z))
            series[k] = series[k] - link * series[k + 1]
        series[0] = series[0] * pivots[0]
        for k in range(1, NODES):
            series[k] = (series[k] + couplings[k - 1] * series[k - 1]) * pivots[k]
    for i in range(NODES):
        total = 0j
        for k in range(NODES):
            total += table[k * NODES + i].real * series[k]
        values[i] = total
    total = 0j
    for k in range(NODES):
        total += series[k]
    return total, max(size_of(total), size_of(series[0])), size_of(series[last]) + size_of(series[last - 1])


def depth_integrals(
    shape: Complexes, known: Complexes, dampings: Complexes, count: int, sums: Complexes, errors: Complexes
) -> None:
    """The first `count` integrals at the surface, and their relative errors. One that diverges is NaN.

    So is one whose damping is NaN: it is skipped.
    """
    rule = complexes(NODES)
    table = complexes(TABLE_SIZE)
    samples = complexes(SAMPLE_SIZE)
    values = complexes(NODES)
    peaks = complexes(SOURCES)
    ends = complexes(LINKS)
    doubts = complexes(LINKS)
    tolerance = TOLERANCE_OF_PANEL
    gauss_rule(rule)
    legendre_table(rule, table)
    growth = 0.0
    for j in range(count):
        if dampings[j].real > growth:
            growth = dampings[j].real
        sums[j] = 0j
        errors[j] = 0j  # until the end: the absolute error, and the largest value, as one complex
    start = max(deepest(known, growth, tolerance, peaks), least_depth(shape))
    here = start
    trial = start / 16.0
    passed = -inf  # the greatest importance so far: above a buried layer, the integrals still matter
    for _ in range(MAX_PANELS):
        if here == 0.0 or not trial > 1e-13 * here:
            break
        half = 0.5 * clear_length(shape, here, min(trial, here))
        weight = passed
        for i in range(NODES):
            x = here - half * (1.0 + rule[i].real)
            sources_at(known, x, samples, i)
            weight = max(weight, importance(samples, i, peaks, x, growth))
        allowed = tolerance * exp(min(max(-weight, 0.0), 100.0))
        excess = 0.0
        for j in range(count):
            if not isfinite(dampings[j].real):
                continue
            integrand(j, samples, values)
            end, size, tail = galerkin_step(rule, table, half, half * dampings[j], sums[j], values)
            ends[j] = end
            doubts[j] = complex(tail + ROUNDOFF * size + (16.0 * size if here == start else 0.0), size)
            excess = max(tail / (allowed * size + 1e-300), excess)
            if not excess <= 1.0:
                break
            for i in range(NODES):
                samples[(SOURCES + j) * NODES + i] = values[i]
        if not excess <= 1.0:
            trial = half
            continue
        for j in range(count):
            sums[j] = ends[j]
            carried = exp(2.0 * half * dampings[j].real) * errors[j]
            errors[j] = complex(carried.real + doubts[j].real, max(carried.imag, doubts[j].imag))
        passed = weight
        here -= 2.0 * half
        trial = half * (4.0 if excess < 0.01 else 2.4)
    for j in range(count):
        if here == 0.0 and isfinite(dampings[j].real) and errors[j].real <= DIVERGENT * errors[j].imag:
            end, error = with_error(sums[j], errors[j].real)
            sums[j] = end
            errors[j] = complex(error, 0.0)
        else:
            sums[j] = complex(nan, nan)
            errors[j] = complex(inf, 0.0)
