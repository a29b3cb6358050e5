"""The change of permittivity as a series in λ, whose coefficients hold placeholders for functions of depth."""

from collections.abc import Sequence

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.lambda_series import Order, Series, expand
from symoptics._limits.algebra.laurent import ONE, Polynomial
from symoptics._limits.algebra.simplify import factored
from symoptics._limits.expansion import Condition
from symoptics._limits.integrals.registry import Integrals
from symoptics._limits.riccati import K, NoExpansion, Scaled, much
from symoptics._model.maxwell import local_eps, permittivity
from symoptics._model.profiles.profile import at_surface
from symoptics._model.profiles.rational import rational_shape
from symoptics._model.profiles.table import table_shape
from symoptics._model.profiles.validation import require_admissible
from symoptics._model.symbols import deps, eps, kappa, shape_symbol, u, x

_CHANGE, _SHARE = sp.Dummy("change"), sp.Dummy("share")
"""ε − eps, and that over ε."""
_MAX_FACTORED = 60  # monomials of one order of the shape


def change_of(entry: sp.Expr) -> sp.Expr:
    """That of Maxwell's A or B."""
    change = sp.factor(entry.subs(local_eps, eps + _CHANGE) - entry.subs(local_eps, eps))
    return change.subs(eps + _CHANGE, _CHANGE / _SHARE)


def as_displayed(formula: sp.Expr) -> sp.Expr:
    change = deps * shape_symbol
    return formula.xreplace({K: sp.I * kappa, _CHANGE: change, _SHARE: change / permittivity})


class Sources:
    def __init__(self, scaled: Scaled) -> None:
        self._scaled, table = scaled, scaled.profile.table
        self._formula = scaled.shape if table is None else table_shape(table, x)
        self.integrals = Integrals(self._formula, scaled.end, scaled.names, tuple(scaled.shape_values))
        self._whole_permittivity = False
        self._sources: dict[sp.Expr, Polynomial] = {}

    def expanded(self, formulas: Sequence[sp.Expr], span: Order) -> list[Series]:
        """Formulas that hold `change_of` some entry."""
        scaled = self._scaled
        change = scaled.values[deps] * self._shape(span)
        values = scaled.values | {_CHANGE: change}
        values |= {_SHARE: self._share(change, span)} if sp.Tuple(*formulas).has(_SHARE) else {}
        return [expand(formula, values, span) for formula in formulas]

    def conditions(self) -> list[Condition]:
        conditions = self.integrals.conditions()
        if self._whole_permittivity:
            phrase = "no plasma resonance at any depth; a lossless zero counts as the limit of small loss"
            return [Condition(sp.Ne(permittivity, 0, evaluate=False), phrase), *conditions]
        if self._scaled.system.polarization == "p":
            return [much(deps, "<", eps, "the permittivity changes by a small fraction"), *conditions]
        return conditions

    def _shape(self, span: Order) -> Series:
        scaled = self._scaled
        if not scaled.shape.has(*scaled.shape_values):
            return (
                Series.term(self.integrals.source(self._formula, "s"))
                if self._formula.has(x, u)
                else Series.term(self._formula)
            )
        return scaled.in_shape_parameters(scaled.shape, span).mapped(self._source)

    def _source(self, coefficient: Polynomial) -> Polynomial:
        """One order of a shape with scaled parameters. Unless it is a profile itself, the series is not uniform."""
        formula = coefficient.expression()
        if formula not in self._sources:
            constant, shape = (factored(formula) if len(coefficient.terms) < _MAX_FACTORED else formula).as_independent(
                x, u, as_Add=False
            )
            if at_surface(shape).has(sp.nan):
                raise NoExpansion(self._scaled.scaling, "the shape develops a singular layer at the surface")
            try:
                if not self._scaled.profile.film:
                    require_admissible(shape, rational_shape(shape))
            except InputError as error:
                raise NoExpansion(
                    self._scaled.scaling, f"it is not uniform in depth, since at some order {error}"
                ) from None
            source = self.integrals.source(shape, f"s_{len(self._sources)}") if shape != 1 else shape
            self._sources[formula] = Polynomial.of(constant * source)
        return self._sources[formula]

    def _share(self, change: Series, span: Order) -> Series:
        """Where the change is not small, 1/ε stays whole: at some depth either part of ε is the larger."""
        scaled = self._scaled
        medium = scaled.values[eps]
        if change.lead > medium.lead:
            return change * (medium + change).power(-sp.S.One, span)
        self._whole_permittivity = True
        first = Series.term(change.parts[change.lead], change.lead)
        shape = change.parts[change.lead] * Polynomial.atom(deps, -1)
        share = Series.term(deps * self.integrals.over_permittivity(shape))
        rest = Series.term(ONE) - share
        correction = (change - first) * rest * medium.power(-sp.S.One, span)
        if correction.lead <= 0:
            raise NoExpansion(scaled.scaling, "1/ε cannot be expanded uniformly in the shape parameters")
        return share + rest * correction.composed(lambda k: ONE * (k and -((-1) ** k)), span)
