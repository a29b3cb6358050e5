"""Users' formulas, rebuilt node by node from an allow-list. No part of one is ever run as Python."""

import ast
import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

import sympy as sp

from symoptics._base.errors import InputError, quoted, unknown
from symoptics._model.erfc import erfc, with_complements
from symoptics._model.profiles.piecewise import SWITCHES, step
from symoptics._model.symbols import MODEL, u, x

MAX_LENGTH = 500
MAX_NODES = 200
MAX_NESTING = 30
MAX_PARAMETERS = 8
MAX_EXPONENT = 64
MAX_NUMBER = 10**30

_FUNCTIONS_ONLY: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in ("exp", "log", "sqrt", "erf")},
    "erfc": erfc,
    **{name: getattr(sp, name) for name in ("sinh", "cosh", "tanh", "sech", "csch", "coth")},
    "ln": sp.log,
}
# A parameter may have one of these names too, as in exp(-x/step).
FUNCTIONS = _FUNCTIONS_ONLY | {"sin": sp.sin, "cos": sp.cos} | {switch.name: switch for switch in SWITCHES}
_FROM_SYMPY = {sp.erfc: "erfc", sp.Abs: "abs", sp.Min: "min", sp.Max: "max"}
_CONSTANTS = {"pi": sp.pi, "I": sp.I}
_RESERVED = {symbol.name for symbol in MODEL if symbol not in (x, u)} | {"dps"}
_NAME = r"[A-Za-z][A-Za-z0-9_]{0,39}"
_TOKEN = re.compile(r"\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?[ij]?)|([A-Za-z]\w*)|(\*\*|[-+*/^(),]))", re.ASCII)


def read_formula(formula: str | sp.Expr) -> sp.Expr:
    """The formula in exact numbers, with its switches as typed, or an error that says what is wrong with it."""
    expression = _Parser(formula).expression() if isinstance(formula, str) else _rebuilt(formula, [MAX_NODES], 0)
    names = [symbol.name for symbol in expression.free_symbols]
    if twice := sorted(name for name in names if names.count(name) > 1):
        raise InputError(f"the formula holds two symbols named {twice[0]!r}, with different assumptions")
    if len(expression.free_symbols - {x, u}) > MAX_PARAMETERS:
        raise InputError(f"a formula may have at most {MAX_PARAMETERS} parameters")
    return expression


