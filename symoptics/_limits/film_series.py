"""The Born series of a film. The field has two components X, which obey

    X₁′ = P·X₁ + Q·X₂,    X₂′ + νX₂ = R·X₁ + S·X₂,

and are known at the back face, so each order is an integral of the one before it. Where the wave hardly changes across
the film, X is (U, V) and ν is 0. Otherwise X holds the amplitudes of the forward and the backward wave of the unpumped
film, and ν = 2iκη. The first order of a thin film is the formula of Glover and Tinkham, Phys. Rev. 108, 243 (1957).
"""

from collections.abc import Iterator

import sympy as sp

from symoptics._exact.film import unpumped_film
from symoptics._limits.algebra.lambda_series import Irregular, Order, Series, expand
from symoptics._limits.algebra.laurent import ONE, Polynomial, TooLarge
from symoptics._limits.expansion import Condition, Expansion, Unpumped
from symoptics._limits.riccati import K, NoExpansion, Scaled, much, written
from symoptics._limits.sources import Sources, as_displayed, change_of
from symoptics._model import maxwell
from symoptics._model.generic_point import generic_residual
from symoptics._model.maxwell import permittivity
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import beta, deps, eps, eps_sub, eta, kappa, shape_symbol, x

MAX_PASSES = 60
Pair = tuple[Series, Series]


