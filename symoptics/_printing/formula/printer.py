"""From a SymPy expression to a row of pieces. It arranges the expression, and never changes its value."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._printing.formula import term_order
from symoptics._printing.formula.functions import call
from symoptics._printing.formula.glyphs import Glyph, glyph, is_ratio
from symoptics._printing.formula.line_breaking import (
    AT_COMMA,
    AT_FACTOR,
    AT_RELATION,
    AT_SIGN,
    IN_WORD,
    Piece,
    Row,
    deeper,
    joined,
    whole,
)
from symoptics._printing.formula.styles import Text
from symoptics._printing.formula.term_order import ROOTS, Chain, Factor, Much, Sector, Series

PLUS, MINUS, TIMES = Glyph("+", "+"), Glyph("−", "-"), Glyph("× ", r"\times ")
_RELATIONS = {"==": Glyph("=", "="), "!=": Glyph("≠", r"\ne"), "<=": Glyph("≤", r"\le"), ">=": Glyph("≥", r"\ge")}
_MUCH = {"<": Glyph("≪", r"\ll"), ">": Glyph("≫", r"\gg")}
_CONSTANTS = {
    sp.I: Glyph("i", "i"),
    sp.E: Glyph("e", "e"),
    sp.pi: Glyph("π", r"\pi"),
    sp.oo: Glyph("∞", r"\infty"),
    sp.EulerGamma: Glyph("γ_E", r"\gamma_{\mathrm{E}}"),
}
_DOTS = Glyph("…", r"\ldots ")
_FIELDS = ("U", "V")
_SMALL_SUM = 5  # operations in a sum that may keep slashes, inside a stacked fraction


class Printer:
    """Prints the expressions of one text. `glyphs` overrides the look of some names. No piece is wider than `limit`."""

    def __init__(self, style: Text, glyphs: Mapping[str, Glyph] | None = None, limit: float = math.inf) -> None:
        self.style, self.limit, self._glyphs = style, limit, glyphs or {}
        self._unknown: sp.Expr | None = None
        self._rows: dict[tuple[sp.Expr, bool, sp.Expr | None], Row] = {}

    def formula(self, expression: sp.Basic, flat: bool = False) -> Row:
        """With `flat`, fractions are written with a slash."""
        self._unknown = term_order.unknown_function(expression)
        return self.statement(expression, flat)

    def statement(self, expression: sp.Basic, flat: bool) -> Row:
        """An expression, a relation, or relations joined by "and" and "or"."""
        if isinstance(expression, sp.And | sp.Or):
            word = Piece(self.style.words(f" {type(expression).__name__.lower()} "), AT_COMMA)
            rows = [(self.statement(part, flat), isinstance(part, sp.And | sp.Or)) for part in expression.args]
            return [piece for row, nested in rows for piece in (word, *(self.style.bracketed(row) if nested else row))][
                1:
            ]
        if isinstance(expression, Sector):
            low, z, high = (self.row(part, flat=True) for part in expression.args)
            at_most, phase = self.style.of(_RELATIONS["<="]), self.style.of(Glyph("arg ", r"\arg "))
            return [*low, Piece(f" {at_most} "), Piece(phase), *z, Piece(" < "), *high]
        relation = expression.args[0] if isinstance(expression, Much) else expression
        if not isinstance(relation, sp.Rel):
            return self.row(relation, flat)
        signs = _MUCH if isinstance(expression, Much) else _RELATIONS
        sign = self.style.of(signs.get(relation.rel_op, Glyph(relation.rel_op, relation.rel_op)))
        cost = None if relation.rhs.is_Atom else AT_RELATION
        row = self.row(relation.lhs, flat)
        for side in relation.rhs.args if isinstance(relation.rhs, Chain) else [relation.rhs]:
            row += [Piece(f" {sign} ", cost), *self.row(side, flat)]
        return row

    def row(self, expression: sp.Expr, flat: bool) -> Row:
        """Remembered, since a part that is tried in two layouts at each level of nesting would take for ever."""
        key = expression, flat, self._unknown
        if key not in self._rows:
            self._rows[key] = self._sum(expression, flat)
        return list(self._rows[key])

    def _sum(self, expression: sp.Expr, flat: bool) -> Row:
        if type(expression).__name__ == "Lossy":
            return [*self.row(expression.args[0], flat), Piece(" + i0")]
        parts = term_order.terms(expression, self._unknown) if _is_sum(expression) else [expression]
        row: Row = []
        for index, term in enumerate(parts):
            if _is_sum(term) and not index:  # the first order of a series needs no brackets
                negative, body = False, self.row(term, flat)
            elif _is_ratio(term):
                negative, body = False, self._name(term)
            else:
                product = term_order.product(term, leading=len(parts) == 1)
                negative, body = product.negative, self._quotient([*product.top], [*product.bottom], flat)
            sign = self.style.of(MINUS if negative else PLUS)
            row += [Piece(f" {sign} ", AT_SIGN)] if index else [Piece(sign)] * negative
            row += body
        return row

    def listed(self, groups: Sequence[Sequence[sp.Expr]]) -> Row:
        """Arguments in brackets, with semicolons between the groups."""
        row: Row = []
        for group in groups:
            for index, argument in enumerate(group):
                row += [Piece(", " if index else "; "), Piece("", AT_COMMA)] if row else []
                row += (
                    deeper(self.row(argument, flat=True))
                    if sum(map(len, groups)) > 1
                    else self.row(argument, flat=True)
                )
        return self.style.bracketed(row)

    def code(self, expression: sp.Expr) -> str:
        return joined(self.row(expression, flat=True))

    def fits(self, row: Row, share: float = 1) -> bool:
        return self.style.measure(joined(row)) <= share * self.limit

    def _quotient(self, top: list[Factor], bottom: list[Factor], flat: bool) -> Row:
        last = [factor for factor in top if self._is_unknown(factor[0])]
        top = [factor for factor in top if factor not in last]
        if not bottom:
            return self._product([self._factor(factor, flat) for factor in top + last])
        if flat or not self.style.stacks:
            ratio = self._slashed(top, bottom)
            return (
                self._product([self.style.bracketed(ratio), *(self._factor(f, flat) for f in last)]) if last else ratio
            )
        # A sum stays above one that is about as long, as in the reflection amplitude.
        rival = 1.5 * max(sp.count_ops(base) if _is_sum(base) else 0 for base, _ in bottom)
        heavy = [f for f in top if _is_heavy(f) and not (_is_sum(f[0]) and sp.count_ops(f[0]) < rival)]
        light = [factor for factor in top if factor not in heavy]
        under = [factor for factor in bottom if term_order.is_call(factor[0])]
        if under and heavy and all(term_order.is_call(base) for base, _ in heavy):
            parts = [*self._stacked(light, [f for f in bottom if f not in under]), *self._stacked(heavy, under)]
        else:
            parts = [*self._stacked(light, bottom), *(self._factor(factor, flat) for factor in heavy)]
        return self._product([*parts, *(self._factor(factor, flat) for factor in last)])

    def _stacked(self, top: list[Factor], bottom: list[Factor]) -> list[Row]:
        """A fraction, and after it whatever is too wide to stand in it."""
        if not bottom:
            return [self._factor(factor, False) for factor in top]
        above, below, moved = list(top), list(bottom), []
        for side, sign in ((above, 1), (below, -1)):
            while side and not self.fits(self._alone(side)):
                base, power = max(side, key=lambda factor: len(joined(self._factor(factor, True))))
                side.remove((base, power))
                moved.append(self._factor((base, sign * power), False))
        if not below:
            return [*(self._factor(factor, False) for factor in above), *moved]
        over, under = self._alone(above), self._alone(below)
        return [whole(rf"\frac{{{joined(over)}}}{{{joined(under)}}}", over, under), *moved]

    def _alone(self, factors: list[Factor]) -> Row:
        if len(factors) == 1 and factors[0][1] == 1:
            return self.row(factors[0][0], flat=True)
        return self._product([self._factor(factor, True) for factor in factors])

    def _slashed(self, top: list[Factor], bottom: list[Factor]) -> Row:
        above = self._product([self._factor(factor, True) for factor in top])
        below = self._product([self._factor(factor, True) for factor in bottom])
        return [*above, Piece("/", AT_FACTOR), *(self.style.bracketed(below) if len(bottom) > 1 else below)]

    def _product(self, factors: list[Row]) -> Row:
        row = list(factors[0]) if factors else [Piece("1")]
        for left, right in pairwise(factors):
            gap = self.style.gap(joined(left), joined(right))
            small = self.style.measure(joined(right)) < self.limit / 8
            lead = "" if "times" in gap else self.style.of(TIMES)
            row += [Piece(gap, AT_FACTOR + 4 * small, lead), *right]
        return row

    def _factor(self, factor: Factor, flat: bool) -> Row:
        base, power = factor
        if isinstance(base, sp.exp) and power == 1:
            base, power = sp.E, base.args[0]
        if power == sp.S.Half:
            root = self.style.root(self.row(base, flat), simple=base.is_Symbol or base.is_Integer)
            if self.fits(root):
                return root
        if power == 1:
            return self._operand(base, flat)
        exponent = self.row(power, flat=True)
        if base is sp.E and not self.fits(exponent, 0.4):
            return [Piece(self.style.operator("exp")), *self.style.bracketed(self.row(power, flat))]
        if not self.fits(exponent, 0.8):
            return [Piece(self.style.operator("pow")), *self.listed([(base, power)])]
        raised = self.style.raised(joined(exponent))
        if isinstance(base, sp.log | sp.sin | sp.cos) and power.is_Integer and power > 0:
            name, *argument = self._operand(base, flat)
            return [name, Piece(raised), *argument]
        row = self._operand(base, True if base.is_Mul else flat)
        if not _is_bare(base) and not _is_compound(base):
            row = self.style.bracketed(row)
        return [*row[:-1], replace(row[-1], code=row[-1].code + raised)]

    def _operand(self, base: sp.Expr, flat: bool) -> Row:
        if _is_compound(base):
            return self.style.bracketed(self.row(base, flat))
        if base.is_Symbol and not isinstance(base, sp.Indexed):
            return self._name(base)
        if base.is_Atom and not isinstance(base, sp.Indexed):
            return self._word(self.style.of(_CONSTANTS[base]) if base in _CONSTANTS else self._number(base))
        if self._is_unknown(base):
            return self._differentiated(base, flat)
        return call(self, base, flat)

    def _name(self, symbol: sp.Symbol) -> Row:
        return self._word(self.style.of(self._glyphs.get(symbol.name) or glyph(symbol.name)))

    def _word(self, code: str) -> Row:
        """A name or a number. One that would fill a line may run on to the next, after dots."""
        match = re.fullmatch(r"(\\math\w\w\{)?((?:\w|\\_)+)(\}?)", code)
        if match is None or self.fits([Piece(code)], 0.8):
            return [Piece(code)]
        first, *rest = (f"{match[1] or ''}{part}{match[3]}" for part in re.findall(r"(?:\\_|\w){1,8}", match[2]))
        return [Piece(first), *(Piece(part, IN_WORD, self.style.of(_DOTS)) for part in rest)]

    def _number(self, number: sp.Expr) -> str:
        digits, _, power = (f"{float(number):.15g}" if number.is_Float else str(number)).partition("e")
        if not (power and number.is_Float):
            return str(number) if power else digits
        return f"({digits} {self.style.of(TIMES)}10{self.style.raised(self.code(sp.Integer(power)))})"

    def _is_unknown(self, base: sp.Expr) -> bool:
        function = base.expr if isinstance(base, sp.Derivative) else base
        if self._unknown is None or not isinstance(function, AppliedUndef):
            return False
        return function == self._unknown or function.func.__name__ in _FIELDS

    def _differentiated(self, base: sp.Expr, flat: bool) -> Row:
        """The unknown of a differential equation goes without its argument."""
        function, count = (base.expr, base.derivative_count) if isinstance(base, sp.Derivative) else (base, 0)
        name = self.style.of(glyph(function.func.__name__))
        if not count or flat or not self.style.stacks:
            return [Piece(name + self.style.primes(count))]
        power = f"^{{{count}}}" if count > 1 else ""
        return [Piece(rf"\frac{{d{power}{name}}}{{d{self.code(function.args[0])}{power}}}")]


def _is_sum(expression: sp.Basic) -> bool:
    return expression.is_Add or isinstance(expression, Series)


def _is_ratio(expression: sp.Basic) -> bool:
    return isinstance(expression, sp.Symbol) and is_ratio(expression.name)


def _is_compound(base: sp.Expr) -> bool:
    """Whether it needs brackets as a factor."""
    signed = base.is_Number and (base.is_negative or (base.is_Rational and not base.is_Integer))
    return bool(
        _is_sum(base) or base.is_Mul or base.is_Pow or signed or _is_ratio(base) or type(base).__name__ == "Lossy"
    )


def _is_bare(base: sp.Expr) -> bool:
    """Whether an exponent may follow it directly."""
    if isinstance(base, sp.exp | sp.Integral | sp.Sum | sp.log | sp.sin | sp.cos | sp.re | sp.im | sp.conjugate):
        return False
    return type(base).__name__ not in ROOTS


def _is_heavy(factor: Factor) -> bool:
    """Whether it reads better after a fraction than in its numerator."""
    base, power = factor
    if isinstance(base, Series) or term_order.is_call(base):
        return True
    if type(base).__name__ in ROOTS:
        base, power = base.args[0], sp.S.Half
    if not base.is_Add:
        return False
    return term_order.has_call(base) or (
        sp.count_ops(base) > _SMALL_SUM and (term_order.has_fraction(base) or not power.is_Integer)
    )
