"""Legendre series on panels of depth, in floating point or in mpmath, and the solution of J′ = −νJ − m on them.

Arrays have the axes (node or coefficient, panel, point).
"""

from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Rule:
    """Gauss–Legendre nodes, and the transforms between values there and coefficients."""

    def __init__(self, size: int, precise: bool) -> None:
        self.size, self.precise = size, precise
        self.one = mp.mpf(1) if precise else 1.0
        nodes = np.polynomial.legendre.leggauss(size)[0]
        nodes = np.array([mp.mpf(node) for node in nodes], object) if precise else nodes.astype(np.longdouble)
        for _ in range(mp.mp.prec.bit_length() - 4 if precise else 2):  # Newton's method doubles the digits
            table = _legendre(nodes, size)
            slopes = (nodes * table[-1] - table[-2]) * size / (nodes * nodes - 1)
            nodes = nodes - table[-1] / slopes
        kind = object if precise else float
        table = _legendre(nodes, size)
        weights = (1 - nodes * nodes) / (table[-2] * size) ** 2
        self.nodes, self.weights = nodes.astype(kind), (2 * weights).astype(kind)
        matrices = (table[:-1].T, table[:-1] * weights * np.arange(1, 2 * size, 2).astype(kind)[:, None])
        self._bits = mp.mp.prec
        self._synthesis, self._analysis = (_whole(m, self._bits) if precise else m.astype(float) for m in matrices)

    def coefficients(self, values: Array) -> Array:
        return self._apply(self._analysis, values)

    def values(self, coefficients: Array) -> Array:
        return self._apply(self._synthesis, coefficients)

    def _apply(self, matrix: Array, array: Array) -> Array:
        columns = np.ascontiguousarray(array).reshape(self.size, -1)
        if self.precise:
            return np.stack([self._product(matrix, column) for column in columns.T], axis=1).reshape(array.shape)
        return (matrix @ columns.view(float)).view(array.dtype).reshape(array.shape)

    def _product(self, matrix: Array, column: Array) -> Array:
        """In fixed point, since Python's integers are far quicker than mpmath's numbers."""
        shift = self._bits - max((mp.mag(value) for value in column if value), default=0)
        real, imaginary = matrix.dot(_whole(np.array([(value.real, value.imag) for value in column]), shift)).T
        scale = -shift - self._bits
        return np.array([mp.mpc(mp.mpf((a, scale)), mp.mpf((b, scale))) for a, b in zip(real, imaginary, strict=True)])


def _whole(values: Array, shift: int) -> Array:
    return np.frompyfunc(lambda value: int(mp.ldexp(value, shift)), 1, 1)(values)


@lru_cache(maxsize=16)
def rule(size: int, bits: int | None) -> Rule:
    """In floating point if `bits` is None."""
    with mp.workprec(bits or 53):
        return Rule(size, bits is not None)


def _legendre(nodes: Array, degree: int) -> Array:
    rows = [nodes * 0 + 1, nodes]
    for k in range(1, degree):
        rows.append((nodes * rows[-1] * (2 * k + 1) - rows[-2] * k) / (k + 1))
    return np.array(rows)


class Stepper:
    """A discontinuous Galerkin method. It is tridiagonal, and stays accurate when a panel is many wavelengths wide."""

    def __init__(self, rule: Rule, half_widths: Array, damping: Array | None) -> None:
        self._rule, self._half_widths = rule, half_widths
        self._odd = [rule.one / (2 * k + 1) for k in range(rule.size + 1)]
        self._stiff = damping is not None
        if damping is not None:
            z = half_widths * damping
            self._couplings = [z * odd for odd in self._odd]
            self._pivots = [1 / (1 - self._couplings[rule.size - 1])]
            for k in reversed(range(rule.size - 1)):
                fill = self._couplings[k + 1] * self._couplings[k] * self._pivots[0]
                self._pivots.insert(0, 1 / (fill + (1 if k else 1 - z)))
            self._free = self._forward([z * 0 + 1, *[z * 0] * (rule.size - 1)])

    def solve(self, integrand: Array) -> tuple[Array, Array]:
        """The coefficients of J, and its value at the shallow edge of each panel. Nodes run from deep to shallow."""
        g = [
            row * odd
            for row, odd in zip(self._rule.coefficients(integrand) * self._half_widths, self._odd, strict=False)
        ]
        rows = [g[0] - g[1], *(g[k - 1] - g[k + 1] for k in range(1, len(g) - 1)), g[-2] + g[-1]]
        if not self._stiff:
            edges = np.cumsum((g[0] * 2)[::-1], axis=0)[::-1]
            rows[0] = rows[0] + np.concatenate([edges[1:], edges[:1] * 0])
            return np.array(rows), edges
        for k in reversed(range(len(rows) - 1)):
            rows[k] = rows[k] - self._couplings[k + 1] * self._pivots[k + 1] * rows[k + 1]
        forced = self._forward(rows)
        edges, passed = forced.sum(axis=0), self._free.sum(axis=0)
        for panel in reversed(range(len(edges) - 1)):
            edges[panel] += passed[panel] * edges[panel + 1]
        return forced + self._free * np.concatenate([edges[1:], edges[:1] * 0]), edges

    def _forward(self, rows: list[Array]) -> Array:
        solved = [rows[0] * self._pivots[0]]
        for k in range(1, len(rows)):
            solved.append((rows[k] + self._couplings[k - 1] * solved[-1]) * self._pivots[k])
        return np.array(solved)