class FilmSeries:
    def __init__(self, scaled: Scaled) -> None:
        self._scaled, self._sources, system, names = scaled, Sources(scaled), scaled.system, scaled.names
        self._integrals, self._bare = self._sources.integrals, unpumped_film(system, names, scaled.end)
        self._is_thin = scaled.order[K] + scaled.order[eta] > 0
        dA, dB, Y2, Y3, zero = change_of(system.A), change_of(system.B), system.Y2, self._bare.Y3, sp.S.Zero
        if self._is_thin:
            A, B = eta / Y2, eta * Y2
            self._nu, self._pumped, self._unpumped = (
                zero,
                (zero, K * (A + dA), K * (B + dB), zero),
                (zero, K * A, K * B, zero),
            )
            self._fields = ((sp.S.One, zero), (zero, sp.S.One))
            self._start = (Series.term(ONE), Series.term(Y3))
        else:
            total, difference = K * (dA * Y2 + dB / Y2) / 2, K * (dA * Y2 - dB / Y2) / 2
            self._nu, self._pumped, self._unpumped = scaled.nu, (total, -difference, difference, -total), (zero,) * 4
            self._fields = ((sp.S.One, sp.S.One), (Y2, -Y2))
            self._rho = names.define("rho", (Y2 - Y3) / (Y2 + Y3))
            self._start = (Series.term(ONE), Series.term(self._rho * self._integrals.echo(self._nu)))
            self._standing = names.define("W", 1 + self._rho * sp.exp(self._nu * scaled.end))

    def expansion(self, terms: int) -> Expansion:
        scaled, integrals, system = self._scaled, self._integrals, self._scaled.system
        P, Q, R, S = self._sources.expanded(self._pumped, scaled.unit)
        if min(P.lead, S.lead, Q.lead + R.lead) <= 0:
            raise NoExpansion(scaled.scaling, "the excitation bends the wave across the film at leading order")
        found = scaled.orders(lambda span: self._at_surface(span)[0], terms, spare=1)
        orders = list(found)
        parts = {
            order: written(part, integrals.named(part, k < terms)) for k, (order, part) in enumerate(found.items())
        }
        accuracy = scaled.first_omitted(orders, terms) - min(orders[0], 0)
        unpumped = Unpumped(
            self._bare.Phi,
            system.t_far(self._bare.Phi, self._bare.U, eps_sub),
            system.Y1 + self._bare.Y3 if self._is_thin else None,
        )
        surface_U = self._growth(accuracy)
        steps = [self._step(), *integrals.step([found[order] for order in orders[:terms]])]
        extra = {"surface_U": surface_U, "iterated": integrals.iterated(), "unpumped": unpumped}
        return scaled.expansion(parts, terms, self._conditions(), steps, **extra)

    def _added(self, formulas: tuple[sp.Expr, ...], limit: Order) -> Iterator[tuple[Pair, Pair]]:
        """What each pass adds to X at any depth, below the order `limit`; and the right sides that gave it."""
        P, Q, R, S = self._sources.expanded(formulas, limit)
        first, second = self._start
        for _ in range(MAX_PASSES):
            sides = P.times(first, limit) + Q.times(second, limit), R.times(first, limit) + S.times(second, limit)
            first = sides[0].mapped(lambda part: self._integrals.integral(part, sp.S.Zero) * -1)
            second = sides[1].mapped(lambda part: self._integrals.integral(part, self._nu) * -1)
            yield (first, second), sides
            if not (first.parts or second.parts):
                return
        raise TooLarge

    def _surface_fields(self, formulas: tuple[sp.Expr, ...], limit: Order) -> Pair:
        passes = [self._start, *(added for added, _ in self._added(formulas, limit))]
        X = [Series.sum(pair[k] for pair in passes).mapped(self._integrals.at_surface) for k in (0, 1)]
        U, V = (
            Series.sum(expand(c, self._scaled.values, limit) * part for c, part in zip(row, X, strict=True))
            for row in self._fields
        )
        return U, V

    def _inverse(self, series: Series, span: Order) -> Series:
        named = None if self._is_thin else lambda power: Polynomial.of(self._standing**power)
        return series.power(-sp.S.One, span, named)

    def _at_surface(self, span: Order) -> Pair:
        """Sigma times its denominator, and U over its value with no pump, less 1."""
        (U, V), (U_bar, V_bar) = (self._surface_fields(formulas, span) for formulas in (self._pumped, self._unpumped))
        wronskian = (V * U_bar - U * V_bar).pruned()
        if not wronskian.parts:
            return wronskian, wronskian
        divisor = U_bar
        if self._is_thin:  # the denominator Y₁ + Φ̄ is expanded too, so that the substrate stands in it alone
            Y1, Y3 = self._scaled.system.Y1, self._bare.Y3
            rest = Series.term(Y1) * (U_bar - Series.term(ONE)) + V_bar - Series.term(Y3)
            divisor = Series.term(ONE) + rest * Series.term(Polynomial.atom(Y1 + Y3, -1))
        departure = wronskian * self._inverse(U, span) * self._inverse(divisor, span)
        return departure.pruned(), ((U - U_bar) * self._inverse(U_bar, span)).pruned()

    def _growth(self, accuracy: Order) -> sp.Expr | None:
        try:
            for extra in range(MAX_PASSES):
                if (change := self._at_surface(accuracy + extra * self._scaled.unit)[1]).limit >= accuracy:
                    break
        except (Irregular, TooLarge):
            return None
        parts = (part for order, part in change.parts.items() if order < accuracy)
        return 1 + sp.Add(*(written(part, self._integrals.named(part)) for part in parts))

    def _conditions(self) -> list[Condition]:
        scaled = self._scaled
        across = kappa * scaled.end
        conditions = [much(across**2 * deps, "<", 1, "the excitation bends the wave little across the film")]
        if self._is_thin:
            conditions.insert(0, much(across * eta, "<", 1, "the film is thin against the wavelength in it"))
        else:
            conditions.append(
                much(across * deps, "<", self._standing**2 * eta, "the film is away from a sharp resonance")
            )
        return [*conditions, *self._sources.conditions()]

    def _step(self) -> Step:
        scaled, system = self._scaled, self._scaled.system
        X = (maxwell.U, maxwell.V) if self._is_thin else (scaled.names.function("f"), scaled.names.function("g"))
        P, Q, R, S = map(as_displayed, self._pumped)
        carrier = sp.exp(sp.I * kappa * eta * x)
        fields = [
            equation(field, carrier * (a * X[0] + b * X[1]))
            for field, (a, b) in zip((maxwell.U, maxwell.V), self._fields, strict=True)
        ]
        start = (sp.S.One, self._bare.Y3 if self._is_thin else self._rho)

        def residuals(*shown: sp.Eq) -> Iterator[sp.Expr]:
            U, V = (rules(*shown).get(field, field) for field in (maxwell.U, maxwell.V))
            slopes = {
                part.diff(x): line.rhs - (line.lhs - part.diff(x)) for part, line in zip(X, shown[-2:], strict=True)
            }
            A, B = system.at(permittivity)
            for law in (U.diff(x) - sp.I * kappa * A * V, V.diff(x) - sp.I * kappa * B * U):
                law = law.xreplace(slopes).xreplace(
                    {permittivity: eps + deps * shape_symbol, scaled.nu: 2 * sp.I * kappa * eta}
                )
                yield generic_residual(sp.expand(law.subs(eps, eta**2 + beta**2)))
            for added, sides in self._added(self._pumped, 3 * scaled.unit):
                for part, side, nu in zip(added, sides, (sp.S.Zero, self._nu), strict=True):
                    for order, value in part.parts.items():
                        left = value.derivative(self._integrals.slope) + value * Polynomial.of(nu)
                        yield (left - side.parts[order]).expression()

        words = "The fields" if self._is_thin else "The amplitudes of the two waves of the unpumped film"
        return Step(
            "Born series",
            f"The permittivity is {{0}}. {words} are {{1}} and {{2}} at the back face, where the substrate holds only "
            "an outgoing wave. The right sides are small, so each order follows from the one before it by one "
            "integration from there.",
            (
                equation(X[0].diff(x), P * X[0] + Q * X[1]),
                equation(X[1].diff(x) + self._nu * X[1], R * X[0] + S * X[1]),
            ),
            substitution=() if self._is_thin else tuple(fields),
            inline=(
                equation(permittivity, eps + deps * shape_symbol),
                *(equation(f.subs(x, scaled.end), v) for f, v in zip(X, start, strict=True)),
            ),
            check="these equations put into Maxwell's, and the first orders put back into them",
            residuals_of=residuals,
        )
