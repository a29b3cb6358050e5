"""Perturbation about a solved profile, where the whole wave equation survives at leading order.

With the shape s₀ + s₁ + ... and Φ = Y₂ + φ₀ + φ₁ + ..., the Riccati equation is linear in each correction:

    φₙ′ + 2iκA₀Φ₀φₙ = iκRₙ,    so    φₙ(x) = −iκ U₀(x)⁻² ∫ₓ^∞ U₀(t)² Rₙ(t) dt,

where U₀ and Φ₀ = Y₂ + φ₀ belong to s₀, and Rₙ holds the earlier orders. This is the distorted-wave Born series, in
the logarithmic form of Aharonov and Au, Phys. Rev. Lett. 42, 1582 (1979).
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symoptics._limits.algebra.lambda_series import Order, Series, expand
from symoptics._limits.algebra.laurent import Polynomial
from symoptics._limits.algebra.simplify import factored, shortest
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.integrals.depth_integral import DepthIntegral
from symoptics._limits.leading_wave import LeadingWave
from symoptics._limits.lommel import PHI, Lommel, Y
from symoptics._limits.riccati import K, NoExpansion, Scaled, written
from symoptics._model.generic_point import generic_residual
from symoptics._model.maxwell import local_eps, permittivity
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import beta, deps, eps, eta, in_depth, kappa, u, x

MAX_KEPT = 3
"""Corrections with no closed form. Each nests the integrals one level deeper."""
_MAX_SHOWN = 2  # corrections that a step displays at every depth
_MAX_FACTORED = 150  # operations in an order of the shape

_PHI_0, _EPSILON_0, _CHANGE, _DELTA = sp.symbols("phi_0 epsilon_0 change delta", cls=sp.Dummy)


class Perturbation:
    """Its orders count from that of the leading shape."""

    def __init__(self, scaled: Scaled, shape: sp.Expr) -> None:
        self._scaled, self._names, self._shape = scaled, scaled.names, shape
        first = scaled.in_shape_parameters(shape, scaled.unit)
        self._lead, self._leading = first.lead, factored(first.parts[first.lead].expression())
        self.wave = LeadingWave(scaled, self._leading)
        rational = self.wave.profile.rational
        self._rate = sp.S.One if rational is None else rational.rate
        polynomial = self._in_y(self._leading) if scaled.system.polarization == "s" else None
        self._lommel = None if polynomial is None else Lommel(polynomial * Polynomial.atom(deps), self._rate)

        self._shapes: dict[Order, sp.Eq] = {}
        self._changes: dict[Order, Polynomial] = {}
        self._corrections: dict[Order, Polynomial] = {}
        self._at_surface: dict[sp.Expr, Polynomial] = {}
        """For each correction that stays an integral, its surface value."""
        self._integrals: dict[Order, sp.Expr] = {}
        self._surface_departure = self._names.define("phi_s", self.wave.departure)
        self._phi_0 = self._names.function("phi_0")

    def expansion(self, terms: int) -> Expansion:
        scaled = self._scaled
        found = self._orders(terms)
        orders = list(found)
        accuracy = scaled.first_omitted(orders, terms)
        parts = {order: written(part) for order, part in found.items()}
        if terms == 1:
            parts[orders[0]] = self.wave.departure
        solved = Polynomial.sum(found[order] for order in orders[:terms]).expression()
        solved = solved.xreplace({K: sp.I * kappa} | ({self._surface_departure: parts[0]} if terms == 1 else {}))
        surface_U = self.wave.surface * sp.exp(self.log_amplitude(accuracy).expression().xreplace({K: sp.I * kappa}))
        return scaled.expansion(parts, terms, self.conditions(), self.steps(accuracy), solved, surface_U=surface_U)

    def _orders(self, terms: int) -> dict[Order, Polynomial]:
        if terms > 1 and self.wave.profile.rational is None:
            why = f"the leading shape {self._leading} has no closed-form wave to expand about, so it gives one term"
            raise NoExpansion(self._scaled.scaling, why)
        if self.wave.profile.rational is None:
            return self.series(self._scaled.unit).parts
        found = self._scaled.orders(self.series, terms, spare=1)
        if sum(order in self._integrals for order in list(found)[:terms]) > MAX_KEPT:
            why = f"its corrections are nested integrals, of which at most {MAX_KEPT} are kept: ask for fewer terms"
            raise NoExpansion(self._scaled.scaling, why)
        return found

    def series(self, span: Order) -> Series:
        """Phi − Y₂ at the surface."""
        self._solve(span)
        surface = {Y: Polynomial.of(1), _PHI_0: Polynomial.atom(self._surface_departure), **self._at_surface}
        parts = ((order, part.replaced(surface)) for order, part in self._corrections.items())
        return Series([(Fraction(0), surface[_PHI_0]), *parts], span).pruned()

    def log_amplitude(self, span: Order) -> Polynomial:
        """ln(U/U₀) at the surface, which is −iκ∫(AΦ − A₀Φ₀)dx, with its orders below `span`."""
        self._solve(span)
        A_0, change = self._entries("A")
        slope = self._expanded(A_0 * _DELTA + change * (self._scaled.system.Y2 + _PHI_0 + _DELTA), span)
        surface = {Y: Polynomial.of(1), PHI: Polynomial.of(eta + self._surface_departure)}
        parts = []
        for index, part in enumerate(slope.parts.values(), 1):
            if self._lommel and self._closes(part) and (closed := self._lommel.integral(_in_Phi(part))) is not None:
                parts.append(closed.replaced(surface))
            else:
                depth = self._names.variable(f"x_{index + 1}")
                integral = DepthIntegral(self._at_depth(part).xreplace({x: depth}), (depth, 0, sp.oo))
                parts.append(Polynomial.atom(self._names.define(f"W_{index}", integral)))
        total = Polynomial.sum(parts) * Polynomial.of(-K)
        return Polynomial.atom(written(total)) if total else total

    def _entries(self, name: str) -> tuple[sp.Expr, sp.Expr]:
        """Maxwell's A or B for the leading shape, and its change."""
        entry = getattr(self._scaled.system, name)
        before, after = (entry.subs(local_eps, _EPSILON_0 + change) for change in (0, _CHANGE))
        return before, sp.factor(after - before)

    def _expanded(self, formula: sp.Expr, limit: Order) -> Series:
        values = {_CHANGE: Series(self._changes.items(), limit), _DELTA: Series(self._corrections.items(), limit)}
        return Series(expand(formula, values, limit).parts.items(), limit)

    def _solve(self, span: Order) -> None:
        unit = self._scaled.unit
        for order, part in self._scaled.in_shape_parameters(self._shape, span).parts.items():
            if order > self._lead and order - self._lead not in self._changes:
                self._changes[order - self._lead] = self._shape_order(order - self._lead, part) * Polynomial.atom(deps)
        (A_0, change_A), (_, change_B) = self._entries("A"), self._entries("B")
        right = change_B - change_A * (self._scaled.system.Y2 + _PHI_0 + _DELTA) ** 2 - A_0 * _DELTA**2
        for step in range(len(self._corrections) + 1, int(span / unit)):
            source = self._expanded(right, (step + 1) * unit).parts.get(step * unit, Polynomial())
            self._corrections[step * unit] = self._correction(step * unit, source) if source else source

    def _shape_order(self, order: Order, part: Polynomial) -> Polynomial:
        formula = part.expression()
        formula = shortest(formula, factored(formula)) if sp.count_ops(formula) < _MAX_FACTORED else formula
        name = self._names.function(f"s_{len(self._shapes) + 1}")
        self._shapes[order] = equation(name, formula)
        if (polynomial := self._in_y(formula)) is not None:
            return polynomial
        return Polynomial.atom(self._names.define(name, in_depth(formula)))

    def _in_y(self, shape: sp.Expr) -> Polynomial | None:
        y = sp.Dummy(positive=True)
        formula = sp.expand(in_depth(shape).xreplace({x: -sp.log(y) / self._rate}))
        return Polynomial.of(formula.xreplace({y: Y})) if formula.is_polynomial(y) else None

    def _closes(self, source: Polynomial) -> bool:
        return not any(atom.has(x) for atom in source.atoms())

    def _correction(self, order: Order, source: Polynomial) -> Polynomial:
        if self._lommel and self._closes(source):
            closed = self._lommel.correction(_in_Phi(source) * Polynomial.atom(K))
            if closed is not None:
                return closed.replaced({PHI: Polynomial.of(eta + _PHI_0)})
        index = len(self._integrals) + 1
        depth, w = self._names.variable(f"x_{index}"), self._envelope
        constant, integrand = self._at_depth(source).as_independent(x, as_Add=False)
        integrand = (w**2 * integrand).xreplace({x: depth})

        def integral(start: sp.Expr) -> sp.Expr:
            return DepthIntegral(sp.exp(2 * sp.I * kappa * eta * (depth - start)) * integrand, (depth, start, sp.oo))

        self._integrals[order] = function = self._names.define(self._names.function(f"S_{index}"), integral(x))
        self._at_surface[function] = Polynomial.atom(self._names.define(f"I_{index}", integral(sp.S.Zero)))
        return Polynomial.of(-K * constant * function / w**2)

    @cached_property
    def _envelope(self) -> sp.Expr:
        w = self._names.define(self._names.function("w_0"), self.wave.envelope)
        self._names.define(self._phi_0, self.wave.departure_at_depth())
        self._at_surface[w] = Polynomial.atom(self._names.define("w_s", self.wave.envelope.xreplace({x: sp.S.Zero})))
        return w

    def _at_depth(self, part: Polynomial, y: sp.Expr | None = None) -> sp.Expr:
        values = {Y: sp.exp(-self._rate * x) if y is None else y, _PHI_0: self._phi_0}
        if y is None:
            _ = self._envelope  # an integrand needs the leading wave at every depth
        return written(part, values | {_EPSILON_0: eps + deps * in_depth(self._leading)})

    def conditions(self) -> list[Condition]:
        if self._scaled.system.polarization == "s":
            return []
        phrase = "no plasma resonance at or near any depth, about which 1/ε could not be expanded"
        return [Condition(sp.Ne(permittivity, 0, evaluate=False), phrase)]

    def steps(self, span: Order) -> list[Step]:
        """Those of the orders below `span`."""
        orders = [order for order, part in self._corrections.items() if part and order < span][:_MAX_SHOWN]
        return [self._shape_step(span), *self.wave.steps, *([self._correction_step(orders)] if orders else [])]

    def _shape_step(self, span: Order) -> Step:
        leading = sp.Function("s_0")(x)
        lines = {Fraction(0): equation(leading, self._leading)} | {k: s for k, s in self._shapes.items() if k < span}

        def residuals(*shown: sp.Eq) -> Iterator[sp.Expr]:
            orders = ((self._lead + k, Polynomial.of(line.rhs)) for k, line in zip(lines, shown, strict=True))
            rest = self._scaled.in_shape_parameters(self._shape, span) - Series(orders)
            yield from (generic_residual(part.expression()) for part in rest.parts.values())
            yield sp.S.Zero if rest.limit >= self._lead + span else sp.nan

        return Step(
            "Expansion of the shape",
            "The shape is a sum of orders, each of which decays with depth. No term of the wave equation is small "
            "for the first of them, {0}, so that profile is solved exactly.",
            tuple(lines.values()),
            inline=(leading,),
            check="the shape less these orders, at a generic point",
            residuals_of=residuals,
        )

    def _correction_step(self, orders: list[Order]) -> Step:
        phi = [self._names.function(f"phi_{n}") for n in range(1, len(orders) + 1)]
        values = [self._at_depth(self._corrections[order], u**self._rate) for order in orders]
        kept = [self._integrals[order] for order in orders if order in self._integrals]
        method = (
            "Each correction is an integral of the earlier ones, weighted by the square of the leading wave"
            if kept
            else "Each correction is an integral of a power of {2} times the square of the leading wave. These are "
            "Lommel's integrals: they close as polynomials in {1}"
        )
        return Step(
            "Perturbation",
            f"In {{0}}, the leading wave gives {{1}}, whose surface value is {{3}}. {method}.",
            (*map(equation, phi, values), *(equation(name, self._names[name]) for name in kept)),
            inline=(equation(self._scaled.Phi, self._scaled.system.Y2 + sp.Add(self._phi_0, *phi)), self._phi_0, u,
                    self._surface_departure),
            check="each order put back into the Riccati equation, at a generic point",
            residuals_of=lambda *shown: self._residuals(orders, shown[: len(orders)], rules(*shown[len(orders) :])),
        )  # fmt: skip

    def _residuals(self, orders: list[Order], shown: tuple[sp.Eq, ...], integrals: dict) -> Iterator[sp.Expr]:
        system, limit, Phi = self._scaled.system, orders[-1] + self._scaled.unit, sp.Dummy()
        corrections = [in_depth(line.rhs) for line in shown]
        shapes = ((order, Polynomial.of(deps * in_depth(line.rhs))) for order, line in self._shapes.items())
        leading = eps + deps * in_depth(self._leading)
        values = {
            local_eps: Series([(Fraction(0), Polynomial.atom(leading)), *shapes], limit),
            Phi: Series.term(system.Y2 + self._phi_0)
            + Series(zip(orders, map(Polynomial.atom, corrections), strict=True), limit),
        }
        right = expand(sp.I * kappa * (system.B - system.A * Phi**2), values, limit).parts
        slopes = {self._phi_0.diff(x): right[0].expression()}
        if integrals:
            A = system.A.subs(local_eps, leading)
            slopes[self._envelope.diff(x)] = sp.I * kappa * (A * (system.Y2 + self._phi_0) - eta) * self._envelope
        slopes |= {name.diff(x): integral_slope(name, integral) for name, integral in integrals.items()}
        known = {line.lhs: in_depth(line.rhs) for line in self._shapes.values()}
        for order, correction in zip(orders, corrections, strict=True):
            rest = correction.diff(x).xreplace(slopes) - right[order].expression()
            yield generic_residual(rest.xreplace(known).xreplace({eps: eta**2 + beta**2}))  # the symbols do not know it


def integral_slope(name: sp.Expr, integral: sp.Integral) -> sp.Expr:
    """The derivative of name(x) = ∫ₓ^∞ exp(ν(t − x)) f(t) dt, by Leibniz's rule."""
    ((depth, start, end),) = integral.limits
    if (start, end) != (x, sp.oo):
        return sp.nan
    carrier = integral.function.as_independent(x, as_Add=False)[1]
    return carrier.diff(x) / carrier * name - integral.function.xreplace({depth: x})


def _in_Phi(part: Polynomial) -> Polynomial:
    return part.replaced({_PHI_0: Polynomial.of(PHI - eta)})
