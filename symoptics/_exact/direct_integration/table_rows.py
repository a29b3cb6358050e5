"""The direct integration across whole rows of a table, where ε is a cubic: Taylor series of U' = iκAV, V' = iκBU.

A table has thousands of rows, so the series are summed in fixed point. Python's integers are about thirty times as
fast as mpmath's numbers. A complex number is a pair of integers, in units of 2**-bits.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath as mp

from symoptics._exact.direct_integration.uniform_medium import UniformMedium
from symoptics._model.precision import stepped
from symoptics._model.profiles.table import Table

Fixed = tuple[int, int]
_MAX_TERMS = 150
_MAX_GROWTH_BITS = 20  # a row whose terms grow by more is left to shorter steps
_ROUNDING_BITS = 30  # what a row may lose: that growth, and the sum of its terms


class Crossing(NamedTuple):
    row: int
    """The row at whose depth the wave has arrived."""
    Phi: Any
    """V/U there."""
    growth: Any
    """Of U."""
    error: Any
    """A bound on what the crossing adds to the error of Phi."""


class TableRows:
    """A table at the working precision."""

    def __init__(self, table: Table) -> None:
        self.bits = stepped(mp.mp.prec)
        self.peak = mp.mpf(abs(table.values).max())
        self._cubics, self._rows = _prepared(table, self.bits)
        self.x = table.x.tolist()

    def shape(self, row: int) -> Callable[[Any], Any]:
        descending = self._cubics[row][::-1]
        return lambda depth: mp.polyval(descending, depth - self.x[row])

    def cross(
        self, first: int, last: int, Phi: Any, medium: UniformMedium, kappa: Any, deps: Any, allowed: Any
    ) -> Crossing:
        """From the depth of the row `first` up to that of `last`, or as far as one series spans each row."""
        bits = self.bits
        # V is held in units of a generous admittance, so that it is no larger than U.
        unit = abs(Phi) + abs(medium.admittance) + mp.sqrt(abs(deps * self.peak / medium.A)) or 1
        small = max(int(mp.ldexp(allowed / unit / (first - last), bits)), 1 << _ROUNDING_BITS)
        system = _system(medium, kappa, deps * self.peak, unit, bits)
        U, V, shift, largest, row = (1 << bits, 0), _fixed(Phi / unit, bits), 0, 0, first
        while row > last:
            A, B, lengthen = system(*self._rows[row - 1])
            if not (fields := _across(A, B, lengthen, U, V, small, bits)):
                break
            excess = max(abs(part) for field in fields for part in field).bit_length() - bits
            U, V = (((re << bits) >> (bits + excess), (im << bits) >> (bits + excess)) for re, im in fields)
            shift, row = shift + excess, row - 1
            largest = max(largest, shift)
        growth = mp.mpc(*U) * mp.ldexp(1, shift - bits)
        # Each row's error in the Wronskian stays as it is, and is divided by U² at the end.
        error = (first - row) * unit * mp.ldexp(small, 2 * largest + 2 - bits) / abs(growth) ** 2
        return Crossing(row, unit * mp.mpc(*V) / mp.mpc(*U), growth, error)


@lru_cache(maxsize=2)
def _prepared(table: Table, bits: int) -> tuple[list[tuple[Any, ...]], list[tuple[int, list[Fixed]]]]:
    """The cubics; and each row's width, with its shape over the peak as a cubic in τ, from its deep end to its top."""
    with mp.workprec(bits):
        cubics, rows, peak = table.precise_coefficients(), [], mp.mpf(abs(table.values).max())
        for top, bottom, cubic in zip(table.x.tolist(), table.x[1:].tolist(), cubics, strict=False):
            width = mp.mpf(bottom) - top
            parts = zip(*(_fixed(c * (width**j / peak), bits) for j, c in enumerate(cubic)), strict=True)
            mirrored = ((a + b + c + d, -b - 2 * c - 3 * d, c + 3 * d, -d) for a, b, c, d in parts)
            rows.append((width.to_fixed(bits), list(zip(*mirrored, strict=True))))
    return cubics, rows


def _system(medium: UniformMedium, kappa: Any, deps: Any, unit: Any, bits: int) -> Callable[..., Any]:
    """Gives a row's series of rate·A and rate·B, for rate = −iκ·width, and a function that lengthens the second."""
    rate_A, rate_B = -1j * kappa * unit, -1j * kappa / unit
    rate = rate_A if medium.is_p else rate_B
    background = _fixed(rate * (medium.eps if medium.is_p else medium.eta**2), bits)
    strength, constant = _fixed(rate * deps, bits), _fixed(rate_B if medium.is_p else rate_A, bits)
    oblique = _fixed(-rate_A * rate_B * medium.beta**2, bits)

    def of_row(width: int, shape: Sequence[Fixed]) -> tuple[list[Fixed], list[Fixed], Callable[[], None] | None]:
        local = [_convolved([strength], [term], bits) for term in shape]
        local[0] = local[0][0] + background[0], local[0][1] + background[1]
        varying, fixed = ([(re * width >> bits, im * width >> bits) for re, im in part] for part in (local, [constant]))
        if not medium.is_p:
            return fixed, varying, None
        if medium.beta == 0:
            return varying, fixed, None
        # B = 1 − β²/ε, whose series follows from that of ε by long division.
        quotient = [_divided((oblique[0] * width >> bits, oblique[1] * width >> bits), local[0], bits)]
        ratios = [_divided((-re, -im), local[0], bits) for re, im in local[1:]]
        B = [(fixed[0][0] + quotient[0][0], fixed[0][1] + quotient[0][1])]

        def lengthen() -> None:
            quotient.append(_convolved(ratios, quotient, bits))
            B.append(quotient[-1])

        return varying, B, lengthen

    return of_row


def _across(
    A: list[Fixed], B: list[Fixed], lengthen: Callable[[], None] | None, U: Fixed, V: Fixed, small: int, bits: int
) -> list[Fixed] | None:
    """The fields at the top of a row; None if their series does not converge quickly."""
    Us, Vs, quiet = [U], [V], 0
    for n in range(1, _MAX_TERMS):
        (a, b), (c, d) = _convolved(A, Vs, bits), _convolved(B, Us, bits)
        Us.append((a // n, b // n))
        Vs.append((c // n, d // n))
        size = (abs(a) + abs(b) + abs(c) + abs(d)) // n
        if size.bit_length() > bits + _MAX_GROWTH_BITS:
            return None
        quiet = quiet + 1 if size < small else 0
        if quiet == 4:  # as many as a cubic has terms
            return [(sum(re for re, _ in terms), sum(im for _, im in terms)) for terms in (Us, Vs)]
        if lengthen:
            lengthen()
    return None


def _fixed(value: Any, bits: int) -> Fixed:
    return value.real.to_fixed(bits), value.imag.to_fixed(bits)


def _convolved(series: Sequence[Fixed], known: Sequence[Fixed], bits: int) -> Fixed:
    """The last known coefficient of the product."""
    re = im = 0
    for (a, b), (c, d) in zip(series, reversed(known), strict=False):
        re += a * c - b * d
        im += a * d + b * c
    return re >> bits, im >> bits


def _divided(top: Fixed, bottom: Fixed, bits: int) -> Fixed:
    (a, b), (c, d) = top, bottom
    norm = c * c + d * d
    return ((a * c + b * d) << bits) // norm, ((b * c - a * d) << bits) // norm
