"""The WKB series. Where the wave is short against the profile, the Riccati equation is algebraic at each order:

    Φ = Σ Φₙ/(iκ)ⁿ,    Φ₀ = √(ε − β²)/A,    2AΦ₀Φₙ = −Φₙ₋₁′ − A Σ ΦᵢΦₙ₋ᵢ

(Bender and Orszag, Advanced Mathematical Methods for Scientists and Engineers, Sec. 10.1).
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import sympy as sp

from symoptics._limits.algebra.lambda_series import Order, Series, expand
from symoptics._limits.algebra.laurent import ONE, Polynomial, TooLarge
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.riccati import K, NoExpansion, Scaled, much, written
from symoptics._limits.surface_derivatives import derivatives
from symoptics._model.branches.root_near import RootNear
from symoptics._model.generic_point import generic_residual
from symoptics._model.maxwell import local_eps, permittivity, system
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import beta, deps, eps, eta, kappa, x

MAX_DERIVATIVES = 16
_ROOT = sp.Dummy("n")
_SLOPES = sp.symbols(f"e:{MAX_DERIVATIVES + 2}", cls=sp.Dummy)
"""The derivatives of the permittivity."""


def _slope(atom: sp.Expr) -> Polynomial:
    if atom == _ROOT:
        return Polynomial.of(_SLOPES[1] / (2 * _ROOT))
    return Polynomial.atom(_SLOPES[1 if atom == local_eps else _SLOPES.index(atom) + 1])


@cache
def _correction(polarization: str, n: int) -> Polynomial:
    """The coefficient of (iκ)⁻ⁿ in Phi, for any profile."""
    A = Polynomial.of(system(polarization).A)
    if n == 0:
        return Polynomial.atom(_ROOT) * A**-1
    if n > MAX_DERIVATIVES:
        raise TooLarge
    products = Polynomial.sum(_correction(polarization, i) * _correction(polarization, n - i) for i in range(1, n))
    return (_correction(polarization, n - 1).derivative(_slope) + A * products) * Polynomial.of(-1 / (2 * _ROOT))


class WKBSeries:
    def __init__(self, scaled: Scaled) -> None:
        self._scaled, self._polarization = scaled, scaled.system.polarization
        self._source = derivatives(scaled.profile)
        self._derivatives: list[sp.Expr] = []
        change = self._change(0, scaled.unit)
        self._excited, self._unexcited = change.lead, 2 * scaled.order[eta]
        first = change.parts[change.lead].expression() if change.parts else sp.S.Zero
        self._first, names = first, scaled.names
        if self._excited > self._unexcited:
            self._index = eta
        elif self._excited == self._unexcited:
            self._index = names.define("n_ex", RootNear(eta**2 + first, eta))
        else:
            self._index = names.define("varrho", RootNear(first, sp.I))
        self._shortness = -scaled.order[K] - min(self._excited, self._unexcited) / 2
        self._surface_eps = names.define("epsilon_ex", eps + first) if self._polarization == "p" else None

    def expansion(self, terms: int) -> Expansion:
        scaled = self._scaled
        self._require_gentle()
        parts = {order: self._written(part) for order, part in scaled.orders(self._series, terms).items()}
        stable = None
        if self._excited == self._unexcited:
            A, A_deep = (scaled.system.A.subs(local_eps, value) for value in (eps + self._first, eps))
            leading = self._index / A.subs(eps + self._first, self._surface_eps or A) - scaled.system.Y2
            if sp.expand(next(iter(parts.values())) - leading) == 0:
                stable = (self._first / (self._index + eta) - (A - A_deep) * scaled.system.Y2) / A
        return scaled.expansion(parts, terms, self._conditions(), [self._step(terms)], stable_first=stable)

    def _written(self, part: Polynomial) -> sp.Expr:
        """Where the root is that of the excitation alone, it stands for deps."""
        first = Polynomial.of(self._first)
        if self._excited < self._unexcited and len(first.terms) == 1:
            part = part.replaced({deps: Polynomial.of(self._index**2 * deps) * first**-1})
        return written(part)

    def _change(self, n: int, span: Order) -> Series:
        """The n-th derivative of deps·shape at the surface."""
        scaled = self._scaled
        while len(self._derivatives) <= n:
            value = next(self._source)
            plain = value.is_Atom or scaled.profile.is_general or value.has(*scaled.shape_values)
            self._derivatives.append(value if plain else scaled.names.define(f"s_{len(self._derivatives)}", value))
        return scaled.values[deps] * scaled.in_shape_parameters(self._derivatives[n], span)

    def _gain(self, n: int) -> Order:
        """The orders gained with each correction, judged from the first n derivatives."""
        scale = min(self._excited, self._unexcited)
        if self._polarization == "p":
            scale = max(scale, min(self._excited, self._scaled.order[eps]))
        steepness = min((self._change(k, self._scaled.unit).lead - scale) / k for k in range(1, n + 1))
        return self._shortness + min(steepness, Fraction(0))

    def _require_gentle(self, n: int = 1) -> None:
        scaled = self._scaled
        if self._gain(max(n, 4 if scaled.shape_values or not self._first else 1)) > 0:
            return
        if not self._first:
            raise NoExpansion(scaled.scaling, "the shape vanishes at the surface, which is then a turning point")
        raise NoExpansion(scaled.scaling, "at the surface the permittivity changes within a local wavelength")

    def _series(self, span: Order) -> Series:
        scaled = self._scaled
        n = 1
        while n * self._gain(n) < span:
            n += 1
            self._require_gentle(n)

        @cache
        def power(atom: sp.Expr, count: int) -> Series:
            if atom == _ROOT:
                square = scaled.values[eta] * scaled.values[eta] + self._change(0, span)
                return self._power(square, sp.Rational(count, 2), span, self._index, 2)
            if atom == local_eps:
                whole = self._excited == scaled.order[eps]
                return self._power(
                    scaled.values[eps] + self._change(0, span), sp.S(count), span, whole and self._surface_eps, 1
                )
            return self._change(_SLOPES.index(atom), span) * (power(atom, count - 1) if count > 1 else Series.term(ONE))

        def value(k: int, limit: Order) -> Series:
            products = []
            for monomial, coefficient in _correction(self._polarization, k).terms.items():
                factors = [power(*pair) for pair in monomial]
                product, rest = (
                    Series.term(Polynomial.atom(K, -k) * coefficient if k else ONE, -k * scaled.order[K]),
                    sum(f.lead for f in factors),
                )
                if product.lead + rest < limit:
                    for factor in factors:
                        rest -= factor.lead
                        product = product.times(factor, limit - rest)
                    products.append(product)
            return Series.sum([*products, Series(limit=limit)])

        limit = sum(power(*pair).lead for pair in next(iter(_correction(self._polarization, 0).terms))) + span
        unexcited = expand(scaled.system.Y2, scaled.values, span)
        return (Series.sum(value(k, limit) for k in range(n)) - unexcited).pruned()

    @staticmethod
    def _power(base: Series, exponent: sp.Expr, span: Order, name: sp.Expr | bool | None, degree: int) -> Series:
        """The first coefficient of `base` is name**degree, if it has a name."""
        return base.power(exponent, span, (lambda power: Polynomial.of(name ** (degree * power))) if name else None)

    def _conditions(self) -> list[Condition]:
        scaled, index = self._scaled, self._index
        conditions = [much(kappa * index, ">", 1, "the wave at the surface is short against the profile")]
        slope = self._derivatives[1] * deps
        if slope != 0:
            conditions.append(much(slope, "<", kappa * index**3, "the index changes little within one wavelength"))
        if self._excited < self._unexcited:
            damping = sp.Gt(sp.im(2 * kappa * index, evaluate=False), 1, evaluate=False)
            return [
                much(
                    self._first,
                    ">",
                    eps if self._polarization == "p" else eta**2,
                    "the excitation outweighs the medium",
                ),
                *conditions[1:],
                Condition(damping, "the root has a positive imaginary part, and no wave returns from depth", True),
            ]
        if self._excited > self._unexcited and self._first:
            conditions.append(much(self._first, "<", eta**2, "the medium outweighs the excitation"))
        if self._polarization == "p":
            if self._first and self._excited != scaled.order[eps]:
                sign = "<" if self._excited > scaled.order[eps] else ">"
                conditions.append(much(self._first, sign, eps, "the permittivity is expanded in their ratio"))
            conditions.append(Condition(sp.Ne(permittivity, 0, evaluate=False), "no plasma resonance at any depth"))
        return [
            *conditions,
            Condition(
                sp.Ne(permittivity, beta**2, evaluate=False),
                "no turning point at or near any depth, from which a wave would return",
            ),
            Condition(
                sp.Ge(sp.im(index, evaluate=False), 0, evaluate=False),
                "the root is continued from η along the profile, and the wave does not grow",
            ),
        ]

    def _step(self, terms: int) -> Step:
        scaled, names = self._scaled, self._scaled.names
        root, shown = names.function("n"), range(min(terms, 3) + 1)
        corrections = [names.function(f"Phi_{n}") for n in shown]
        values = {_ROOT: root, local_eps: permittivity} | {_SLOPES[n]: permittivity.diff(x, n) for n in shown}
        A, B = scaled.system.at(permittivity)

        def residuals(*lines: sp.Eq) -> Iterator[sp.Expr]:
            parts = [line.rhs.xreplace({root: sp.sqrt(permittivity - beta**2)}) for line in lines]
            for n in shown:
                square = sp.Add(*(a * b for a, b in zip(parts[: n + 1], parts[n::-1], strict=True)))
                yield generic_residual(A * square + (parts[n - 1].diff(x) if n else -B))

        series = sp.Add(*(correction / (sp.I * kappa) ** n for n, correction in enumerate(corrections)))
        return Step(
            "WKB series",
            "The derivative in the Riccati equation is small, so the equation is algebraic at each order of the "
            "series that starts as {0}, with {1}. Only the surface enters the result: {2} is the k-th derivative of "
            "the shape there. The series is asymptotic, and leaves out the exponentially small wave that returns "
            "from depth.",
            tuple(equation(corrections[n], written(_correction(self._polarization, n), values)) for n in shown),
            inline=(series, equation(root**2, permittivity - beta**2), names.symbol("s_k")),
            check="each order of the series put back into the Riccati equation, at a generic point",
            residuals_of=residuals,
        )