class _Parser:
    """Numbers and names are set aside first, so that Python's grammar only sees operators and placeholders."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"a formula may have at most {MAX_LENGTH} characters")
        self.text = text.strip().replace("−", "-")
        self.words: list[str] = []

    def expression(self) -> sp.Expr:
        skeleton, position = [], 0
        while position < len(self.text):
            token = _TOKEN.match(self.text, position)
            if token is None:
                raise self._refusal(f"{self.text[position:].lstrip()[0]!r} is not allowed")
            skeleton.append(token[3].replace("^", "**") if token[3] else f"w{len(self.words)}")
            self.words.append(token[0].strip())
            position = token.end()
        if len(skeleton) > 2 * MAX_NODES:
            raise InputError(f"a formula may have at most {MAX_NODES} parts")
        try:
            tree = ast.parse(" ".join(skeleton), mode="eval")
        except (SyntaxError, RecursionError, MemoryError):
            raise self._refusal("an operator, an operand or a bracket is missing or out of place") from None
        return _rebuilt(self._build(tree.body), [MAX_NODES], 0)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"the formula {quoted(self.text)} is not plain mathematics: {cause}")

    def _build(self, node: ast.expr) -> sp.Expr:
        match node:
            case ast.Name(id=placeholder):
                return _atom(self.words[int(placeholder[1:])])
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return -self._build(operand) if isinstance(sign, ast.USub) else self._build(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(self._build(left), self._build(right))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as sign, right=right):
                return _bounded(self._build(left) + (1 if isinstance(sign, ast.Add) else -1) * self._build(right))
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as sign, right=right):
                return _bounded(self._build(left) * self._build(right) ** (1 if isinstance(sign, ast.Mult) else -1))
            case ast.Call(func=ast.Name(id=placeholder), args=[_, *_] as arguments, keywords=[]):
                return _call(self.words[int(placeholder[1:])], *map(self._build, arguments))
        raise self._refusal("use numbers, names, + - * / ** and functions, a point for decimals, and every *")


def _atom(word: str) -> sp.Expr:
    if word[0].isalpha():
        return _CONSTANTS[word] if word in _CONSTANTS else _symbol(word)
    digits = word.rstrip("ij")
    if len(digits.lower().partition("e")[2]) > 4:
        raise _too_large()
    return _bounded(sp.Rational(Fraction(digits))) * (1 if digits == word else sp.I)


def _symbol(name: str) -> sp.Symbol:
    if not re.fullmatch(_NAME, name):
        raise InputError(f"{quoted(name)} is not a legal name: use a letter, then up to 39 letters, digits or _")
    if name in _FUNCTIONS_ONLY:
        raise InputError(f"{name} is a function: write {name}(...)")
    if name in ("i", "j"):
        raise InputError(
            f"{name!r} is ambiguous: write I or 1j for the imaginary unit, or give the parameter another name"
        )
    if name in _RESERVED:
        raise InputError(f"{name!r} has a fixed meaning in symoptics: give the shape parameter another name")
    return sp.Symbol(name)


def _call(name: str, argument: sp.Expr, *others: sp.Expr) -> sp.Expr:
    if name not in FUNCTIONS and re.fullmatch("(a|arc)(sin|cos|tan)|tan|cot|sec|csc|sinc", name):
        raise InputError(f"of the trigonometric functions a formula has sin and cos, and not {name}")
    if name not in FUNCTIONS:
        raise unknown("function", name, FUNCTIONS)
    if name in ("min", "max"):
        if not others:
            raise InputError(f"{name} takes two or more arguments, as in {name}(1, g*u)")
        return reduce(FUNCTIONS[name], others, argument)
    if others:
        raise InputError(f"{name} takes one argument; write decimals with a point, not a comma")
    if name == "exp":
        # SymPy turns exp(n log a) into a**n, and would work that out for any n.
        for term in sp.Add.make_args(argument):
            count, rest = term.as_coeff_Mul()
            if rest.has(sp.log) and not rest.has(x, u) and abs(count) > MAX_EXPONENT:
                raise _too_steep()
    return _bounded(FUNCTIONS[name](argument))


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base in sp.symbols("e E") and exponent.has(x, u):
        return _call("exp", exponent)
    if exponent.is_number and (abs(exponent) > MAX_EXPONENT or (base.is_number and sp.denom(exponent) > 10**4)):
        raise _too_steep()
    return _bounded(base**exponent)


def _bounded(expression: sp.Expr) -> sp.Expr:
    if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("the formula divides by zero or is otherwise infinite")
    if any(max(abs(number.p), number.q) > MAX_NUMBER**2 for number in expression.atoms(sp.Rational)):
        raise _too_large()
    if expression.is_number and expression != 0 and not 1 / MAX_NUMBER / 2 <= abs(expression.evalf(20)) <= MAX_NUMBER:
        raise _too_large()
    if any(power.exp.is_number and abs(power.exp) > MAX_EXPONENT for power in expression.atoms(sp.Pow)):
        raise _too_steep()
    return expression


def _too_large() -> InputError:
    return InputError(f"the numbers in a formula must lie between {1 / MAX_NUMBER:.0e} and {MAX_NUMBER:.0e} in size")


def _too_steep() -> InputError:
    return InputError(f"an exponent in a formula may be at most {MAX_EXPONENT} in size, with at most four decimals")


def _rebuilt(node: sp.Basic, budget: list[int], nesting: int) -> sp.Expr:
    """A SymPy expression, held to the same allow-list and limits as text."""
    budget[0] -= 1
    if budget[0] < 0 or nesting > MAX_NESTING:
        raise InputError(f"a formula may have at most {MAX_NODES} parts, nested at most {MAX_NESTING} deep")
    if not isinstance(node, sp.Expr):
        raise InputError(f"a profile is a name, a formula or a SymPy expression, not {quoted(node)}")
    if node.is_Symbol:
        plain = _symbol(node.name)
        return plain if plain in (x, u) else sp.Symbol(node.name, **node._assumptions_orig)
    if node.is_Rational or node in (sp.pi, sp.E, sp.I):
        return _bounded(node)
    if node.is_Float:
        return _bounded(sp.Rational(Fraction(repr(float(_bounded(node))))))
    if node.is_Piecewise:
        return _from_piecewise(node, lambda part: _rebuilt(part, budget, nesting + 1))
    if isinstance(node, sp.Heaviside):  # its value at 0 has no effect on a wave
        return step(_rebuilt(node.args[0], budget, nesting + 1))
    parts = [_rebuilt(argument, budget, nesting + 1) for argument in node.args]
    if node.is_Add or node.is_Mul:
        return _bounded(with_complements(node.func(*parts)))
    if node.is_Pow:
        return _power(*parts)
    name = _FROM_SYMPY.get(type(node), type(node).__name__)
    if type(node) in _FROM_SYMPY or FUNCTIONS.get(name) is type(node):
        return _call(name, *parts)
    raise InputError(f"{name} is not allowed in a formula; the functions are {', '.join(FUNCTIONS)}")


def _from_piecewise(node: sp.Piecewise, rebuilt: Callable[[sp.Basic], sp.Expr]) -> sp.Expr:
    """The same function, written with `step`."""

    def indicator(condition: sp.Basic) -> sp.Expr:
        if isinstance(condition, sp.StrictGreaterThan | sp.StrictLessThan):
            return step(rebuilt(condition.gts - condition.lts))
        if isinstance(condition, sp.GreaterThan | sp.LessThan):
            return 1 - step(rebuilt(condition.lts - condition.gts))
        if isinstance(condition, sp.And):
            return sp.Mul(*map(indicator, condition.args))
        if isinstance(condition, sp.Or):
            return 1 - sp.Mul(*(1 - indicator(part) for part in condition.args))
        raise InputError(f"the conditions of a Piecewise are inequalities, joined by & or |, not {quoted(condition)}")

    *pieces, (last, otherwise) = node.args
    if otherwise != sp.true:
        raise InputError("a Piecewise shape must cover every depth: end it with a pair such as (0, True)")
    formula = rebuilt(last)
    for piece, condition in reversed(pieces):
        chosen = indicator(condition)
        formula = chosen * rebuilt(piece) + (1 - chosen) * formula
    return formula
