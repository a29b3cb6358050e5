"""A printed formula beside the derived one, and the verdict that comparing them gives."""

from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._paper.paper_symbols import Rules

POINTS = 3
DIGITS = 60
TOLERANCE = 1e-15

Verdict = Literal["confirmed", "qualified", "corrected"]


@dataclass(frozen=True)
class Case:
    """A special case: what it is called, and the values that make it."""

    phrase: str
    values: Rules


@dataclass(frozen=True, eq=False)
class Claim:
    number: int
    """Of the equation; for a statement in the text, of the equation before it."""
    topic: str
    left: sp.Expr | None
    """What both forms are equal to; None if they are the left sides of equations that end in "= 0"."""
    printed: sp.Expr
    derived: sp.Expr
    setting: Rules = field(repr=False)
    """Gives every symbol a value. Quantities of earlier equations take their derived values, so that a misprint
    counts against one equation alone."""
    in_text: bool = False
    provided: Case | None = None
    """A case for which the formula may have been meant. If it holds only there, it is qualified."""
    hidden: Case | None = None
    """A case in which a misprint may have no effect. It is reported only if that is so."""
    note: str = ""
    identity: bool = False
    """It is a property of a special function, and so is checked against SymPy, and not against the engine."""

    @property
    def place(self) -> str:
        return f"below {self.number}" if self.in_text else str(self.number)


@dataclass(frozen=True)
class Witness:
    """A point at which the two forms differ."""

    inputs: dict[sp.Expr, complex]
    printed: complex
    derived: complex


@dataclass(frozen=True)
class Finding:
    claim: Claim
    verdict: Verdict
    witness: Witness | None = None
    agrees_if: str = ""


@cache
def judge(claim: Claim) -> Finding:
    witness = _witness(claim, {})
    if witness is None:
        return Finding(claim, "confirmed")
    if claim.provided and _witness(claim, claim.provided.values) is None:
        return Finding(claim, "qualified", witness, claim.provided.phrase)
    if claim.hidden and _witness(claim, claim.hidden.values) is None:
        return Finding(claim, "corrected", witness, claim.hidden.phrase)
    return Finding(claim, "corrected", witness)


def _witness(claim: Claim, special: Rules) -> Witness | None:
    for index in range(POINTS):
        point = _Point(claim.setting | special, index)
        printed, derived = point.value(claim.printed), point.value(claim.derived)
        if abs(sp.N(printed - derived)) > TOLERANCE * max(abs(sp.N(printed)), abs(sp.N(derived))):
            named = point.names(sp.Tuple(claim.printed, claim.derived))
            return Witness({name: complex(point.value(name)) for name in named}, complex(printed), complex(derived))
    return None


class _Point:
    """One of the points of a setting. A quantity is computed when it is first needed."""

    def __init__(self, setting: Rules, index: int) -> None:
        self._setting, self._index = setting, index
        self._known: Rules = {}

    def names(self, expression: sp.Basic) -> list[sp.Expr]:
        """The quantities of the setting that stand in it. A function and its derivatives are separate ones."""
        found, walk = set(), sp.preorder_traversal(expression)
        for part in walk:
            if part in self._setting:
                found.add(part)
                walk.skip()
        return [name for name in self._setting if name in found]

    def value(self, expression: sp.Expr) -> sp.Expr:
        for name in self.names(expression):
            if name not in self._known:
                rule = self._setting[name]
                self._known[name] = self.value(rule[self._index] if isinstance(rule, sp.Tuple) else rule)
        number = sp.N(expression.xreplace(self._known), DIGITS)
        if not all(part.is_Number and part.is_finite for part in number.as_real_imag()):
            raise ComputationError(f"the audit finds no value for {expression}")
        return number
