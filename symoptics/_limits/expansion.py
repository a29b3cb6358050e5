"""A limiting form as data: what the printers, the exporters and the evaluators all read."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symoptics._limits.algebra.lambda_series import Order
from symoptics._limits.regimes import Scaling, regime_name
from symoptics._model.definitions import needed, unfolded
from symoptics._model.maxwell import POWER_CHANGES, System, power_change, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import deps, eps
from symoptics._numerics.formulas.iterated import IteratedIntegrals

DEPARTURE = sp.Dummy("phi")
"""Phi at the surface less its value with no pump, which is Y₂ for a half-space: the sum of the terms."""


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
class Unpumped:
    """The sample with no pump, in the named quantities of an expansion."""

    Phi: sp.Expr
    t_far: sp.Expr
    denominator: sp.Expr | None = None
    """What divides the terms to give Sigma, if Y₁ + Phi was expanded along with them."""


@dataclass(frozen=True)
class Expansion:
    """Sigma = (sum of `terms`)/`denominator`, in named quantities that `definitions` give and `unfold` puts back."""

    profile: Profile
    polarization: str
    scaling: Scaling
    terms: tuple[sp.Expr, ...]
    """The kept orders of `DEPARTURE`, in ascending order."""
    omitted: tuple[sp.Expr, ...]
    """The next two orders, or as many of them as exist. `verify` holds the actual error against them."""
    orders: tuple[Order, ...]
    """The power of λ in each of `terms` and `omitted`."""
    named: tuple[sp.Eq, ...]
    """Every named quantity, each in terms of earlier ones. A left side is a symbol, or a function of x."""
    conditions: tuple[Condition, ...]
    steps: tuple[Step, ...]
    surface_U: sp.Expr | None = None
    """U at the surface, pumped over unpumped, for one and the same wave at the far side; if the form reaches so far."""
    iterated: IteratedIntegrals | None = None
    """The named depth integrals as a triangular system. Unlike their closed forms, it has no removable singularity."""
    stable_first: sp.Expr | None = None
    """The first term without a subtraction, where it has one."""
    unpumped: Unpumped | None = None
    """For a film. A half-space has Y₂ and Fresnel's transmission."""
    parent: "Expansion | None" = None
    """The form of which this one is a limit."""
    name: str | None = None
    """That of the regime, where the scaling alone does not tell it."""

    @property
    def regime(self) -> str:
        return self.name or regime_name(self.scaling)

    @property
    def system(self) -> System:
        return system(self.polarization)

    @property
    def unpumped_Phi(self) -> sp.Expr:
        return self.system.Y2 if self.unpumped is None else self.unpumped.Phi

    @property
    def denominator(self) -> sp.Expr:
        expanded = None if self.unpumped is None else self.unpumped.denominator
        return self.system.Y1 + self.unpumped_Phi if expanded is None else expanded

    @property
    def Sigma(self) -> sp.Expr:
        return sp.Add(*self.terms) / self.denominator

    @property
    def stable_terms(self) -> tuple[sp.Expr, ...]:
        """`terms`, as they are computed in floating point."""
        return self.terms if self.stable_first is None else (self.stable_first, *self.terms[1:])

    @cached_property
    def from_departure(self) -> dict[str, sp.Expr]:
        """Sigma, Phi, r, t and, where there is one, t_far, in terms of `DEPARTURE`: Eqs. (29) to (35)."""
        Phi = self.Phi(DEPARTURE / self.denominator)
        found = {"Sigma": DEPARTURE / self.denominator, "Phi": Phi}
        found |= {"r": self.system.r(Phi), "t": self.system.t(Phi, self.surface_eps)}
        return found if self.surface_U is None else found | {"t_far": self.t_far(Phi)}

    def Phi(self, Sigma: sp.Expr) -> sp.Expr:
        return self.unpumped_Phi + (self.system.Y1 + self.unpumped_Phi) * Sigma

    def t_far(self, Phi: sp.Expr) -> sp.Expr:
        if self.unpumped is None:
            return self.system.t_far(Phi, self.surface_U)
        return self.unpumped.t_far * (self.system.Y1 + self.unpumped_Phi) / ((self.system.Y1 + Phi) * self.surface_U)

    @cached_property
    def results(self) -> dict[str, sp.Expr]:
        """The same, with the terms written out."""
        return {name: form.xreplace({DEPARTURE: sp.Add(*self.terms)}) for name, form in self.from_departure.items()}

    @cached_property
    def changes(self) -> dict[str, sp.Expr]:
        """dr_over_r and, where there is a t_far, dt_over_t: pumped over unpumped, less 1."""
        return self.changes_for(sp.Add(*self.terms))

    def changes_for(self, departure: sp.Expr) -> dict[str, sp.Expr]:
        """Each as one fraction. For a thin sheet the second is Tinkham's −Z₀σΛ/(n₁ + n̄ + Z₀σΛ)."""
        Y1, pumped = self.system.Y1, self.denominator + departure
        found = {"dr_over_r": sp.Mul(-2, Y1, departure, 1 / (Y1 - self.unpumped_Phi), 1 / pumped)}
        if self.surface_U == 1:
            found["dt_over_t"] = sp.Mul(-1, departure, 1 / pumped)
        elif self.surface_U is not None:
            found["dt_over_t"] = self.denominator / (pumped * self.surface_U) - 1
        return found

    @cached_property
    def surface_eps(self) -> sp.Expr:
        return eps + deps * self.profile.surface_value

    @cached_property
    def definitions(self) -> tuple[sp.Eq, ...]:
        """The named quantities that the results and the conditions use."""
        return self.needed_by(*self.results.values(), *(condition.relation for condition in self.conditions))

    def needed_by(self, *expressions: sp.Basic) -> tuple[sp.Eq, ...]:
        return tuple(equation(*pair) for pair in needed(rules(*self.named), *expressions).items())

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

    @cached_property
    def computed(self) -> dict[sp.Symbol, sp.Expr]:
        """The chain that the coefficients need in floating point."""
        return self.chain(*self.stable_terms, *self.from_departure.values())

    def depends_on(self, name: sp.Expr, *symbols: sp.Symbol) -> bool:
        return any(line.rhs.has(*symbols) for line in self.needed_by(name))

    def unfold(self, expression: sp.Basic) -> sp.Basic:
        """The expression in the model's symbols alone."""
        return unfolded(expression, rules(*self.named))

    def unfolded(self, name: str) -> sp.Expr | None:
        """One of `results`, `changes` or `POWER_CHANGES` in the model's symbols; None if the form does not give it."""
        if name in POWER_CHANGES:
            change = self.unfolded(POWER_CHANGES[name])
            return None if change is None else power_change(change)
        folded = (self.results | self.changes).get(name)
        return None if folded is None else self.unfold(folded)
