"""Where a person would put each term, factor and sign."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

Factor = tuple[sp.Expr, sp.Expr]
"""A base and its exponent. They are kept apart, so that SymPy cannot rearrange them."""

ROOTS = ("WaveRoot", "RootNear")
"""These functions look like any root; `where.py` states their branches."""

_VARIABLES = ("x", "u", "y", "xi", "zeta")
_INDICES = ("n", "j")
# Names that are in neither list, such as the shape parameters, stand at the *.
_IN_PRODUCTS = (
    "Delta_sigma_s Delta_sigma_0 Z_0 kappa k_0 Lambda d n1 nbar eta1 Y_1 eta Y_2 varrho eps eps_sub beta deps "
    "thickness "
    "chi_F nu xi_0 *"
)
_IN_SUMS = (
    "n1 eta1 Y_1 eps epsilon_+ nbar eta Y_2 eps_sub n_sub rbar deps Delta_epsilon_s Delta_sigma_s Delta_sigma_0 "
    "beta * nu Phi Sigma psi"
)


class Series(sp.Expr):
    """A sum whose terms are printed in the order given."""

    is_commutative = True

    def doit(self, **hints: Any) -> sp.Expr:
        return sp.Add(*self.args)


class Chain(sp.Expr):
    """Equal expressions, printed with = between them."""

    is_commutative = True


class Much(sp.Basic):
    """An inequality whose < is printed as ≪, and whose > as ≫."""


class Sector(sp.Basic):
    """Sector(low, z, high) is printed as low ≤ arg z < high."""


@dataclass(frozen=True)
class Product:
    negative: bool
    top: tuple[Factor, ...]
    bottom: tuple[Factor, ...]


def terms(total: sp.Expr, unknown: sp.Expr | None = None) -> list[sp.Expr]:
    """In ascending order, with a positive term first; in a differential equation, the highest derivative is first."""
    if isinstance(total, Series):
        return list(total.args)
    if unknown is not None and all(term.has(unknown) for term in total.args):
        return sorted(total.args, key=lambda term: (-_derivative_order(term, unknown), _term_key(term)))
    indexed = _mentions(total, _INDICES)
    ordered = sorted(total.args, key=lambda term: (term.is_Order, indexed and term.is_number, _term_key(term)))
    first = next((index for index, term in enumerate(ordered) if not (_has_minus(term) or term.is_Order)), 0)
    return [ordered.pop(first), *ordered]


@lru_cache(maxsize=4096)
def product(term: sp.Expr, leading: bool) -> Product:
    """Signs and factors of i come out of its sums. A `leading` term hides its minus in a difference, if it can."""
    negative, turns, factors = False, 0, []
    for part in sp.Mul.make_args(term):
        if part.is_Number and part.is_negative:
            negative, part = not negative, -part
        if part.is_Rational:
            factors += [(sp.Integer(n), sp.Integer(power)) for n, power in ((part.p, 1), (part.q, -1)) if n != 1]
            continue
        base, power = part.args if part.is_Pow else (part, sp.S.One)
        if base.is_Add and power == 1 and all(sp.I in sp.Mul.make_args(term) for term in base.args):
            base, turns = sp.Add(*(term / sp.I for term in base.args)), turns + 1
        if part is sp.I:
            turns += 1
            continue
        if base.is_Add and power.is_Integer and _reads_backwards(base):
            base, negative = -base, negative != bool(power.is_odd)
        factors.append((base, power))
    negative ^= turns % 4 > 1
    factors += [(sp.I, sp.S.One)] * (turns % 2)
    factors.sort(key=_factor_key)
    for index, (base, power) in enumerate(factors):
        if negative and leading and power.is_Integer and power.is_odd and _is_plain_difference(base):
            factors[index], negative = (-base, power), False
    below = [power.is_Rational and power.is_negative for _, power in factors]
    if any(below):  # a denominator that is there anyway takes the other negative powers too
        below = [not power.is_Add and _has_minus(power) for _, power in factors]
    top = tuple(factor for factor, low in zip(factors, below, strict=True) if not low)
    bottom = tuple((base, -power) for (base, power), low in zip(factors, below, strict=True) if low)
    return Product(negative, top, bottom)


def unknown_function(expression: sp.Basic) -> sp.Expr | None:
    """The function that a differential equation is for."""
    derivatives = [part for part in expression.atoms(sp.Derivative) if isinstance(part.expr, AppliedUndef)]
    if not derivatives or not isinstance(expression, sp.Eq) or not expression.lhs.has(sp.Derivative):
        return None
    return max(derivatives, key=lambda part: (part.derivative_count, _spelling(part))).expr


def has_fraction(expression: sp.Basic) -> bool:
    return any(product(term, False).bottom for term in sp.Add.make_args(expression))


@lru_cache(maxsize=4096)
def _spelling(expression: sp.Basic) -> str:
    """Settles ties. `str` would evaluate every constant in it, integrals too."""
    if expression.args:
        return f"{type(expression).__name__}({','.join(map(_spelling, expression.args))})"
    return str(expression)


def has_call(expression: sp.Basic) -> bool:
    """Whether it holds an integral or a function, other than those that read as a letter would."""
    return any(map(is_call, expression.atoms(sp.Function, sp.Integral, sp.Sum)))


def is_call(base: sp.Expr) -> bool:
    light = isinstance(base, AppliedUndef | sp.sin | sp.cos | sp.Abs) or type(base).__name__ in (*ROOTS, "Lossy")
    light = light or (isinstance(base, sp.exp) and sp.count_ops(base.args[0]) < 2)
    return isinstance(base, sp.Function | sp.Integral | sp.Sum) and not light


def _has_minus(term: sp.Expr) -> bool:
    return product(term, False).negative


def _reads_backwards(total: sp.Expr) -> bool:
    """−a − c, and 2a − 1; but not ζ − 1."""
    if all(map(_has_minus, total.args)):
        return True
    return bool(total.as_coeff_Add()[0] == -1) and not _mentions(total, ("zeta", "b", *_INDICES))


def _is_plain_difference(base: sp.Expr) -> bool:
    plain = base.is_Add and base.as_coeff_Add()[0] == 0 and not _mentions(base, ("zeta", "eps", *_INDICES))
    return bool(plain) and len(base.args) == 2 and any(map(_has_minus, base.args))


def _mentions(expression: sp.Basic, names: tuple[str, ...]) -> bool:
    return any(symbol.name in names for symbol in expression.atoms(sp.Symbol))


def _derivative_order(term: sp.Expr, unknown: sp.Expr) -> int:
    return max((part.derivative_count for part in term.atoms(sp.Derivative) if part.expr == unknown), default=0)


def _rank(name: str, ranking: str) -> int:
    names = ranking.split()
    return len(names) if name in _VARIABLES else names.index(name if name in names else "*")


def _degree(expression: sp.Basic, names: tuple[str, ...] | None = None) -> float:
    """The highest power of the named symbols, or of any."""
    if isinstance(expression, sp.Symbol | AppliedUndef):
        return float(names is None or expression.name in names)
    if expression.is_Pow and expression.exp.is_Rational:
        return _degree(expression.base, names) * abs(float(expression.exp))
    parts = [_degree(part, names) for part in expression.args]
    return sum(parts) if expression.is_Mul else max(parts, default=0.0) if expression.is_Add else 0.0


def _term_key(term: sp.Expr) -> tuple[Any, ...]:
    names = sorted(symbol.name for symbol in term.atoms(sp.Symbol))
    ranks = [_rank(name, _IN_SUMS) for name in names if name != "theta_1"]
    if term.has(sp.Indexed):  # a recurrence starts from its newest term
        return (-1, [(-part.indices[0].as_coeff_Add()[0], part.base.name) for part in _indexed(term)], _spelling(term))
    return (
        0,
        -_degree(term, _INDICES[:1]),
        has_call(term) or "psi" in names,
        _degree(term, _VARIABLES),
        [
            len(base.free_symbols) + base.is_Add
            for base, _ in product(term, False).bottom
            if _mentions(base, _VARIABLES)
        ],
        not term.is_Rational,
        any(part.is_Pow and not part.exp.is_Integer for part in sp.Mul.make_args(term)),
        max(ranks, default=-1),
        _degree(term),
        names,
        _spelling(term),
    )


def _indexed(term: sp.Expr) -> list[sp.Indexed]:
    return sorted(term.atoms(sp.Indexed), key=_spelling)


def _factor_key(factor: Factor) -> tuple[Any, ...]:
    base, power = factor
    if isinstance(base, sp.Indexed):
        return (3, 0, 0, _spelling(base))
    if base.is_Atom and not base.is_Symbol and power.is_Integer:
        return (0, not base.is_Number, base is not sp.I, _spelling(base))
    if base.is_Symbol and power.is_Integer:
        late = base.name in (*_VARIABLES[:3], "E", "Phi", "Sigma", "psi")
        return (3 if late else 1, _rank(base.name, _IN_PRODUCTS), 0, base.name)
    if isinstance(base, sp.sin | sp.cos):
        return (5, 0, 0, _spelling(base))
    if isinstance(base, sp.Integral | sp.Sum):
        return (7, 0, 0, _spelling(base))
    if isinstance(base, sp.Function | sp.Derivative | Series):
        return (6, not isinstance(base, sp.gamma | sp.exp), isinstance(base, sp.Derivative), _spelling(base))
    late = not power.is_Integer or _mentions(base, (*_VARIABLES, "psi")) or has_call(base)
    return (4 if late else 2, not base.is_Atom, sp.count_ops(base), not base.as_coeff_Add()[0], _spelling(base))
