"""The running record of a reduction: its steps, and the quantities that it has named."""

from collections.abc import Iterable, Mapping

import sympy as sp

from symoptics._model.steps import Step, equation
from symoptics._model.symbols import MODEL, fresh

_MAX_FACTORED = 60  # operations; factoring a larger expression is slow, and does not make it readable


class Notebook:
    def __init__(self, parameters: Iterable[sp.Symbol]) -> None:
        self.steps: list[Step] = []
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        """Each is written in the symbols of the model and in earlier names."""
        self._taken = {*MODEL, *parameters}
        self._shown = 0

    def symbol(self, name: str) -> sp.Symbol:
        """A symbol that is not yet in use."""
        symbol = fresh(name, self._taken)
        self._taken.add(symbol)
        return symbol

    def define(self, name: str, value: sp.Expr) -> sp.Symbol:
        symbol = self.symbol(name)
        self.definitions[symbol] = value
        return symbol

    def new_definitions(self) -> tuple[sp.Eq, ...]:
        """Those made since the last call, so that each is displayed once."""
        fresh_ones = list(self.definitions.items())[self._shown :]
        self._shown = len(self.definitions)
        return tuple(equation(*pair) for pair in fresh_ones)


def unfolded(expression: sp.Expr, definitions: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression with every named quantity written out."""
    values: dict[sp.Symbol, sp.Expr] = {}
    for name, value in definitions.items():
        values[name] = value.xreplace(values)
    return expression.xreplace(values)


def tidy(expression: sp.Expr) -> sp.Expr:
    """The factored expression, if that is cheap to find and no longer."""
    size = sp.count_ops(expression)
    if size > _MAX_FACTORED or any(power.exp.is_Integer and abs(power.exp) > 6 for power in expression.atoms(sp.Pow)):
        return expression
    # Factoring would split exp(a + b) and rewrite roots, so whatever is not rational is held fixed.
    held = {
        part: sp.Dummy() for part in expression.atoms(sp.Function, sp.Pow) if not (part.is_Pow and part.exp.is_Integer)
    }
    factored = sp.factor(expression.xreplace(held)).xreplace({slot: part for part, slot in held.items()})
    return factored if sp.count_ops(factored) <= size else expression


def leftover(expression: sp.Expr) -> sp.Expr:
    """The expanded numerator of a rational expression: zero if and only if the expression is."""
    return sp.expand(sp.numer(sp.together(expression)))
