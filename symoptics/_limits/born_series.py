"""Where the Riccati equation is linear at leading order, it is iterated: each order is an integral of earlier ones."""

from fractions import Fraction
from functools import cached_property

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.lambda_series import Irregular, Order, Series, expand
from symoptics._limits.algebra.laurent import ONE, Polynomial, TooLarge
from symoptics._limits.algebra.simplify import factored
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.integrals.registry import Integrals
from symoptics._limits.riccati import K, NoExpansion, Scaled, much, written
from symoptics._model.maxwell import local_eps, permittivity
from symoptics._model.profiles.profile import at_surface
from symoptics._model.profiles.rational import rational_shape
from symoptics._model.profiles.validation import require_admissible
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import beta, deps, eps, eta, kappa, u, x

_CHANGE, _SHARE = sp.Dummy("change"), sp.Dummy("share")
"""ε − eps, and that over ε."""
_LOAD = sp.Dummy("load")


class Iteration:
    """ψ′ + kernel·ψ = c + b·ψ + a·ψ², for ψ = Phi − Y₂; or, if `inverted`, for ψ = 1/Phi − 1/Y₂.

    The two have the same form, since swapping U and V swaps A and B.
    """

    def __init__(self, scaled: Scaled, inverted: bool) -> None:
        self._scaled, self._inverted = scaled, inverted
        self._integrals = Integrals(scaled.profile, scaled.names)
        self._kernel = scaled.nu if scaled.order[K] + scaled.order[eta] == 0 else sp.S.Zero
        system = scaled.system
        A, B = (system.B, system.A) if inverted else (system.A, system.B)
        self._deep = 1 / system.Y2 if inverted else system.Y2
        change_A, change_B = (
            sp.factor(entry.subs(local_eps, eps + _CHANGE) - entry.subs(local_eps, eps)).subs(
                eps + _CHANGE, _CHANGE / _SHARE
            )
            for entry in (A, B)
        )
        self._formulas = (
            K * (change_B - change_A * self._deep**2),
            -2 * K * (change_A * self._deep + (eta if self._kernel == 0 else 0)),
            -K * (eta / self._deep + change_A),
            -K * change_A * self._deep,
        )
        self._whole_permittivity = False
        self._impedances: dict[sp.Expr, Polynomial] = {}
        self._load = ONE
        self._values: dict[sp.Expr, sp.Expr] = {}
        self._span: Order = Fraction(0)
        self._coefficients = [Series()] * 4
        self._solution: dict[Order, Polynomial] = {}
        self._squares: dict[Order, Polynomial] = {}
        self._sources: dict[sp.Expr, Polynomial] = {}

    def applies(self) -> bool:
        c, b, a, _ = self._expanded(self._scaled.unit)
        return b.lead > 0 and a.lead + c.lead > 0

    @cached_property
    def _first(self) -> Order:
        return self._expanded(self._scaled.unit)[0].lead

    def expansion(self, terms: int) -> Expansion:
        scaled, integrals = self._scaled, self._integrals
        found = scaled.orders(self._series, terms)
        orders = list(found)
        parts = {order: self._written(found[order], True) for order in orders[:terms]}
        accuracy = orders[terms] if len(orders) > terms else orders[-1] + scaled.unit
        surface_U = self._surface_U(accuracy - min(orders[0], expand(scaled.system.Y2, scaled.values, 1).lead, 0))
        if surface_U is not None and self._inverted:
            impedances = [self._written(Polynomial.atom(atom), True) for atom in list(self._impedances)[:terms]]
            surface_U *= 1 + scaled.system.Y2 * sp.Add(*impedances)
        shown = [found[order] for order in orders[:terms]]
        shown += [self._impedances[atom] for part in shown for atom in part.atoms() if atom in self._impedances]
        steps = [self._step(orders[terms - 1] - orders[0] + scaled.unit), *integrals.step(shown)]
        parts |= {order: self._written(found[order], False) for order in orders[terms:]}
        extra = {"surface_U": surface_U, "iterated": integrals.iterated()}
        return scaled.expansion(parts, terms, self._conditions(), steps, **extra)

    def _shape(self, span: Order) -> Series:
        scaled = self._scaled
        if not scaled.shape_values:
            return Series.term(self._integrals.source(scaled.profile.shape, "s"))
        return scaled.in_shape_parameters(scaled.profile.shape, span).mapped(self._source)

    def _source(self, coefficient: Polynomial) -> Polynomial:
        """One order of a shape with scaled parameters. Unless it is a profile itself, the series is not uniform."""
        formula = coefficient.expression()
        if formula not in self._sources:
            constant, shape = (factored(formula) if len(coefficient.terms) < 60 else formula).as_independent(
                x, u, as_Add=False
            )
            if at_surface(shape).has(sp.nan):
                raise NoExpansion(self._scaled.scaling, "the shape develops a singular layer at the surface")
            try:
                require_admissible(shape, rational_shape(shape))
            except InputError as error:
                raise NoExpansion(
                    self._scaled.scaling, f"it is not uniform in depth, since at some order {error}"
                ) from None
            source = self._integrals.source(shape, f"s_{len(self._sources)}")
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
        share = Series.term(deps * self._integrals.over_permittivity(shape))
        rest = Series.term(ONE) - share
        correction = (change - first) * rest * medium.power(-sp.S.One, span)
        if correction.lead <= 0:
            raise NoExpansion(scaled.scaling, "1/ε cannot be expanded uniformly in the shape parameters")
        return share + rest * correction.composed(lambda k: ONE * (k and -((-1) ** k)), span)

    def _expanded(self, span: Order) -> list[Series]:
        if span > self._span:
            scaled = self._scaled
            change = scaled.values[deps] * self._shape(span)
            values = scaled.values | {_CHANGE: change}
            values |= {_SHARE: self._share(change, span)} if sp.Tuple(*self._formulas).has(_SHARE) else {}
            self._coefficients, self._span = [expand(formula, values, span) for formula in self._formulas], span
        return self._coefficients

    def _psi(self, span: Order) -> Series:
        """The solution at any depth, to `span` orders past the first."""
        c, b, a, _ = self._expanded(span)
        unit, solution = self._scaled.unit, self._solution
        for step in range(len(solution), int(span / unit)):
            order = self._first + step * unit
            parts = [c.parts.get(order, Polynomial())]
            parts += [part * solution[order - i] for i, part in b.parts.items() if order - i in solution]
            parts += [part * self._square(order - i) for i, part in a.parts.items()]
            solution[order] = self._integrals.integral(Polynomial.sum(parts), self._kernel) * -1
        return Series(solution.items(), self._first + span)

    def _square(self, order: Order) -> Polynomial:
        if order not in self._squares:
            solution = self._solution
            pairs = ((i, order - i) for i in solution if order - i in solution and 2 * i <= order)
            self._squares[order] = Polynomial.sum(solution[i] * solution[j] * (1 if i == j else 2) for i, j in pairs)
        return self._squares[order]

    def _series(self, span: Order) -> Series:
        """Phi − Y₂ at the surface."""
        psi = self._psi(span).mapped(self._integrals.at_surface)
        if not self._inverted or not psi.parts:
            return psi
        named = Series(((order, self._impedance(part)) for order, part in psi.parts.items()), psi.limit)
        Y2 = expand(self._scaled.system.Y2, self._scaled.values, span)
        load = Series.term(ONE) + named * Y2
        first = load.parts[load.lead]
        if len(first.terms) == 1:
            return (named * Y2 * Y2 * load.power(-sp.S.One, span)).mapped(lambda part: part * -1)
        # Phi = Y₂/load. Only in its first order does the subtraction of Y₂ need care.
        self._load = first
        Phi = Y2 * load.power(-sp.S.One, span, lambda power: Polynomial.of(_LOAD**power))
        leading = Phi.parts[Phi.lead] * (ONE - first)
        return Series(({**Phi.parts, Phi.lead: leading}).items(), Phi.limit)

    def _impedance(self, part: Polynomial) -> Polynomial:
        """A placeholder for one order of 1/Phi − 1/Y₂."""
        known = (atom for atom, value in self._impedances.items() if value.terms == part.terms)
        self._impedances[atom := next(known, sp.Dummy())] = part
        return Polynomial.atom(atom)

    def _written(self, part: Polynomial, shown: bool) -> sp.Expr:
        for index, (atom, value) in enumerate(self._impedances.items()):
            if atom in part.atoms() and atom not in self._values:
                formula = self._written(value, shown)
                self._values[atom] = self._scaled.names.define(f"psi_{index}", formula) if index else formula
        if _LOAD in part.atoms() and _LOAD not in self._values:
            self._values[_LOAD] = self._scaled.names.define("D", self._written(self._load, shown))
        return written(part, self._integrals.named(part, shown) | self._values)

    def _surface_U(self, accuracy: Order) -> sp.Expr | None:
        """The envelope, from w′/w = iκ(A·Phi − η), with the same error as Sigma. None if that diverges."""
        try:
            _, _, a, direct = self._expanded(self._scaled.unit)
            span = max(accuracy - min(a.lead + self._first, direct.lead), self._scaled.unit)
            psi = self._psi(span)
            _, _, a, direct = self._expanded(span)
            slope = Series((direct + a.times(psi, accuracy)).parts.items(), accuracy)
            parts = [self._integrals.at_surface(self._integrals.integral(p, sp.S.Zero)) for p in slope.parts.values()]
            return sp.exp(sp.Add(*(written(part, self._integrals.named(part)) for part in parts)))
        except (Irregular, TooLarge):
            return None

    def _conditions(self) -> list[Condition]:
        scaled, conditions = self._scaled, []
        thicker = "a layer much thicker than the attenuation length needs a wider margin"
        if self._kernel == 0:
            conditions.append(much(scaled.nu, "<", 1, "the unexcited wave hardly changes across the layer"))
            conditions.append(much(scaled.xi**2, "<", 4, f"nor does the excitation bend it much; {thicker}"))
        else:
            bound = sp.Mul(4, 1 - scaled.nu, 2 - scaled.nu)
            conditions.append(much(scaled.xi**2, "<", bound, f"the wave is scattered weakly; {thicker}"))
            gain = (sp.Lt if self._integrals.decay_rate != 0 else sp.Le)(
                sp.re(scaled.nu, evaluate=False), self._integrals.decay_rate, evaluate=False
            )
            conditions.append(Condition(gain, "any gain is slower than the decay of the shape"))
        if self._whole_permittivity:
            phrase = "no plasma resonance at any depth; a lossless zero counts as the limit of small loss"
            conditions.append(Condition(sp.Ne(permittivity, 0, evaluate=False), phrase))
        elif scaled.system.polarization == "p":
            conditions.append(much(deps, "<", eps, "the permittivity changes by a small fraction"))
        return [*conditions, *self._integrals.conditions()]

    def _step(self, span: Order) -> Step:
        scaled = self._scaled
        psi, source, depth = scaled.names.function("psi"), scaled.names.function("R"), scaled.names.variable("x_1")
        change = deps * sp.Function("s")(x)
        values = {K: sp.I * kappa, _CHANGE: change, _SHARE: change / permittivity}
        c, b, a, _ = (formula.xreplace(values) for formula in self._formulas)
        departure = (1 / scaled.Phi if self._inverted else scaled.Phi) - self._deep

        A, B = (entry.subs(local_eps, permittivity) for entry in (scaled.system.A, scaled.system.B))
        slope = departure.diff(x).subs(scaled.Phi.diff(x), sp.I * kappa * (B - A * scaled.Phi**2))
        exact = slope + (self._kernel * psi - c - b * psi - a * psi**2).subs(psi, departure)
        exact = exact.subs({permittivity: eps + change, scaled.nu: 2 * sp.I * kappa * eta})

        series, (source_series, linear, quadratic, _) = self._psi(span), self._expanded(span)
        right = (
            source_series
            + linear.times(series, series.limit)
            + quadratic.times(series.times(series, series.limit - quadratic.lead), series.limit)
        )
        left = series.mapped(lambda part: part.derivative(self._integrals.slope) + part * Polynomial.of(self._kernel))
        return Step(
            "Iteration",
            "The departure {0} vanishes at depth. The terms of {1} that contain it are of higher order than it is, "
            "so each order follows from those before it by one integration.",
            (
                equation(psi.diff(x) + self._kernel * psi, source),
                equation(source, c + b * psi + a * psi**2),
                equation(
                    psi, -sp.Integral(sp.exp(self._kernel * (depth - x)) * source.subs(x, depth), (depth, x, sp.oo))
                ),
            ),
            substitution=(equation(psi, departure),),
            inline=(psi, source),
            check="the Riccati equation less this one, and each order of the series put back into it",
            residuals=(
                sp.expand(sp.numer(sp.together(exact))).subs(eps, eta**2 + beta**2).expand(),
                *(part.expression() for part in (left - right).parts.values()),
            ),
        )
