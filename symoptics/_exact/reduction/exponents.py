"""The singular points of an equation that has at most two beside 0 and infinity, and its exponents at them.

The algebra runs on placeholders for the coefficients of the shape, so its cost does not grow with their size.
"""

from dataclasses import dataclass, field
from functools import partial
from itertools import groupby

import sympy as sp

from symoptics._exact.mpmath_eval import number
from symoptics._exact.reduction.envelope import Envelope, coefficients, second_order
from symoptics._exact.reduction.riemann import RiemannP
from symoptics._exact.residuals import Sums, Values
from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.definitions import Definitions, tidy, unfolded
from symoptics._model.profiles.rational import RationalShape
from symoptics._model.profiles.rational import y as hidden_y
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, eta, u

# No two dummies share a name: SymPy orders them by it, and would break a tie differently in each run.
y, h = sp.symbols("y h", cls=sp.Dummy)


@dataclass
class Point:
    """The singular point y = 1/m."""

    m: sp.Dummy
    order: int
    """Of the pole of the shape; −1 for a zero of the permittivity."""
    exponents: tuple[sp.Expr, sp.Expr] = (sp.S.Zero, sp.S.Zero)
    """The first vanishes with the perturbation."""


@dataclass
class Analysis:
    """w'' + P w' + Q w = 0, in y, h and placeholders."""

    P: sp.Expr
    Q: sp.Expr
    points: list[Point]
    shown: dict[sp.Expr, sp.Expr]
    """What each placeholder stands for."""
    plain: dict[sp.Symbol, sp.Expr]
    """Names whose values may cancel against the coefficients of the shape."""
    relations: dict[sp.Dummy, sp.Expr] = field(default_factory=dict)
    """The quadratic that each exponent obeys."""
    at_infinity: tuple[sp.Expr, ...] = ()
    """The exponents there, if it is a regular singular point."""
    decay: sp.Expr = sp.S.Zero
    """λ, if a solution goes as exp(−λy) at infinity."""

    def show(self, expression: sp.Expr) -> sp.Expr:
        """In named quantities, or without those that only lengthen it."""
        named = expression.xreplace(self.shown)
        return min(tidy(named), tidy(unfolded(named, self.plain)), key=sp.count_ops)


def at(expression: sp.Expr, place: sp.Expr) -> sp.Expr:
    """The limit of a rational function of y."""
    if place is sp.oo:
        expression, place = expression.xreplace({y: 1 / y}), sp.S.Zero
    return sp.factor(sp.factor(expression).xreplace({y: place}))


def analyse(shape: RationalShape, polarization: str, envelope: Envelope, definitions: Definitions) -> Analysis:
    analysis = _locate(shape, polarization, envelope, definitions)
    sentences = ["The origin is a regular singular point, with the exponents 0 and {0}."]
    inline = [2 * envelope.h]

    def say(sentence: str, *expressions: sp.Basic) -> None:
        sentences.append(sentence.format(*(f"{{{len(inline) + index}}}" for index in range(len(expressions)))))
        inline.extend(expressions)

    def name(label: str, relation: sp.Expr, unknown: sp.Dummy, value: sp.Expr) -> sp.Dummy:
        analysis.relations[unknown] = relation
        analysis.shown[unknown] = definitions.define(label, value)
        return unknown

    for index, point in enumerate(analysis.points):
        distance = (point.m * y - 1) / point.m
        p, q = at(distance * analysis.P, 1 / point.m), sp.factor(at(distance**2 * analysis.Q, 1 / point.m))
        b = sp.S.Zero
        if q != 0:
            b, square = sp.Dummy(f"b{len(analysis.relations)}"), sp.Dummy()
            indicial, root = b * (b - 1) + p * b + q, (1 - p - WaveRoot((1 - p) ** 2 - 4 * square)) / 2
            label = "b" if len(analysis.points) == 1 else f"b_{index + 1}"
            name(label, indicial, b, root.xreplace({square: analysis.show(q)}))
        point.exponents = b, 1 - p - b

    for (order, exponents), alike in groupby(analysis.points, key=lambda point: (point.order, point.exponents)):
        places = [equation(envelope.y, (1 / point.m).xreplace(analysis.shown)) for point in alike]
        kind = "The permittivity vanishes at {}, a" if order < 0 else "The shape has a pole at {}, a"
        kind = kind if len(places) == 1 else "The shape has poles at {} and {}, each a"
        shown = (exponent.xreplace(analysis.shown) for exponent in exponents)
        say(kind + " regular singular point with the exponents {} and {}.", *places, *shown)

    scale = envelope.k**2
    top, bottom = sp.fraction(sp.together(analysis.Q * y**2))
    growth = sp.degree(top, y) - sp.degree(bottom, y)
    if growth <= 0:
        far, c = sp.factor(at(analysis.Q * y**2, sp.oo)), h
        if far != 0:
            c = sp.Dummy("c")
            name("c", c**2 - h**2 + far, c, sp.I * envelope.k * sp.sqrt(eta**2 + tidy(analysis.show(far) / scale)))
        analysis.at_infinity = c - h, -c - h
        say(
            "Infinity is a regular singular point, with the exponents {} and {}.",
            *(e.xreplace(analysis.shown) for e in analysis.at_infinity),
        )
    elif growth == 2:
        far, decay = at(analysis.Q, sp.oo), sp.Dummy("lambda")
        analysis.decay = name("lambda", decay**2 + far, decay, envelope.k * sp.sqrt(tidy(-analysis.show(far) / scale)))
        say(
            "Infinity is an irregular singular point of rank 1, where a solution goes as {}.",
            sp.exp(-analysis.shown[decay] * envelope.y),
        )
    else:
        say("Infinity is an irregular singular point of rank 1/2.")
    if polarization == "p":
        say("A vanishing loss, {}, decides on which side of a real zero the wave passes.", Lossy(eps))

    scheme: tuple[sp.Eq, ...] = ()
    if len(analysis.points) == 1 and analysis.at_infinity:
        say("With three regular singular points, this is Riemann's equation, DLMF 15.11.1.")
        scheme = (_scheme(analysis, envelope),)
    definitions.steps.append(
        Step(
            "Singular points and exponents",
            " ".join(sentences),
            (*definitions.not_yet_shown(), *scheme) or (_written(analysis, envelope),),
            inline=tuple(inline),
            check="the equation with these singular points less the wave equation, and each exponent put into its "
            "indicial equation, at a generic point",
            residuals_of=envelope.checks.of(partial(_sums, analysis, envelope)),
        )
    )
    return analysis


