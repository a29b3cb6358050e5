"""Shapes that are smooth only between breaks: `step`, `abs`, `min` and `max`, and the depths at which they switch.

Each of the four chooses between two formulas by the sign of a real quantity a(x). A formula that holds them is sorted
into one Piecewise of smooth formulas, and its breaks are the solutions of a(x) = 0.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._model.symbols import in_depth, u, x

MAX_PIECES = 64
_MAX_EXPANDED = 200  # operations; a switch is expanded to find its zeros
_DIGITS = 30  # to which numerical breaks are put in order

# SymPy's own Abs, Min and Max would treat the depth as complex, so these stand for them until the pieces are sorted.
step, modulus, smaller, larger = (sp.Function(name) for name in ("step", "abs", "min", "max"))
SWITCHES = (step, modulus, smaller, larger)


class Piece(NamedTuple):
    """The shape is one smooth formula from the depth `start` to `end`."""

    start: Any
    end: Any
    shape: sp.Expr


def as_piecewise(formula: sp.Expr) -> sp.Expr:
    """One Piecewise of smooth formulas, or the formula itself if it has no switch."""
    if not formula.has(*SWITCHES):
        return formula
    pieces: list[tuple[sp.Expr, sp.Basic]] = []
    for piece in _cases(formula, ()):
        pieces.append(piece)
        if len(pieces) > MAX_PIECES:
            raise InputError(f"a formula may have at most {MAX_PIECES} pieces; for more, use a table")
    if any(smooth.has(sp.zoo, sp.nan) for smooth, _ in pieces):
        raise InputError("the formula divides by zero in one of its pieces")
    return sp.Piecewise(*pieces[:-1], (pieces[-1][0], True))


def _cases(formula: sp.Expr, conditions: tuple[sp.Basic, ...]) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    """Each smooth formula with its condition. The innermost switch is decided first."""
    innermost = [call for call in formula.atoms(*SWITCHES) if not any(a.has(*SWITCHES) for a in call.args)]
    if not innermost:
        yield formula, sp.And(*conditions)
        return
    call = min(innermost, key=sp.default_sort_key)
    first, last = call.args[0], call.args[-1]
    sign, if_positive, otherwise = {
        step: (first, sp.S.One, sp.S.Zero),
        modulus: (first, first, -first),
        smaller: (first - last, last, first),
        larger: (first - last, first, last),
    }[call.func]
    if sign.has(sp.I) or (sign.is_number and not sign.is_real):
        raise InputError(f"{call.func} needs a real argument, and {call} has none")
    if sign.has(x, u) and sign.could_extract_minus_sign():  # so that step(w − x) and abs(x − w) share one condition
        sign, if_positive, otherwise = -sign, otherwise, if_positive
    for value, condition in ((if_positive, sign > 0), (otherwise, sign <= 0)):
        if _possible(condition, conditions):
            yield from _cases(formula.xreplace({call: value}), (*conditions, condition))


def _possible(condition: sp.Basic, earlier: tuple[sp.Basic, ...]) -> bool:
    """False if the conditions are known to hold together at no depth."""
    if condition == sp.false or ~condition in earlier:
        return False
    fixed = sp.And(*(known for known in (*earlier, condition) if known.free_symbols <= {x, u}))
    depths = [depth.evalf(_DIGITS) for depth in break_depths(fixed)]
    edges = sorted({sp.S.Zero, *(depth for depth in depths if depth.is_real and depth > 0)})
    return any(holds(fixed, {x: (start + end) / 2}) for start, end in pairwise([*edges, edges[-1] + 2]))


def holds(condition: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether the condition of a piece is true, for these values of x and the parameters."""
    try:
        return bool(in_depth(condition).xreplace(values))
    except TypeError:
        raise InputError(f"the condition {condition} of a piece of the shape is not real for these values") from None


def break_depths(shape: sp.Basic) -> tuple[sp.Expr, ...]:
    """Depths among which are all the breaks. One that comes out negative, complex or infinite is no break."""
    found = []
    for relation in sorted(shape.atoms(sp.Rel), key=sp.default_sort_key):
        try:
            found += _sign_changes(in_depth(relation.lhs - relation.rhs))
        except _NoClosedForm:
            raise InputError(
                f"the depths at which {relation.lhs} = {relation.rhs} have no closed form that symoptics can find; "
                "write each break as step(x - depth), or use a table"
            ) from None
    known = (depth for depth in found if not depth.has(sp.zoo, sp.nan, sp.oo, -sp.oo))
    return tuple(dict.fromkeys(depth for depth in known if not depth.is_number or depth.is_positive is not False))


