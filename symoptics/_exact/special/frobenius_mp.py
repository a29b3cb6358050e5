"""The solution of z·A w'' + B w' + C w = 0 that is 1 at z = 0, for polynomials A, B and C, in mpmath.

Its Frobenius series is continued by Taylor steps along the ray from 0, which bends round singular points close to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath as mp

from symoptics._base.errors import ComputationError

Polynomial = Sequence[Any]
"""Coefficients, in ascending order."""

MAX_PRODUCTS = 6_000_000  # of one continuation: about a minute
_REACH = 0.4  # of the distance to the nearest singular point
_SPARE_BITS = 64  # what one step may lose to cancellation
_PHASE = 30  # the largest change of the exponent of any local solution in one step


@dataclass(frozen=True)
class Singularity:
    point: Any
    side: int = 1
    """If the point lies exactly on the ray: 1 to count it as to the left of the ray, −1 as to the right."""


def continued(
    polynomials: tuple[Polynomial, Polynomial, Polynomial],
    singularities: Sequence[Singularity],
    end: Any,
    order: int = 1,
) -> list[Any]:
    """The solution and its derivatives up to `order` at `end`. The singularities are the roots of A."""
    A, B, C = polynomials
    if A[0] == 0:
        raise ComputationError("the equation has no regular series at the origin")
    if any(singularity.point == end for singularity in singularities):
        raise ComputationError("the series cannot be continued onto a singular point")
    bits = mp.mp.prec
    with mp.workprec(bits + _SPARE_BITS + 10):
        walk = _Walk(([mp.mpf(0), *A], B, C), [singularity.point for singularity in singularities], bits)
        for corner in _corners(singularities, end) if end != 0 else ():
            walk.go_to(corner)
        terms = walk.terms(mp.mpf(1), order + 1)
        return [term * mp.factorial(n) for n, term in enumerate(terms[: order + 1])]


def _corners(singularities: Sequence[Singularity], end: Any) -> list[Any]:
    """A path that passes each singular point on the same side as the ray does, but not closer than it need."""
    deformations = {}
    for singularity in singularities:
        point = singularity.point
        place = point / end
        others = (abs(other.point / end - place) for other in singularities if other.point != point)
        radius = min(abs(place), abs(1 - place), *others) / 3
        if 0 < place.real < 1 and abs(place.imag) < radius / 2:
            cross = mp.fmul(point.imag, end.real, exact=True) - mp.fmul(point.real, end.imag, exact=True)
            deformations[place.real] = radius, mp.sign(cross) or singularity.side
    corners = []
    for centre, (radius, side) in sorted(deformations.items()):
        corners += [centre - radius, mp.mpc(centre, -side * radius), centre + radius]
    return [*(corner * end for corner in corners), end]


class _Walk:
    """The solution and its slope at a point that moves out from the origin."""

    def __init__(self, polynomials: Sequence[Polynomial], singular: Sequence[Any], bits: int) -> None:
        self.polynomials, self.singular, self.bits = polynomials, singular, bits
        self.here, self.value, self.slope = mp.mpf(0), mp.mpf(1), mp.mpf(0)
        self.local = polynomials
        self.products_left = MAX_PRODUCTS

    def go_to(self, target: Any) -> None:
        while self.here != target:  # every pass spends some of `products_left`
            gap = target - self.here
            length = self._safe_length()
            there = target if length >= abs(gap) else self.here + gap * (length / abs(gap))
            while not self._step(there):
                there = (self.here + there) / 2

    def _safe_length(self) -> Any:
        length = _REACH * min((abs(point - self.here) for point in self.singular), default=mp.inf)
        second, first, zeroth = (polynomial[0] for polynomial in self.local)
        if self.here == 0:
            return length
        if second == 0:
            raise ComputationError("the path of the series meets a singular point")
        rate = abs(first / second) + mp.sqrt(abs(zeroth / second))
        return min(length, _REACH * abs(self.here), _PHASE / rate if rate else mp.inf)

    def _step(self, there: Any) -> bool:
        """Move there, unless the series converges too slowly or cancels too much."""
        step = there - self.here
        if step == 0:
            raise ComputationError("the path of the series meets a singular point")
        terms = self.terms(step)
        if not terms:
            return False
        value, rise = mp.fsum(terms), mp.fdot(enumerate(terms))
        if max(map(mp.mag, terms)) > max(mp.mag(value), mp.mag(rise)) + _SPARE_BITS:
            return False
        self.here, self.value, self.slope = there, value, rise / step
        self.local = [_shifted(polynomial, there) for polynomial in self.polynomials]
        return True

    def terms(self, step: Any, count: int | None = None) -> list[Any]:
        """The terms of the series at `step` from here: `count` of them, or all that matter, or none if too many."""
        at_origin = self.here == 0
        second, first, zeroth = (
            [coefficient * step ** (power + shift) for power, coefficient in enumerate(polynomial)]
            for shift, polynomial in enumerate(self.local)
        )
        # Each entry: a coefficient, how many terms back it acts, and on which of c, n·c and n(n−1)·c.
        lead = 1 if at_origin else 0
        couplings = [
            (coefficient, power + 2 - kind - lead, kind)
            for kind, polynomial in enumerate((zeroth, first, second))
            for power, coefficient in enumerate(polynomial)
            if coefficient != 0 and power + 2 - kind - lead > 0
        ]
        memory = max((back for _, back, _ in couplings), default=1) + 1
        terms = [mp.mpf(1)] if at_origin else [self.value, self.slope * step]
        weighted = (terms, [n * term for n, term in enumerate(terms)], [0] * len(terms))
        shortest = _resonance(first[0] / second[1]) if at_origin else 0
        largest, quiet = max(map(mp.mag, terms[1:]), default=-mp.inf), 0
        for n in range(len(terms), count or shortest + 3 * self.bits + 40 * memory + 200):
            self.products_left -= len(couplings) + 4
            if self.products_left < 0:
                raise ComputationError("the series needs too many terms at this point")
            total = mp.fdot((c, weighted[kind][n - back]) for c, back, kind in couplings if back <= n)
            divisor = n * ((n - 1) * second[1] + first[0]) if at_origin else n * (n - 1) * second[0]
            if divisor == 0:
                raise ComputationError(
                    "the exponents at the origin differ by a whole number, and the series has a pole"
                )
            term = -total / divisor
            for series, weight in zip(weighted, (1, n, n * (n - 1)), strict=True):
                series.append(term * weight)
            size = mp.mag(term)
            largest = max(largest, size)
            quiet = quiet + 1 if size <= largest - self.bits - _SPARE_BITS else 0
            if count is None and quiet >= memory and n >= shortest:
                return terms
        return terms if count else []


def _resonance(gamma: Any) -> int:
    """The term at which the divisor n − 1 + γ is nearly zero, so that a series that had died out may grow again."""
    return int(2 - 2 * gamma.real) if abs(gamma.imag) < -gamma.real else 0


def _shifted(polynomial: Polynomial, centre: Any) -> list[Any]:
    coefficients = list(polynomial)
    for start in range(len(coefficients) - 1):
        for power in range(len(coefficients) - 2, start - 1, -1):
            coefficients[power] += centre * coefficients[power + 1]
    return coefficients
