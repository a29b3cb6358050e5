"""The Riccati equation under a scaling: what every method of expansion starts from."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.lambda_series import Irregular, Order, Series, expand_fully
from symoptics._limits.algebra.laurent import Polynomial, TooLarge
from symoptics._limits.algebra.simplify import common_factor, factored, shortest
from symoptics._limits.expansion import Condition, Expansion, Names
from symoptics._limits.regimes import Scaling, regime_name
from symoptics._model import maxwell
from symoptics._model.branches.root_near import RootNear
from symoptics._model.maxwell import local_eps, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import ROOTS, beta, deps, eps, eta, kappa, x

K = sp.Dummy("K")
"""iκ, which is the only way that either enters."""

SPARE_ORDERS = 2
_MAX_VANISHING = 60
_MAX_REFACTORED = 8  # monomials


class NoExpansion(InputError):
    def __init__(self, scaling: Scaling, why: str) -> None:
        super().__init__(f"there is no regular expansion in the regime {regime_name(scaling)}: {why}")


class Scaled:
    """η counts as one quantity, of the order of √eps where that is large; expanding it would only lose accuracy."""

    def __init__(self, profile: Profile, polarization: str, scaling: Scaling) -> None:
        self.profile, self.scaling, self.system = profile, scaling, system(polarization)
        self.names = Names(profile)
        given = {sp.Symbol(name): power for name, power in scaling}
        self.shape_values = {name: Series.term(name, given[name]) for name in profile.parameters if name in given}
        self.order = {name: given.get(name, Fraction(0)) for name in (kappa, eps, deps)}
        self.order |= {K: self.order[kappa], eta: min(self.order[eps], Fraction(0)) / 2}
        self.values = {name: Series.term(name, order) for name, order in self.order.items()}
        self.nu = self.names.define("nu", 2 * sp.I * kappa * eta)
        self.xi = self.names.define("xi_0", 2 * kappa * RootNear(deps, sp.I))
        self.small, self.Phi = self.names.symbol("lambda"), self.names.function("Phi")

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

    def orders(self, series: Callable[[Order], Series], terms: int) -> dict[Order, Polynomial]:
        """The first non-vanishing orders of `series(span)`: those asked for, and the spare ones if they can be had."""
        found: dict[Order, Polynomial] = {}
        try:
            for found in self._growing(series):
                if len(found) >= terms + SPARE_ORDERS:
                    break
        except (TooLarge, Irregular):
            if len(found) < terms:
                raise
        if len(found) < terms:
            raise InputError(f"only {len(found)} non-vanishing orders were found in {regime_name(self.scaling)}")
        return dict(list(found.items())[: terms + SPARE_ORDERS])

    def _growing(self, series: Callable[[Order], Series]) -> Iterator[dict[Order, Polynomial]]:
        span, known, idle = Fraction(0), 0, 0
        while idle < _MAX_VANISHING:
            span += self.unit
            found = series(span).parts
            known, idle = len(found), 0 if len(found) > known else idle + 1
            yield found

    def expansion(
        self, parts: dict[Order, sp.Expr], terms: int, conditions: list[Condition], steps: list[Step], **extra: Any
    ) -> Expansion:
        written = tuple(parts.values())
        Sigma, r, unexcited = (self.names.symbol(name) for name in ("Sigma", "r", "rbar"))
        Y1, Y2 = self.system.Y1, self.system.Y2
        reflected = (unexcited - Sigma) / (1 + Sigma)
        result = Step(
            "Limiting form",
            "The orders that are kept give {0}. The reflection amplitude follows from it with no further "
            "approximation, and so does the transmitted field.",
            (
                equation(unexcited, self.system.r(Y2)),
                equation(r, reflected),
                equation(Sigma, sp.Add(*written[:terms]) / (Y1 + Y2)),
            ),
            inline=(equation(Sigma, (self.Phi.subs(x, 0) - Y2) / (Y1 + Y2)),),
            check="the reflection amplitude less that of the boundary conditions",
            residuals=(
                sp.cancel(reflected.subs(unexcited, self.system.r(Y2)) - self.system.r(Y2 + (Y1 + Y2) * Sigma)),
            ),
        )
        return Expansion(
            self.profile,
            self.system.polarization,
            self.scaling,
            written[:terms],
            written[terms:],
            tuple(parts),
            tuple(self.names.definitions),
            (*conditions, *self._parameter_conditions()),
            (*self.profile.origin, self.system.steps[0], self._riccati(), self._scaling(), *steps, result),
            **extra,
        )

    def _parameter_conditions(self) -> Iterator[Condition]:
        for name, value in self.shape_values.items():
            small = value.lead > 0
            yield much(
                name, "<" if small else ">", 1, f"this parameter of the shape is {'small' if small else 'large'}"
            )
        if self.order[eps] > 0 and (self.system.polarization == "p" or self.order[kappa] < 0):
            yield much(eps, "<", beta**2, "the incidence is oblique enough that η stays away from zero")

    def _riccati(self) -> Step:
        A, B = (entry.subs(local_eps, maxwell.permittivity) for entry in (self.system.A, self.system.B))
        slope = sp.I * kappa * (B - A * self.Phi**2)
        ratio, laws = maxwell.V / maxwell.U, {law.lhs: law.rhs for law in self.system.steps[0].equations}
        return Step(
            "Riccati equation",
            "The permittivity is {0}. The ratio {1} obeys one equation of first order. For the wave that travels "
            "into the medium it tends to {2} at depth, where {3}; in the incident medium {4}.",
            (equation(self.Phi.diff(x), slope),),
            inline=(
                equation(maxwell.permittivity, eps + deps * sp.Function("s")(x)),
                equation(self.Phi, ratio),
                self.system.Y2,
                *(equation(*pair) for pair in ROOTS.items()),
            ),
            check="Maxwell's equations put into the derivative of the ratio",
            residuals=(sp.expand(ratio.diff(x).xreplace(laws) - slope.xreplace({self.Phi: ratio})),),
        )

    def _scaling(self) -> Step:
        pairs = ((sp.Symbol(name), sp.Rational(power)) for name, power in self.scaling)
        return Step(
            "Scaling",
            "Each of these inputs is of the order shown, as {0} tends to zero, and the others stay fixed. The "
            "parameter only counts orders, and is set to 1 in the result.",
            tuple(equation(name, sp.Function("O")(self.small**power)) for name, power in pairs),
            inline=(self.small,),
        )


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
        groups += sp.Add.make_args(inner * (sp.I * kappa) ** dict(power).get(K, 0))
    return common_factor(groups)