class _NoClosedForm(Exception):
    pass


def _sign_changes(a: sp.Expr) -> list[sp.Expr]:
    """The zeros and the poles of a(x), by undoing one operation after another."""
    if not a.has(x) or isinstance(a, sp.exp | sp.cosh | sp.sech | sp.erfc):
        return []
    if a.is_Mul or a.is_Pow:
        return [depth for factor in (a.args if a.is_Mul else [a.base]) for depth in _sign_changes(factor)]
    if not a.is_Add:
        return _where(a, sp.S.Zero)
    top, bottom = sp.fraction(sp.together(a))
    if bottom.has(x) and not isinstance(bottom.as_independent(x, as_Add=False)[1], sp.exp):
        return _sign_changes(top) + _sign_changes(bottom)
    constant, varying = a.as_independent(x, as_Add=True)
    terms = [term.as_independent(x, as_Add=False) for term in sp.Add.make_args(varying)]
    if len(terms) == 1:
        return _where(terms[0][1], -constant / terms[0][0])
    if len(terms) == 2 and constant == 0 and (ratio := sp.powsimp(terms[0][1] / terms[1][1])).func is sp.exp:
        return _where(ratio, -terms[1][0] / terms[0][0])
    return _polynomial_zeros(a)


def _polynomial_zeros(a: sp.Expr) -> list[sp.Expr]:
    """For a product of linear and quadratic factors, each in one function of x."""
    if sp.count_ops(a) > _MAX_EXPANDED or any(p.exp.is_Integer and abs(p.exp) > 4 for p in a.atoms(sp.Pow)):
        raise _NoClosedForm
    found = []
    for factor, _ in sp.factor_list(sp.numer(sp.together(sp.expand(a))))[1]:
        functions = [g for g in sp.Poly(factor).gens if g.has(x)]
        if not functions:
            continue
        if len(functions) > 1 or (degree := sp.degree(factor, functions[0])) > 2:
            raise _NoClosedForm
        c, b, quadratic = (sp.Poly(factor, functions[0]).nth(k) for k in range(3))
        roots = [-c / b] if b != 0 and not quadratic.is_nonzero else []  # a parameter may remove the square
        if degree == 2:
            roots += [(-b + sign * sp.sqrt(b**2 - 4 * quadratic * c)) / (2 * quadratic) for sign in (1, -1)]
        found += [depth for root in roots for depth in _where(functions[0], root)]
    return found


def _where(function: sp.Expr, value: sp.Expr) -> list[sp.Expr]:
    """The depths at which a function of x has this value."""
    if function == x:
        return [value]
    if function.is_Mul or (function.is_Pow and function.exp.is_negative):
        top, bottom = sp.fraction(function)
        if bottom.has(x):
            return _sign_changes(top - value * bottom) + _sign_changes(bottom)
        merged = sp.powsimp(function)
        return _polynomial_zeros(function - value) if merged.is_Mul else _where(merged, value)
    if function.is_Pow and function.exp.has(x):
        if function.base.has(x):
            raise _NoClosedForm
        return _sign_changes(function.exp * sp.log(function.base) - sp.log(value))
    if function.is_Pow:
        root = value ** (1 / function.exp)
        arguments = [root, -root, -((-value) ** (1 / function.exp))] if function.exp.is_Integer else [root]
    elif function.func in _INVERSES:
        arguments = _INVERSES[function.func](value)
    else:
        raise _NoClosedForm
    real = (argument for argument in arguments if not argument.is_number or argument.is_real)
    return [depth for argument in real for depth in _sign_changes(function.args[0] - argument)]


def _arcosh(value: sp.Expr) -> list[sp.Expr]:
    return [sign * sp.log(value + sp.sqrt(value**2 - 1)) for sign in (1, -1)]


_INVERSES = {
    sp.exp: lambda value: [sp.log(value)],
    sp.log: lambda value: [sp.exp(value)],
    sp.sinh: lambda value: [sp.log(value + sp.sqrt(value**2 + 1))],
    sp.tanh: lambda value: [sp.log((1 + value) / (1 - value)) / 2],
    sp.cosh: _arcosh,
    sp.sech: lambda value: _arcosh(1 / value),
}
