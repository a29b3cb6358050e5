"""Recognise a shape that is rational in a power of u, however it was typed."""

import math
from dataclasses import dataclass

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._model.symbols import u, x

MAX_DEGREE = 12
_MAX_MONOMIALS = 3000  # beyond this, factoring could take minutes

y = sp.Dummy("y")
Factors = tuple[tuple[sp.Expr, int], ...]


@dataclass(frozen=True)
class RationalShape:
    """shape = scale · Π numerator / Π denominator, in y = u**rate.

    The factors are pairs of an irreducible polynomial in y and its multiplicity.
    """

    rate: sp.Expr
    scale: sp.Expr
    numerator: Factors
    denominator: Factors

    @property
    def top(self) -> sp.Expr:
        return self.scale * _product(self.numerator)

    @property
    def bottom(self) -> sp.Expr:
        return _product(self.denominator)

    @property
    def degree(self) -> int:
        return max(_degree(self.numerator), _degree(self.denominator))

    @property
    def decays(self) -> bool:
        return any(factor == y for factor, _ in self.numerator)


def rational_shape(shape: sp.Expr, film: bool = False) -> RationalShape | None:
    """The shape in lowest terms and in the highest possible power of u; None if it has no such form of modest size.

    Of y and 1/y, the one is taken with which the shape vanishes. So in a film the rate may be negative.
    """
    exponentials: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
    constants: dict[sp.Expr, sp.Dummy] = {}
    skeleton = _skeleton(shape, exponentials, constants)
    if skeleton is None or not exponentials:
        return None
    unit = _common_unit([rate for rate, _ in exponentials.values()])
    if unit is None or unit.has(sp.I):
        return None
    offsets = _offsets([offset for _, offset in exponentials.values()], constants)
    skeleton = skeleton.xreplace(
        {slot: offsets[offset] * y ** sp.cancel(rate / unit) for slot, (rate, offset) in exponentials.items()}
    )
    restore = {slot: constant for constant, slot in constants.items()}
    found = _factored(skeleton, unit, restore)
    if found is not None and not found.decays and (film or not unit.is_number):
        mirrored = _factored(skeleton.xreplace({y: 1 / y}), -unit, restore)
        return mirrored if mirrored is not None and mirrored.decays else found
    return found


def _skeleton(
    node: sp.Expr, exponentials: dict[sp.Expr, tuple[sp.Expr, sp.Expr]], constants: dict[sp.Expr, sp.Dummy]
) -> sp.Expr | None:
    """The shape as a rational function of placeholders, for each exp(offset − rate·x) and each awkward constant."""

    def exponential(argument: sp.Expr) -> sp.Expr | None:
        argument = argument.xreplace({sp.log(u): -x})
        rate = -sp.diff(argument, x)
        if argument.has(u) or rate.has(x) or rate == 0:
            return None
        slot = sp.Dummy()
        exponentials[slot] = (rate, argument.subs(x, 0))
        return slot

    if node.is_Piecewise:
        return None
    if node.is_Rational or (node.is_Symbol and node not in (x, u)):
        return node
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        parts = [_skeleton(argument, exponentials, constants) for argument in node.args]
        return None if any(part is None for part in parts) else node.func(*parts)
    if not node.has(x, u):
        return constants.setdefault(node, sp.Dummy())
    if isinstance(node, HyperbolicFunction):
        slot, argument = exponential(node.args[0]), sp.Dummy()
        return None if slot is None else node.func(argument).rewrite(sp.exp).subs(argument, sp.log(slot))
    base, exponent = node.as_base_exp()
    if base == u:
        return exponential(-x * exponent)
    if isinstance(base, sp.exp) and base.args[0].as_independent(x, as_Add=True)[0] == 0:
        return exponential(base.args[0] * exponent)
    return None if base.has(x, u) else exponential(exponent * sp.log(base))


def _common_unit(values: list[sp.Expr]) -> sp.Expr | None:
    """The largest quantity of which all the values are small whole multiples."""
    ratios = [sp.cancel(value / values[0]) for value in values]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    unit = abs(sp.gcd(list(ratios)))
    if max(abs(ratio / unit) for ratio in ratios) > 2 * MAX_DEGREE:
        return None
    unit *= values[0]
    return -unit if (unit.is_negative if unit.is_number else unit.could_extract_minus_sign()) else unit


