"""Riemann's P-symbol, for display."""

from typing import Any

import sympy as sp


class RiemannP(sp.Expr):
    """RiemannP(variable, *columns): each column holds a singular point and its two exponents (DLMF 15.11.3)."""

    is_commutative = True

    @property
    def rows(self) -> list[tuple[sp.Expr, ...]]:
        return list(zip(*self.args[1:], strict=True))

    @property
    def coefficients(self) -> tuple[sp.Expr, sp.Expr]:
        """P and Q of w″ + P w′ + Q w = 0, for singular points at 0, at one finite place, and at infinity."""
        z, (_, a1, a2), (place, b1, b2), (_, c1, c2) = self.args
        Q = (c1 * c2 + b1 * b2 * place / (z - place) - a1 * a2 * place / z) / (z * (z - place))
        return (1 - a1 - a2) / z + (1 - b1 - b2) / (z - place), Q

    def _latex(self, printer: Any) -> str:
        rows = [[printer._print(entry) for entry in row] for row in self.rows]
        rows[1].append(printer._print(self.args[0]))
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"P\begin{{Bmatrix}} {body} \end{{Bmatrix}}"
