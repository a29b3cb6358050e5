"""The Riccati equation under a scaling: what every method of expansion starts from.

Maxwell's system U′ = iκAV, V′ = iκBU gives one equation for the admittance Φ = V/U,

    Φ′ = iκ(B − AΦ²),    with A = 1, B = ε − β² for s, and A = ε, B = 1 − β²/ε for p,

and Φ → Y₂ at depth (Lopez, Sahota and Dodge, arXiv:2410.21496, Eqs. 19-36, for the system and the coefficients).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.lambda_series import Irregular, Order, Series, expand_fully
from symoptics._limits.algebra.laurent import Polynomial, TooLarge
from symoptics._limits.algebra.simplify import common_factor, factored, shortest
from symoptics._limits.expansion import DEPARTURE, Condition, Expansion
from symoptics._limits.regimes import Scaling, regime_name
from symoptics._model import maxwell
from symoptics._model.branches.root_near import RootNear
from symoptics._model.definitions import Definitions, rewritten
from symoptics._model.generic_point import generic_residual
from symoptics._model.maxwell import system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import (
    ROOTS,
    beta,
    deps,
    eps,
    eps_sub,
    eta,
    fresh,
    in_depth,
    kappa,
    shape_symbol,
    thickness,
    x,
)

K = sp.Dummy("K")
"""iκ, which is the only way that either enters."""

SPARE_ORDERS = 2
_MAX_VANISHING = 60
_MAX_REFACTORED = 8  # monomials


class NoExpansion(InputError):
    def __init__(self, scaling: Scaling, why: str) -> None:
        super().__init__(f"there is no regular expansion in the regime {regime_name(scaling)}: {why}")
        self.why = why


def stretched(shape: sp.Expr, length: sp.Expr) -> sp.Expr:
    """The shape at the depth length·x."""
    return in_depth(shape).xreplace({x: length * x})


class Scaled:
    """η counts as one quantity, of the order of √eps where that is large; expanding it would only lose accuracy."""

    def __init__(self, profile: Profile, polarization: str, scaling: Scaling, length: sp.Expr = sp.S.One) -> None:
        """With a `length`, a product of scaled inputs, that is the unit of depth; kappa then stands for κ·length."""
        self.profile, self.scaling, self.system, self.length = profile, scaling, system(polarization), length
        self.names = Definitions((*profile.parameters, *[thickness, eps_sub] * profile.film))
        given = dict(scaling)
        scalable = (*profile.parameters, *[thickness] * profile.film)
        self.shape_values = {p: Series.term(p, given[p.name]) for p in scalable if p.name in given}
        self.shape, self.end = profile.shape, thickness / length if profile.film else sp.oo
        self.order = {symbol: given.get(symbol.name, Fraction(0)) for symbol in (kappa, eps, deps)}
        if length != 1:
            self.shape = stretched(profile.shape, length)
            self.order[kappa] += self.in_shape_parameters(length, Fraction(1)).lead
        self.order |= {K: self.order[kappa], eta: min(self.order[eps], Fraction(0)) / 2}
        self.values = {name: Series.term(name, order) for name, order in self.order.items()}
        self.small, self.Phi = self.names.symbol("lambda"), self.names.function("Phi")

    @cached_property
    def nu(self) -> sp.Expr:
        return self.names.define("nu", 2 * sp.I * kappa * eta)

    @cached_property
    def xi(self) -> sp.Expr:
        return self.names.define("xi_0", 2 * kappa * RootNear(deps, sp.I))

    def in_shape_parameters(self, formula: sp.Expr, span: Order) -> Series:
        if not formula.has(*self.shape_values):
            return Series.term(formula)
        return expand_fully(formula, self.shape_values, span)

    @cached_property
    def unit(self) -> Fraction:
        """Every order is a multiple of this."""
        orders = [*self.order.values(), self.order[deps] / 2, *(value.lead for value in self.shape_values.values())]
        roots = [p.exp.q for p in self.profile.shape.atoms(sp.Pow) if p.exp.is_Rational and p.has(*self.shape_values)]
        orders += [value.lead / (2 * math.lcm(*roots)) for value in self.shape_values.values()]
        bottom = math.lcm(*(Fraction(order).denominator for order in orders))
        return Fraction(math.gcd(*(int(order * bottom) for order in orders)), bottom)

    def orders(
        self, series: Callable[[Order], Series], terms: int, spare: int = SPARE_ORDERS
    ) -> dict[Order, Polynomial]:
        """The first non-vanishing orders of `series(span)`: those asked for, and the spare ones if they can be had."""
        found: dict[Order, Polynomial] = {}
        try:
            for found in self._growing(series):
                if len(found) >= terms + spare:
                    break
        except (TooLarge, Irregular):
            if len(found) < terms:
                raise
        if len(found) < terms:
            raise InputError(f"only {len(found)} non-vanishing orders were found in {regime_name(self.scaling)}")
        return dict(list(found.items())[: terms + spare])

    def first_omitted(self, orders: Sequence[Order], terms: int) -> Order:
        """Its order, or the least that it can have."""
        return orders[terms] if len(orders) > terms else orders[-1] + self.unit

    def _growing(self, series: Callable[[Order], Series]) -> Iterator[dict[Order, Polynomial]]:
        span, known, idle = Fraction(0), 0, 0
        while idle < _MAX_VANISHING:
            span += self.unit
            found = series(span).parts
            known, idle = len(found), 0 if len(found) > known else idle + 1
            yield found

    def expansion(
        self,
        parts: dict[Order, sp.Expr],
        terms: int,
        conditions: list[Condition],
        steps: list[Step],
        solved: sp.Expr | None = None,
        **extra: Any,
    ) -> Expansion:
        """`solved` is the sum of the kept orders as the method found them, before they were `written` as `parts`."""
        written = tuple(parts.values())
        form = Expansion(
            self.profile,
            self.system.polarization,
            self.scaling,
            written[:terms],
            written[terms:],
            tuple(parts),
            self.names.equations,
            (*conditions, *self.parameter_conditions()),
            (
                *self.profile.origin,
                self.system.steps[0],
                *[self._riccati()] * (not self.profile.film),
                self.scaling_step(),
            ),
            **extra,
        )
        solved = sp.Add(*form.terms) if solved is None else solved
        if self.length == 1:
            return with_result(replace(form, steps=(*form.steps, *steps)), solved)
        rule, back = {kappa: kappa * self.length}, {kappa: kappa / self.length}
        form = replace(
            form,
            terms=tuple(term.xreplace(rule) for term in form.terms),
            omitted=tuple(term.xreplace(rule) for term in form.omitted),
            named=tuple(rewritten(line, rule) for line in form.named),
            conditions=(
                *(replace(c, relation=rewritten(c.relation, rule)) for c in form.conditions),
                *[Condition(sp.Gt(sp.re(self.length, evaluate=False), 0, evaluate=False), "it is a width")]
                * (not self.profile.film),
            ),
            steps=(*form.steps, self._stretch_step(), *(renamed(step, rule, back) for step in steps)),
            surface_U=form.surface_U and form.surface_U.xreplace(rule),
        )
        return with_result(form, solved.xreplace(rule))

    def _stretch_step(self) -> Step:
        return Step(
            "Change of scale",
            "The profile is narrow. From here on the depth is measured in units of {0}, which multiplies {1}, and "
            "the shape is a function of that depth.",
            (equation(shape_symbol.func(self.length * x), self.shape),),
            inline=(self.length, kappa),
            check="the shape at the new depth less this formula, at a generic point",
            residuals_of=lambda shown: [
                generic_residual(shown.rhs - in_depth(self.profile.shape).subs(x, *shown.lhs.args))
            ],
        )

    def parameter_conditions(self) -> Iterator[Condition]:
        for name, value in self.shape_values.items():
            small = value.lead > 0
            yield much(
                name,
                "<" if small else ">",
                1,
                f"this parameter of the {'film' if name == thickness else 'shape'} is {'small' if small else 'large'}",
            )
        if self.order[eps] > 0 and (self.system.polarization == "p" or self.order[kappa] < 0):
            yield much(eps, "<", beta**2, "the incidence is oblique enough that η stays away from zero")

    def _riccati(self) -> Step:
        A, B = self.system.at(maxwell.permittivity)
        slope = sp.I * kappa * (B - A * self.Phi**2)
        ratio, laws = maxwell.V / maxwell.U, {law.lhs: law.rhs for law in self.system.steps[0].equations}
        return Step(
            "Riccati equation",
            "The permittivity is {0}. The ratio {1} obeys one equation of first order. For the wave that travels "
            "into the medium it tends to {2} at depth, where {3}; in the incident medium {4}.",
            (equation(self.Phi.diff(x), slope),),
            inline=(
                equation(maxwell.permittivity, eps + deps * shape_symbol),
                equation(self.Phi, ratio),
                self.system.Y2,
                *(equation(*pair) for pair in ROOTS.items()),
            ),
            check="Maxwell's equations put into the derivative of the ratio",
            residuals_of=lambda shown: [sp.expand((shown.lhs - shown.rhs).subs(self.Phi, ratio).doit().xreplace(laws))],
        )

    def scaling_step(self) -> Step:
        pairs = ((sp.Symbol(name), sp.Rational(power)) for name, power in self.scaling)
        return Step(
            "Scaling",
            "Each of these inputs is of the order shown, as {0} tends to zero, and the others stay fixed. The "
            "parameter only counts orders, and is set to 1 in the result.",
            tuple(equation(name, sp.Function("O")(self.small**power)) for name, power in pairs),
            inline=(self.small,),
        )


def with_result(form: Expansion, solved: sp.Expr) -> Expansion:
    """The form with its last step, which must display coefficients that follow from the departure `solved`."""
    names = {name: fresh(name, form.profile.parameters) for name in form.results}
    system, Phi = form.system, names["Phi"]
    shown = {
        "Sigma": form.Sigma,
        "Phi": form.Phi(names["Sigma"]),
        "r": system.r(Phi),
        "t": system.t(Phi, form.surface_eps),
    }
    if form.surface_U is not None:
        shown["t_far"] = form.t_far(Phi)

    def residuals(*displayed: sp.Eq) -> Iterator[sp.Expr]:
        known: dict[sp.Expr, sp.Expr] = {}
        for name, line in zip(shown, displayed, strict=True):
            known[line.lhs] = line.rhs.xreplace(known)
            yield generic_residual(known[names[name]] - form.from_departure[name].xreplace({DEPARTURE: solved}))
        # U and V are continuous across the surface.
        yield generic_residual(system.Y1 * (1 - known[names["r"]]) - known[Phi] * (1 + known[names["r"]]))

    result = Step(
        "Limiting form",
        "The orders that are kept give {0}. The reflection amplitude follows from it with no further "
        "approximation, and so does the transmitted field.",
        tuple(equation(names[name], value) for name, value in shown.items()),
        inline=(
            equation(names["Sigma"], (sp.Function(Phi.name)(0) - form.unpumped_Phi) / (system.Y1 + form.unpumped_Phi)),
        ),
        check="each result less the orders that were solved for, and the continuity of the fields, at a generic point",
        residuals_of=residuals,
    )
    return replace(form, steps=(*form.steps, result))


def renamed(step: Step, names: dict[sp.Basic, sp.Basic], back: dict[sp.Basic, sp.Basic]) -> Step:
    """The step in other symbols. What it then displays is checked again, once `back` has undone the change."""
    shown: dict[str, Any] = {
        part: tuple(rewritten(formula, names) for formula in getattr(step, part))
        for part in ("equations", "substitution", "inline")
    }
    if (check := step.residuals_of) is not None:
        shown["residuals_of"] = lambda *lines: check(*(rewritten(line, back) for line in lines))
    return replace(step, **shown)


def much(left: sp.Expr, sign: str, right: sp.Expr | int, phrase: str) -> Condition:
    """|left| ≪ |right|, or ≫."""
    sides = (side if side.is_number else sp.Abs(side, evaluate=False) for side in map(sp.S, (left, right)))
    return Condition((sp.Lt if sign == "<" else sp.Gt)(*sides, evaluate=False), phrase, strong=True)


def written(part: Polynomial, values: dict[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
    """One order as a person would write it, with its common factor in front."""

    def plain(polynomial: Polynomial) -> sp.Expr:
        pieces = (Polynomial([term]).expression().xreplace(values or {}) for term in polynomial.terms.items())
        return common_factor(sp.Add.make_args(sp.Add(*pieces)))

    groups = []
    for power, coefficient in part.grouped(lambda atom: atom == K).items():
        inner = plain(coefficient)
        if 1 < len(coefficient.terms) <= _MAX_REFACTORED and sp.count_ops(inner) < 100:
            inner = shortest(inner, factored(inner))
        inner = inner.xreplace({K: sp.I * kappa})  # it may stand in a denominator too
        groups += sp.Add.make_args(inner * (sp.I * kappa) ** dict(power).get(K, 0))
    return common_factor(groups)
