"""The equations of Kummer, Gauss and Heun, reached by dividing out one exponent at each singular point.

Lopez et al., Eqs. (72)-(79) and (90)-(101), with the misprints of Eqs. (75), (79), (93) and (94) absent.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from symoptics._exact.reduction.envelope import Envelope, second_order
from symoptics._exact.reduction.exponents import Analysis, at, y
from symoptics._exact.reduction.forward_wave import ForwardWave
from symoptics._exact.special.heun import HeunC, HeunG
from symoptics._model import maxwell
from symoptics._model.definitions import Definitions
from symoptics._model.steps import Step, equation

z = sp.Dummy("z")
Name = Callable[[str, sp.Expr], sp.Expr]


@dataclass(frozen=True)
class _Local:
    """What fixes a standard form, for f'' + P f' + Q f = 0 in z = scale·y."""

    gamma: sp.Expr
    """The residue of P at 0."""
    residues: Sequence[sp.Expr]
    """Those of P at the other finite points."""
    places: Sequence[sp.Expr]
    accessory: sp.Expr
    """The residue of Q at 0."""
    at_infinity: Sequence[sp.Expr]
    """The exponents at a regular infinity; at an irregular one, the limits of P and of z·Q."""


@dataclass(frozen=True)
class _Standard:
    """The equation is f'' + P f' + Q f = 0, and `solution` is 1 at z = 0."""

    title: str
    P: sp.Expr
    Q: sp.Expr
    solution: sp.Expr


def _kummer(local: _Local, name: Name) -> _Standard:
    alpha = name("alpha", -local.accessory)
    title = "Kummer's equation, DLMF 13.2.1, which is Whittaker's in another form (DLMF 13.14.2)"
    return _Standard(title, local.gamma / z - 1, -alpha / z, sp.hyper([alpha], [local.gamma], z))


def _gauss(local: _Local, name: Name) -> _Standard:
    alpha, beta = local.at_infinity
    P = local.gamma / z + (alpha + beta + 1 - local.gamma) / (z - 1)
    title = "the hypergeometric equation, DLMF 15.10.1"
    return _Standard(title, P, alpha * beta / (z * (z - 1)), sp.hyper([alpha, beta], [local.gamma], z))


def _heun(local: _Local, name: Name) -> _Standard:
    (alpha, beta), delta = local.at_infinity, local.residues[0]
    a = name("a", local.places[1])
    q = name("q", -local.places[1] * local.accessory)
    P = local.gamma / z + delta / (z - 1) + (alpha + beta + 1 - local.gamma - delta) / (z - a)
    Q = (alpha * beta * z - q) / (z * (z - 1) * (z - a))
    return _Standard("Heun's equation, DLMF 31.2.1", P, Q, HeunG(a, q, alpha, beta, local.gamma, delta, z))


def _confluent_heun(local: _Local, name: Name) -> _Standard:
    epsilon, delta = local.at_infinity[0], local.residues[0]
    q, alpha = name("q", local.accessory), name("alpha", local.at_infinity[1])
    P, Q = local.gamma / z + delta / (z - 1) + epsilon, (alpha * z - q) / (z * (z - 1))
    title = "the confluent Heun equation, DLMF 31.12.1"
    return _Standard(title, P, Q, HeunC(q, alpha, local.gamma, delta, epsilon, z))


_FORMS = {"whittaker": _kummer, "hypergeometric": _gauss, "heun": _heun, "confluent_heun": _confluent_heun}


