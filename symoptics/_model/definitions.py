"""The quantities that a derivation names, such as ν and ξ₀, and the little algebra that its steps share."""

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._model.steps import equation
from symoptics._model.symbols import MODEL, fresh, x

_MAX_FACTORED = 60  # operations; factoring a larger expression is slow, and does not make it readable
_MAX_POWER = 6  # factoring expands each power first
_LEFT_AS_WRITTEN = (sp.Rel, sp.Abs, sp.re, sp.im)


class Definitions(dict[sp.Expr, sp.Expr]):
    """Each name with its value, in the model's symbols and earlier names. A name is a symbol, or a function of x."""

    def __init__(self, parameters: Iterable[sp.Symbol]) -> None:
        self._parameters = tuple(parameters)
        self._taken = {*MODEL, *self._parameters}
        self._shown = 0
        self.steps: list = []

    def symbol(self, name: str) -> sp.Symbol:
        """A symbol that is not yet in use."""
        symbol = fresh(name, self._taken)
        self._taken.add(symbol)
        return symbol

    def variable(self, name: str) -> sp.Symbol:
        """A bound variable, which may be used again."""
        return fresh(name, self._parameters)

    def function(self, name: str, argument: sp.Expr = x) -> sp.Expr:
        return sp.Function(self.symbol(name).name)(argument)

    def define(self, name: str | sp.Expr, value: sp.Expr) -> sp.Expr:
        left = self.symbol(name) if isinstance(name, str) else name
        # SymPy writes Liₙ(−1) with Dirichlet's η, and that letter is taken.
        self[left] = value.replace(sp.dirichlet_eta, lambda order: (1 - 2 ** (1 - order)) * sp.zeta(order))
        return left

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        return tuple(equation(*pair) for pair in self.items())

    def not_yet_shown(self) -> tuple[sp.Eq, ...]:
        """Those made since the last call, so that each is displayed once."""
        start, self._shown = self._shown, len(self)
        return self.equations[start:]


def needed(definitions: Mapping[sp.Expr, sp.Expr], *expressions: sp.Basic) -> dict[sp.Expr, sp.Expr]:
    """The definitions on which these expressions rest, in their order."""
    wanted, found = set().union(*map(_names, expressions)), []
    for name, value in reversed(list(definitions.items())):
        if _names(name) - {x} <= wanted:
            found.append((name, value))
            wanted |= _names(value)
    return dict(reversed(found))


def unfolded(expression: sp.Basic, definitions: Mapping[sp.Expr, sp.Expr]) -> sp.Basic:
    """The expression with every named quantity written out. A relation or a modulus stays as it is written."""
    values: dict[sp.Expr, sp.Expr] = {}

    def written_out(folded: sp.Basic) -> sp.Basic:
        calls = [call for call in folded.atoms(AppliedUndef) if call.func(x) in values]
        return rewritten(folded, values | {call: values[call.func(x)].xreplace({x: call.args[0]}) for call in calls})

    for name, value in needed(definitions, expression).items():
        values[name] = written_out(value)
    return written_out(expression)


def _names(expression: sp.Basic) -> set[sp.Basic]:
    return expression.atoms(sp.Symbol) | {call.func for call in expression.atoms(AppliedUndef)}


def is_cheap_to_factor(expression: sp.Expr) -> bool:
    powers = (power.exp for power in expression.atoms(sp.Pow) if power.exp.is_Integer)
    return sp.count_ops(expression) <= _MAX_FACTORED and all(abs(power) <= _MAX_POWER for power in powers)


def irrational_parts(expression: sp.Expr) -> dict[sp.Expr, sp.Dummy]:
    """A symbol to stand for each, since factoring would split exp(a + b) and rewrite roots."""
    parts = sp.ordered(expression.atoms(sp.Function, sp.Pow))  # or the result would differ from run to run
    return {part: sp.Dummy() for part in parts if not (part.is_Pow and part.exp.is_Integer)}


def tidy(expression: sp.Expr) -> sp.Expr:
    """The factored expression, if that is cheap to find and no longer."""
    if not is_cheap_to_factor(expression):
        return expression
    held = irrational_parts(expression)
    factored = sp.factor(expression.xreplace(held)).xreplace({slot: part for part, slot in held.items()})
    return factored if sp.count_ops(factored) <= sp.count_ops(expression) else expression


def residual(expression: sp.Expr) -> sp.Expr:
    """The expanded numerator of a rational expression: zero if and only if the expression is."""
    return sp.expand(sp.numer(sp.together(expression)))


def rewritten(formula: sp.Basic, rule: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """As `xreplace`, but a relation is not decided, and a modulus does not split every symbol into two parts.

    Nor is the argument of a polylogarithm simplified to see if it is 1, on which SymPy can spend a minute.
    """
    if formula in rule or not formula.has(*_LEFT_AS_WRITTEN, sp.polylog) or formula.is_Piecewise:
        return formula.xreplace(rule)
    parts = [rewritten(part, rule) for part in formula.args]
    held = isinstance(formula, _LEFT_AS_WRITTEN) or (isinstance(formula, sp.polylog) and not parts[1].is_number)
    return formula.func(*parts, evaluate=False) if held else formula.func(*parts)
