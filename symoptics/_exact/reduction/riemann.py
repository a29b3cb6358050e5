"""Riemann's P-symbol, for display."""

from typing import Any

import sympy as sp


class RiemannP(sp.Expr):
    """RiemannP(variable, *columns): each column holds a singular point and its two exponents (DLMF 15.11.3)."""

    is_commutative = True

    @property
    def rows(self) -> list[tuple[sp.Expr, ...]]:
        return list(zip(*self.args[1:], strict=True))

    def _latex(self, printer: Any) -> str:
        rows = [[printer._print(entry) for entry in row] for row in self.rows]
        rows[1].append(printer._print(self.args[0]))
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"P\begin{{Bmatrix}} {body} \end{{Bmatrix}}"