def reduce_to_standard(family: str, analysis: Analysis, envelope: Envelope, definitions: Definitions) -> ForwardWave:
    points = analysis.points
    scale = points[0].m if points else 2 * analysis.decay
    factor = sp.exp(-analysis.decay * y) * sp.Mul(*((1 - point.m * y) ** point.exponents[0] for point in points))
    growth = -analysis.decay + sp.Add(*(point.exponents[0] * point.m / (point.m * y - 1) for point in points))

    def name(label: str, value: sp.Expr) -> sp.Expr:
        slot = sp.Dummy(label)
        analysis.shown[slot] = definitions.define(label, sp.Add(*map(analysis.show, _terms(value))))
        return slot

    standard = _FORMS[family](_local(analysis, growth, scale), name)

    def show(expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(analysis.shown)

    zeta = definitions.symbol("zeta")
    analysis.shown[z] = zeta
    f = sp.Function(definitions.symbol("f").name)(zeta)
    definitions.steps.append(
        Step(
            "Standard form",
            (
                "Scaling the variable"
                if factor == 1
                else "Scaling the variable and dividing out the behaviour at the singular points"
            )
            + f" leads to {standard.title}.",
            (*definitions.not_yet_shown(), second_order(f, show(standard.P), show(standard.Q))),
            substitution=(equation(zeta, show(scale * y)), equation(envelope.w, show(factor) * f)),
            check="the substitution put into the wave equation, less the standard form, at a generic point",
            residuals_of=envelope.checks.of(envelope.standard_form),
        )
    )

    w = show(factor * standard.solution.xreplace({z: scale * y}))
    U = envelope.carrier * envelope.in_u(w)
    weight, raised = standard.solution.diff(z).as_independent(z, as_Add=False)
    psi = show((raised / standard.solution).xreplace({z: scale}))
    psi = psi if envelope.in_film else definitions.define("psi", psi)
    definitions.steps.append(
        Step(
            "Forward wave",
            "The solution that is analytic at {0}, and 1 there, makes {1} tend to {2}: it is the forward wave. "
            "It is continued along the straight line to the surface.",
            (equation(maxwell.U, U),),
            inline=(equation(zeta, sp.S.Zero), maxwell.U, envelope.carrier),
            check="the solution put back into the wave equation, at a generic point, and its limit at depth",
            residuals_of=envelope.checks.forward_wave(envelope.carrier),
        )
    )
    slope = analysis.show(growth.xreplace({y: sp.S.One})) + _shortest(analysis, scale * weight) * psi
    return ForwardWave(U, w.xreplace({envelope.y: sp.S.One}), slope)


def _local(analysis: Analysis, growth: sp.Expr, scale: sp.Expr) -> _Local:
    zero, points = sp.S.Zero, analysis.points
    gamma = at(y * analysis.P, zero)
    shift = sp.Add(*(point.exponents[0] for point in points))
    if analysis.at_infinity:
        far = [exponent + shift for exponent in analysis.at_infinity]
    else:
        # The constant part of Q cancels against λ², and the terms in 1/y remain.
        top = at(y * sp.factor(analysis.Q - at(analysis.Q, sp.oo)), sp.oo)
        far = [-2 * analysis.decay / scale, (top - analysis.decay * (2 * shift + at(y * analysis.P, sp.oo))) / scale]
    return _Local(
        gamma,
        [1 + point.exponents[0] - point.exponents[1] for point in points],
        [scale / point.m for point in points],
        (at(y * analysis.Q, zero) + gamma * growth.xreplace({y: zero})) / scale,
        far,
    )


def _terms(value: sp.Expr) -> list[sp.Expr]:
    """The part of a value that holds the strength of the perturbation, and the rest: each is simple alone."""
    parts = sp.Add.make_args(sp.expand_mul(value))
    strong = [part for part in parts if any(dummy.name.startswith("tau") for dummy in part.atoms(sp.Dummy))]
    return [sp.factor(sp.Add(*strong)), sp.factor(sp.Add(*(part for part in parts if part not in strong)))]


def _shortest(analysis: Analysis, weight: sp.Expr) -> sp.Expr:
    """The weight as it stands, or with c² written out, which takes the cancellation out of a² − c²."""
    candidates = [weight]
    for unknown, relation in analysis.relations.items():
        top, bottom = sp.fraction(sp.together(weight))
        candidates.append(sp.factor(sp.rem(sp.expand(top), sp.expand(relation), unknown) / bottom))
    simple = [candidate for candidate in candidates if not candidate.has(*analysis.relations)]
    return analysis.show(simple[0] if simple else weight)
