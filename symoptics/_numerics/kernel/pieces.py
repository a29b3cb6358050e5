"""The part of a kernel that says which values of the parameters are legal, and where a piecewise shape breaks."""

from collections.abc import Sequence

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symoptics._model.inputs import rules_of
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.table import Table
from symoptics._model.symbols import in_depth, x
from symoptics._numerics.kernel.from_sympy import Function, as_complex, real
from symoptics._numerics.kernel.routines import slots
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF
from symoptics._numerics.kernel.routines.local_polynomials import HEADING

TABLE_RECORD = HEADING + 4  # a cubic
_TESTS = {
    "positive": "{0} > 0.0",
    "negative": "{0} < 0.0",
    "nonnegative": "{0} >= 0.0",
    "nonpositive": "{0} <= 0.0",
    "integer": "{0} == floor({0})",
    "nonzero": "{0} != 0.0",
}


def legal_parameters(profile: Profile, parameters: Sequence[sp.Symbol]) -> str:
    function = Function(
        "legal_parameters(parameters: Complexes) -> bool", "Whether each is real or positive if it must be."
    )
    rules, tests = rules_of(profile), []
    for k, symbol in enumerate(parameters):
        if symbol.name in rules:
            sign = _TESTS.get(rules[symbol.name][0])
            tests += [f"parameters[{k}].imag == 0.0", *([sign.format(f"parameters[{k}].real")] if sign else [])]
    function.add(f"return {' and '.join(tests) or True}")
    return function.source


def formulas(profile: Profile) -> list[sp.Expr]:
    return [piece.expr for piece in profile.shape.args] if profile.shape.is_Piecewise else [profile.shape]


def breaks(profile: Profile, parameters: Sequence[sp.Symbol]) -> list[str]:
    names = {symbol: sp.Symbol(f"parameters[{k}]") for k, symbol in enumerate(parameters)} | {x: real("x")}
    depths = Function("break_depths(parameters: Complexes, out: Complexes) -> None", "Depths at which it may break.")
    depths.add(*(f"out[{k}] = {as_complex(depth.xreplace(names))}" for k, depth in enumerate(profile.breaks)))

    def test(condition: sp.Basic) -> str:
        if isinstance(condition, sp.Rel):
            return (
                f"({as_complex(in_depth(condition.lhs - condition.rhs).xreplace(names))}).real {condition.rel_op} 0.0"
            )
        return "(" + (" and " if isinstance(condition, sp.And) else " or ").join(map(test, condition.args)) + ")"

    choice = Function(
        "formula_at(parameters: Complexes, x: float) -> int", "The number of the formula that holds there."
    )
    for k, piece in enumerate(profile.shape.args[:-1] if profile.shape.is_Piecewise else ()):
        with choice.block(f"if {test(piece.cond.to_nnf())}"):
            choice.add(f"return {k}")
    choice.add(f"return {len(formulas(profile)) - 1}")
    return [depths.source, choice.source]


def table_records(table: Table) -> NDArray[np.complex128]:
    """The array `shape` for a table: each row is a piece, and a local polynomial too."""
    rows, widths = table.x.size - 1, np.diff(table.x)
    a, b, c, d = (table.coefficients * widths[:, None] ** np.arange(4)).T
    upward = np.stack([table.values[1:], -(b + 2 * c + 3 * d), c + 3 * d, -d], axis=1)  # in s from the bottom
    size = np.abs(upward.real).sum(axis=1) + np.abs(upward.imag).sum(axis=1)
    # The slopes of a spline are rounded in proportion to the differences between neighbouring rows.
    doubt = 4 * ROUNDOFF * (size + np.abs(a))
    terms = 2 if table.interpolation == "linear" else 4
    records = np.column_stack([table.x[1:] + 1j * table.x[:-1], terms + 1j * doubt, size + 1j * ROUNDOFF, upward])
    heading = np.zeros(slots.FIRST_COEFFICIENT, complex)
    heading[[slots.SURFACE, slots.PEAK, slots.COUNTS]] = table.values[0], size.max(), complex(rows, rows)
    return np.concatenate([heading, table.x + 1j * np.arange(rows - 1, -2, -1), records[::-1].ravel()])
