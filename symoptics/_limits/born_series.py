"""The Born series. Where the Riccati equation is linear at leading order, each order is an integral of earlier ones:

    ψ′ + νψ = c + bψ + aψ²,    so    ψ(x) = −∫ₓ^∞ exp(ν(t − x))·(c + bψ + aψ²) dt,    with ν = 2iκη.

Its first order is Eq. (49) of Lopez et al., arXiv:2410.21496, for the exponential profile.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symoptics._limits.algebra.lambda_series import Irregular, Order, Series, expand
from symoptics._limits.algebra.laurent import ONE, Polynomial, TooLarge
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.perturbation import integral_slope
from symoptics._limits.riccati import K, Scaled, much, written
from symoptics._limits.sources import Sources, as_displayed, change_of
from symoptics._model.maxwell import permittivity
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import beta, deps, eps, eta, kappa, shape_symbol, x

_LOAD = sp.Dummy("load")


class BornSeries:
    """ψ′ + damping·ψ = c + b·ψ + a·ψ², for ψ = Phi − Y₂; or, if `inverted`, for ψ = 1/Phi − 1/Y₂.

    The two have the same form, since swapping U and V swaps A and B.
    """

    def __init__(self, scaled: Scaled, inverted: bool) -> None:
        self._scaled, self._inverted = scaled, inverted
        self._sources = Sources(scaled)
        self._integrals = self._sources.integrals
        self._damping = scaled.nu if scaled.order[K] + scaled.order[eta] == 0 else sp.S.Zero
        system = scaled.system
        A, B = (system.B, system.A) if inverted else (system.A, system.B)
        self._deep = 1 / system.Y2 if inverted else system.Y2
        change_A, change_B = change_of(A), change_of(B)
        self._formulas = (
            K * (change_B - change_A * self._deep**2),
            -2 * K * (change_A * self._deep + (eta if self._damping == 0 else 0)),
            -K * (eta / self._deep + change_A),
            -K * change_A * self._deep,
        )
        self._impedances: dict[sp.Expr, Polynomial] = {}
        self._load = ONE
        self._values: dict[sp.Expr, sp.Expr] = {}
        self._span: Order = Fraction(0)
        self._coefficients = [Series()] * 4
        self._solution: dict[Order, Polynomial] = {}
        self._squares: dict[Order, Polynomial] = {}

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
        accuracy = scaled.first_omitted(orders, terms)
        surface_U = self._surface_U(accuracy - min(orders[0], expand(scaled.system.Y2, scaled.values, 1).lead, 0))
        if surface_U is not None and self._inverted:
            impedances = [self._written(Polynomial.atom(atom), True) for atom in list(self._impedances)[:terms]]
            surface_U *= 1 + scaled.system.Y2 * sp.Add(*impedances)
        shown = [found[order] for order in orders[:terms]]
        shown += [self._impedances[atom] for part in shown for atom in part.atoms() if atom in self._impedances]
        steps = [self._step(orders[terms - 1] - orders[0] + scaled.unit), *integrals.step(shown)]
        parts |= {order: self._written(found[order], False) for order in orders[terms:]}
        return scaled.expansion(
            parts, terms, self._conditions(), steps, surface_U=surface_U, iterated=integrals.iterated()
        )

    def _expanded(self, span: Order) -> list[Series]:
        if span > self._span:
            self._coefficients, self._span = self._sources.expanded(self._formulas, span), span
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
            solution[order] = self._integrals.integral(Polynomial.sum(parts), self._damping) * -1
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
        if self._damping == 0:
            conditions.append(much(scaled.nu, "<", 1, "the unexcited wave hardly changes across the layer"))
            conditions.append(much(scaled.xi**2, "<", 4, f"nor does the excitation bend it much; {thicker}"))
        else:
            bound = sp.Mul(4, 1 - scaled.nu, 2 - scaled.nu)
            conditions.append(much(scaled.xi**2, "<", bound, f"the wave is scattered weakly; {thicker}"))
            gain = (sp.Lt if self._integrals.decay_rate != 0 else sp.Le)(
                sp.re(scaled.nu, evaluate=False), self._integrals.decay_rate, evaluate=False
            )
            conditions.append(Condition(gain, "any gain is slower than the decay of the shape"))
        return [*conditions, *self._sources.conditions()]

    def _step(self, span: Order) -> Step:
        scaled = self._scaled
        psi, source, depth = scaled.names.function("psi"), scaled.names.function("R"), scaled.names.variable("x_1")
        c, b, a, _ = map(as_displayed, self._formulas)
        departure = (1 / scaled.Phi if self._inverted else scaled.Phi) - self._deep

        A, B = scaled.system.at(permittivity)
        series, (source_series, linear, quadratic, _) = self._psi(span), self._expanded(span)
        right = (
            source_series
            + linear.times(series, series.limit)
            + quadratic.times(series.times(series, series.limit - quadratic.lead), series.limit)
        )
        left = series.mapped(lambda part: part.derivative(self._integrals.slope) + part * Polynomial.of(self._damping))

        def residuals(unknown: sp.Eq, linear_part: sp.Eq, rest: sp.Eq, solved: sp.Eq) -> Iterator[sp.Expr]:
            law = (linear_part.lhs - linear_part.rhs).subs(rest.lhs, rest.rhs).subs(unknown.lhs, unknown.rhs).doit()
            law = law.subs(scaled.Phi.diff(x), sp.I * kappa * (B - A * scaled.Phi**2))
            law = law.subs({permittivity: eps + deps * shape_symbol, scaled.nu: 2 * sp.I * kappa * eta})
            yield sp.expand(sp.numer(sp.together(law))).subs(eps, eta**2 + beta**2).expand()
            integral = -solved.rhs
            derivative = -integral_slope(-solved.lhs, integral) if isinstance(integral, sp.Integral) else sp.nan
            yield sp.expand((linear_part.lhs - linear_part.rhs).subs(psi.diff(x), derivative))
            yield from (part.expression() for part in (left - right).parts.values())

        return Step(
            "Born series",
            "The departure {0} vanishes at depth. The terms of {1} that contain it are of higher order than it is, "
            "so each order follows from those before it by one integration.",
            (
                equation(psi.diff(x) + self._damping * psi, source),
                equation(source, c + b * psi + a * psi**2),
                equation(
                    psi, -sp.Integral(sp.exp(self._damping * (depth - x)) * source.subs(x, depth), (depth, x, sp.oo))
                ),
            ),
            substitution=(equation(psi, departure),),
            inline=(psi, source),
            check="the Riccati equation less this one, and each order of the series put back into it",
            residuals_of=residuals,
        )