def _sums(analysis: Analysis, envelope: Envelope, values: Values, *shown: sp.Eq) -> Sums:
    for relation in analysis.relations.values():
        yield [number(term.xreplace(analysis.shown), values) for term in sp.Add.make_args(relation)]
    last = shown[-1]
    equations = [_written(analysis, envelope), *([last] if last.has(sp.Derivative) else [])]
    if isinstance(last.rhs, RiemannP):
        equations.append(second_order(envelope.w, *last.rhs.coefficients))
    for each in equations:
        yield from envelope.checks.transformed(
            values, envelope.carrier * envelope.w, u**envelope.rate, each, envelope.w
        )


def _written(analysis: Analysis, envelope: Envelope) -> sp.Eq:
    return second_order(envelope.w, analysis.P.xreplace(analysis.shown), analysis.Q.xreplace(analysis.shown))


def _scheme(analysis: Analysis, envelope: Envelope) -> sp.Eq:
    (point,) = analysis.points
    columns = [(0, 0, 2 * h), (1 / point.m, *point.exponents), (sp.oo, *analysis.at_infinity)]
    return equation(envelope.w, RiemannP(y, *(sp.Tuple(*column) for column in columns)).xreplace(analysis.shown))


def _locate(shape: RationalShape, polarization: str, envelope: Envelope, definitions: Definitions) -> Analysis:
    shown: dict[sp.Expr, sp.Expr] = {y: envelope.y, h: envelope.h}
    plain: dict[sp.Symbol, sp.Expr] = {}
    points: list[Point] = []

    def add(m: sp.Expr, order: int) -> None:
        points.append(Point(sp.Dummy(f"m{len(points)}"), order))
        shown[points[-1].m] = m

    norm = sp.S.One
    for index, (factor, order) in enumerate(shape.denominator):
        constant, *rest = _coefficients(factor)
        norm *= constant**order
        if len(rest) == 2:
            roots = _roots(constant, rest[0], rest[1])
            for sign, root in zip("+-", roots, strict=True):
                add(1 / definitions.define(f"{envelope.y.name}_{sign}", root), order)
            continue
        ratio = tidy(rest[0] / constant)
        if sp.count_ops(ratio) > 1:
            label = 0 if len(shape.denominator) == 1 else index + 1
            symbol = definitions.define(f"{envelope.y.name}_{label}", ratio)
            plain[symbol], ratio = ratio, symbol
        add(-ratio, order)

    top = [tidy(shape.scale / norm * c) for c in _coefficients(shape.top / shape.scale)]
    strengths = {power: sp.Dummy(f"tau{power}") for power, c in enumerate(top) if c != 0}
    shown |= {slot: envelope.k**2 * deps * top[power] for power, slot in strengths.items()}
    drive = sp.Add(*(slot * y**power for power, slot in strengths.items()))
    drive /= sp.Mul(*((1 - point.m * y) ** point.order for point in points))

    gradient = sp.S.Zero
    if polarization == "p":
        # Only a shape of the first degree leaves so few singular points, so the permittivity has one zero.
        bottom = sp.Mul(*(1 - shown[point.m] * y for point in points))
        ratio = bottom.diff(y) + deps * top[1] / Lossy(eps)
        add(-definitions.define(f"{envelope.y.name}_epsilon", ratio), -1)
        points.reverse()
        gradient = sp.Add(*(point.order * point.m / (1 - point.m * y) for point in points))
    P, Q = coefficients(y, h, drive, gradient)
    return Analysis(P, Q, points, shown, plain)


def _coefficients(polynomial: sp.Expr) -> list[sp.Expr]:
    """In ascending order, with the parts that are free of y left as they are."""
    orders = range(int(sp.degree(polynomial, hidden_y)) + 1)
    return [polynomial.diff(hidden_y, n).xreplace({hidden_y: sp.S.Zero}) / sp.factorial(n) for n in orders]


def _roots(constant: sp.Expr, linear: sp.Expr, square: sp.Expr) -> list[sp.Expr]:
    """The roots of a quadratic, with square factors taken out of the discriminant."""
    outside, inside = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(tidy(linear**2 - 4 * constant * square)):
        base, power = factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        outside, inside = outside * base ** (power // 2), inside * base ** (power % 2)
    scale, middle, radical = tidy(outside / (2 * square)), tidy(-linear / outside), sp.Dummy()
    return [(scale * (middle + sign * radical)).xreplace({radical: sp.sqrt(inside)}) for sign in (1, -1)]
