"""A limiting form as data: what the printers, the exporters and the evaluators all read."""

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._limits.algebra.lambda_series import Order
from symoptics._limits.regimes import Scaling, regime_name
from symoptics._limits.surface_derivatives import surface_value
from symoptics._model.maxwell import System, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import MODEL, deps, eps, fresh, x
from symoptics._numerics.formulas.iterated import IteratedIntegrals

STRONG_GAIN = 0.1
"""−Im ε over |η·n|, for the local index n, past which an echo may outgrow the smoothness that suppresses it."""

DEPARTURE = sp.Dummy("phi")
"""Phi − Y₂ at the surface: the sum of the terms."""


@dataclass(frozen=True, repr=False)
class Condition:
    relation: sp.Basic
    """In the model's symbols and the form's named quantities."""
    phrase: str
    strong: bool = False
    """Read < as ≪, and > as ≫."""

    def __repr__(self) -> str:
        sign = {"<": "<<", ">": ">>"}[self.relation.rel_op] if self.strong else self.relation.rel_op
        return f"{self.relation.lhs} {sign} {self.relation.rhs}: {self.phrase}"


@dataclass(frozen=True)
class Expansion:
    """Sigma = (sum of `terms`)/`denominator`, in named quantities that `definitions` give and `unfold` puts back."""

    profile: Profile
    polarization: str
    scaling: Scaling
    terms: tuple[sp.Expr, ...]
    """The kept orders of Phi − Y₂, in ascending order."""
    omitted: tuple[sp.Expr, ...]
    """The next two orders, or as many of them as exist. They estimate the error."""
    orders: tuple[Order, ...]
    """The power of λ in each of `terms` and `omitted`."""
    named: tuple[sp.Eq, ...]
    """Every named quantity, each in terms of earlier ones. A left side is a symbol, or a function of x."""
    conditions: tuple[Condition, ...]
    steps: tuple[Step, ...]
    surface_U: sp.Expr | None = None
    """The surface value of the wave that tends to exp(iκηx), if the form reaches that far."""
    iterated: IteratedIntegrals | None = None
    """The named depth integrals as a triangular system. Unlike their closed forms, it has no removable singularity."""
    stable_first: sp.Expr | None = None
    """The first term without a subtraction, where it has one."""
    local: bool = False
    """Whether it sees only the surface. Gain can then return a wave from depth, which the omitted orders miss."""

    @property
    def regime(self) -> str:
        return regime_name(self.scaling)

    @property
    def system(self) -> System:
        return system(self.polarization)

    @property
    def denominator(self) -> sp.Expr:
        return self.system.Y1 + self.system.Y2

    @property
    def Sigma(self) -> sp.Expr:
        return sp.Add(*self.terms) / self.denominator

    @cached_property
    def bare(self) -> "Expansion":
        """Without t_far and the estimate of error, which cost more to evaluate than Sigma does."""
        return replace(self, omitted=(), orders=self.orders[: len(self.terms)], surface_U=None)

    @property
    def stable_terms(self) -> tuple[sp.Expr, ...]:
        """`terms`, as they are computed in floating point."""
        return self.terms if self.stable_first is None else (self.stable_first, *self.terms[1:])

    @cached_property
    def from_departure(self) -> dict[str, sp.Expr]:
        """Sigma, Phi, r, t and, where there is one, t_far, in terms of `DEPARTURE`: Eqs. (29) to (35)."""
        Phi = self.system.Y2 + DEPARTURE
        found = {"Sigma": DEPARTURE / self.denominator, "Phi": Phi}
        found |= {"r": self.system.r(Phi), "t": self.system.t(Phi, self.surface_eps)}
        return found if self.surface_U is None else found | {"t_far": self.system.t_far(Phi, self.surface_U)}

    @cached_property
    def results(self) -> dict[str, sp.Expr]:
        """The same, with the terms written out."""
        return {name: form.xreplace({DEPARTURE: sp.Add(*self.terms)}) for name, form in self.from_departure.items()}

    @cached_property
    def surface_eps(self) -> sp.Expr:
        return eps + deps * surface_value(self.profile.shape)

    @cached_property
    def definitions(self) -> tuple[sp.Eq, ...]:
        """The named quantities that the results and the conditions use."""
        return self.needed_by(*self.results.values(), *(condition.relation for condition in self.conditions))

    def needed_by(self, *expressions: sp.Basic) -> tuple[sp.Eq, ...]:
        wanted, found = set().union(*map(_names, expressions)), []
        for definition in reversed(self.named):
            if _names(definition.lhs) - {x} <= wanted:
                found.append(definition)
                wanted |= _names(definition.rhs)
        return tuple(reversed(found))

    def chain(self, *expressions: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
        """The named numbers that these need, in order of computation. Functions of depth are left to `iterated`."""
        wanted, found = set().union(*(expression.free_symbols for expression in expressions)), {}
        for definition in reversed(self.named):
            if definition.lhs in wanted:
                found[definition.lhs] = definition.rhs
                wanted |= definition.rhs.free_symbols
        if self.iterated is not None:
            wanted = set(self.iterated.part(found).inputs)
            found |= {definition.lhs: definition.rhs for definition in self.named if definition.lhs in wanted}
        return {definition.lhs: definition.rhs for definition in self.named if definition.lhs in found}

    def unfold(self, expression: sp.Basic) -> sp.Basic:
        """The expression in the model's symbols alone."""
        values: dict[sp.Basic, sp.Expr] = {}

        def written_out(folded: sp.Basic) -> sp.Basic:
            if isinstance(folded, sp.Rel | sp.Abs | sp.im | sp.re):
                return folded.func(*map(written_out, folded.args), evaluate=False)
            calls = [call for call in folded.atoms(AppliedUndef) if call.func(x) in values]
            return folded.xreplace(values | {call: values[call.func(x)].xreplace({x: call.args[0]}) for call in calls})

        for definition in self.needed_by(expression):
            values[definition.lhs] = written_out(definition.rhs)
        return written_out(expression)


class Names:
    """The named quantities of one expansion, collected as they arise."""

    def __init__(self, profile: Profile) -> None:
        self._parameters = profile.parameters
        self._taken = [*profile.parameters, *MODEL]
        self.definitions: list[sp.Eq] = []

    def symbol(self, name: str) -> sp.Symbol:
        self._taken.append(fresh(name, self._taken))
        return self._taken[-1]

    def variable(self, name: str) -> sp.Symbol:
        """A bound variable, which may be used again."""
        return fresh(name, self._parameters)

    def function(self, name: str) -> sp.Expr:
        return sp.Function(self.symbol(name).name)(x)

    def define(self, left: sp.Expr | str, value: sp.Expr) -> sp.Expr:
        left = self.symbol(left) if isinstance(left, str) else left
        self.definitions.append(equation(left, value))
        return left


def _names(expression: sp.Basic) -> set[sp.Basic]:
    return expression.atoms(sp.Symbol) | {call.func for call in expression.atoms(AppliedUndef)}