def _offsets(offsets: list[sp.Expr], constants: dict[sp.Expr, sp.Dummy]) -> dict[sp.Expr, sp.Expr]:
    """Placeholders for exp(offset), which know that exp(2g) is the square of exp(g)."""
    present = [offset for offset in offsets if offset != 0]
    found = {sp.S.Zero: sp.S.One}
    for offset in present:
        unit = _common_unit([other for other in present if sp.cancel(other / offset).is_Rational]) or offset
        found[offset] = constants.setdefault(sp.exp(unit, evaluate=False), sp.Dummy()) ** sp.cancel(offset / unit)
    return found


def _factored(skeleton: sp.Expr, unit: sp.Expr, restore: dict[sp.Dummy, sp.Expr]) -> RationalShape | None:
    top, bottom = sp.fraction(sp.together(skeleton))
    scale = sp.S.One
    counts: dict[sp.Expr, int] = {}
    for sign, side in ((1, top), (-1, bottom)):
        for part in sp.Mul.make_args(side):
            base, power = part.as_base_exp()
            if not base.has(y):
                scale *= part**sign
                continue
            if _monomials(base) > _MAX_MONOMIALS:
                return None
            content, factors = sp.factor_list(sp.expand(base))
            scale *= content ** (sign * power)
            for factor, count in factors:
                counts[factor] = counts.get(factor, 0) + sign * int(power) * count
    # Factors are regrouped by multiplicity before y is rescaled: 1 − y² is linear in y², though 1 − y is not.
    scale *= sp.Mul(*(factor**count for factor, count in counts.items() if not factor.has(y)))
    counts = {factor: count for factor, count in counts.items() if count and factor.has(y)}
    if not counts:
        return RationalShape(unit, scale.xreplace(restore).doit(), (), ())
    step, counts = _in_highest_power(counts)
    tidy = {}
    for factor, count in counts.items():
        sign = -1 if factor.subs(y, 0).could_extract_minus_sign() else 1
        scale *= sp.Integer(sign) ** count
        tidy[sp.collect(sp.expand(sign * factor), y, sp.factor).xreplace(restore).doit()] = count
    ordered = sorted(tidy.items(), key=lambda item: sp.default_sort_key(item[0]))
    shape = RationalShape(
        step * unit,
        scale.xreplace(restore).doit(),
        tuple((factor, count) for factor, count in ordered if count > 0),
        tuple((factor, -count) for factor, count in ordered if count < 0),
    )
    return shape if shape.degree <= MAX_DEGREE else None


def _in_highest_power(counts: dict[sp.Expr, int]) -> tuple[int, dict[sp.Expr, int]]:
    groups = {count: sp.Mul(*(f for f in counts if counts[f] == count and f != y)) for count in counts.values()}
    if any(_monomials(group) > _MAX_MONOMIALS for group in groups.values()):
        return 1, counts
    polynomials = {count: sp.Poly(group, y) for count, group in groups.items()}
    step = math.gcd(counts.get(y, 0), *(power for poly in polynomials.values() for (power,) in poly.monoms()))
    if step == 1:
        return 1, counts
    reduced = {y: counts[y] // step} if y in counts else {}
    for count, poly in polynomials.items():
        squeezed = sp.Add(*(coefficient * y ** (power // step) for (power,), coefficient in poly.terms()))
        reduced |= {factor: count for factor, _ in sp.factor_list(squeezed)[1]}
    return step, reduced


def _monomials(node: sp.Expr) -> int:
    """An upper bound on the number of terms after expansion."""
    if node.is_Add:
        return sum(map(_monomials, node.args))
    if node.is_Mul:
        return math.prod(map(_monomials, node.args))
    if node.is_Pow:
        return math.comb(min(_monomials(node.base), 10**6) + abs(int(node.exp)) - 1, abs(int(node.exp)))
    return 1


def _product(factors: Factors) -> sp.Expr:
    return sp.Mul(*(factor**count for factor, count in factors))


def _degree(factors: Factors) -> int:
    return sum(int(sp.degree(factor, y)) * count for factor, count in factors)
