"""The residuals of displayed equations, at one point that has nothing special about it.

An analytic function that cancels to 30 digits there is zero everywhere, barring a coincidence of 1 in 10³⁰ (Schwartz,
J. ACM 27, 701 (1980)). Every check here goes back to Maxwell's system, U′ = iκAV and V′ = iκBU.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._exact.mpmath_eval import FAILURES, evaluated, model_values, number
from symoptics._model import maxwell
from symoptics._model.definitions import needed
from symoptics._model.precision import own_mpmath
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import rules
from symoptics._model.symbols import deps, eps, kappa, u, x

_CANCELLED_DIGITS = 30
_WORKING_DIGITS = (45, 400)  # the second is for shapes whose own numbers differ by many orders
_MEDIUM = {"kappa": 0.31, "eps": 2.9 + 0.7j, "deps": 0.8 + 1.3j, "n1": 1.2, "beta": 0.4, "eps_sub": 1.7 + 0.2j}
_DEEP = 0.003  # the value of y: so small that every series converges at once

Values = dict[sp.Expr, Any]
Sums = Iterable[Sequence[Any]]
"""Each is the terms of one sum that must vanish."""


class Residuals:
    """Makes the `residuals_of` of a step. Named quantities take the values that the steps display."""

    def __init__(self, profile: Profile, polarization: str, definitions: Mapping[sp.Expr, sp.Expr]) -> None:
        self._profile, self._definitions, self._system = profile, definitions, maxwell.system(polarization)
        self._rate = sp.S.One if profile.rational is None else profile.rational.rate
        # Where the steps do not use the formula of the shape, any smooth one serves.
        general = profile.table is not None or profile.is_general or profile.shape.is_Piecewise
        self.shape = u / (2 + u) if general else profile.shape

    def of(self, sums: Callable[..., Sums]) -> Callable[..., list[sp.Expr]]:
        """`sums` takes the values at the generic point, and the displayed equations."""

        def residuals(*shown: sp.Eq) -> list[sp.Expr]:
            names = {**self._definitions, **{e.lhs: e.rhs for e in shown if e.lhs in self._definitions}}
            found = [sp.nan]
            for digits in _WORKING_DIGITS:
                with own_mpmath(digits):
                    try:
                        known = evaluated(needed(names, *shown, *self._cheap(names)), self._point())
                        found = [_residual(terms) for terms in sums(known, *shown)]
                    except FAILURES:
                        continue
                if not any(found):
                    break
            return found

        return residuals

    @staticmethod
    def _cheap(names: Mapping[sp.Expr, sp.Expr]) -> Iterator[sp.Expr]:
        """The names that come before the first special function, which may be slow at the surface."""
        for name, value in names.items():
            if any(len(call.args) > 1 for call in value.atoms(sp.Function)):
                return
            yield name

    def _point(self) -> Values:
        point = {name: mp.mpmathify(value) for name, value in _MEDIUM.items()} | {"thickness": mp.mpf(0.9)}
        for k, symbol in enumerate(self._profile.parameters):
            size = mp.mpf(2 + k) if symbol.is_integer else mp.sqrt(0.37 + 0.11 * k)
            point[symbol.name] = -size if symbol.is_nonpositive else size
        values = model_values(point)
        depth = mp.mpf(0.4) if self._profile.rational is None else -mp.log(_DEEP) / number(self._rate, values)
        return values | {x: depth, u: mp.exp(-depth)}

    def matrix(self, values: Values, depth: Any) -> tuple[Any, Any]:
        """A and B at a depth."""
        local = values[eps] + values[deps] * at_depth(self.shape, values, depth)
        A, B = (number(entry, values | {maxwell.local_eps: local}) for entry in (self._system.A, self._system.B))
        return A, B

    def wave_equation(self, values: Values, U: sp.Expr) -> list[Any]:
        """The terms of U″ − (A′/A)U′ + κ²AB·U."""
        value, slope, curvature = _derivatives(lambda depth: at_depth(U, values, depth), values[x])
        A, gradient, _ = _derivatives(lambda depth: self.matrix(values, depth)[0], values[x])
        return [curvature, -gradient / A * slope, values[kappa] ** 2 * A * self.matrix(values, values[x])[1] * value]

    def transformed(self, values: Values, U: sp.Expr, variable: sp.Expr, shown: sp.Eq, unknown: sp.Expr) -> Sums:
        """Whether `shown` is the wave equation, for `U` in terms of the `unknown`, whose argument is `variable`.

        Two linear equations of second order are the same if they are in one proportion for 1, z and z².
        """
        (z,) = unknown.args
        place = values | {z: at_depth(variable, values, values[x])}
        pairs = []
        for trial in (sp.S.One, z, z**2):
            derivatives = {unknown.diff(z, n): trial.diff(z, n) for n in range(3)}
            new = number((shown.lhs - shown.rhs).xreplace(derivatives), place)
            pairs.append((self.wave_equation(values, U.xreplace({unknown: trial.xreplace({z: variable})})), new))
        (old_last, new_last), others = pairs[-1], pairs[:-1]
        return [[*(term * new_last for term in old), *(-term * new for term in old_last)] for old, new in others]

    def forward_wave(self, carrier: sp.Expr) -> Callable[..., list[sp.Expr]]:
        """For a step that ends with U: it obeys the wave equation, and tends to the carrier where y vanishes."""

        def sums(values: Values, *shown: sp.Eq) -> Sums:
            U = rules(*shown)[maxwell.U]
            far = mp.mp.dps * mp.log(10) / number(self._rate, values)
            return self.wave_equation(values, U), (at_depth(U / carrier, values, far), -1)

        return self.of(sums)

    def open_functions(self, shown: sp.Eq, y: sp.Symbol, shape: sp.Expr) -> sp.Eq:
        """The equation with s(y) and ε(y) written out. Their derivatives are then taken numerically."""
        written = {sp.Function("s")(y): shape, sp.Function("epsilon")(y): eps + deps * shape}
        slopes = {name.diff(y): sp.Derivative(value, y) for name, value in written.items()}
        return sp.Eq(shown.lhs.xreplace(written | slopes), shown.rhs, evaluate=False)


def at_depth(formula: sp.Expr, values: Values, depth: Any) -> Any:
    return number(formula, values | {x: depth, u: mp.exp(-depth)})


def _derivatives(function: Callable[[Any], Any], place: Any) -> tuple[Any, Any, Any]:
    """The value and two derivatives, by central differences."""
    step = mp.ldexp(1, -mp.mp.prec // 2)
    with mp.extraprec(mp.mp.prec + 20):
        before, here, after = (function(place + k * step) for k in (-1, 0, 1))
        return here, (after - before) / (2 * step), (after - 2 * here + before) / step**2


def _residual(terms: Sequence[Any]) -> sp.Expr:
    total, size = abs(mp.fsum(terms)), mp.fsum(terms, absolute=True)
    return sp.S.Zero if total <= size * mp.mpf(10) ** -_CANCELLED_DIGITS else sp.Float(total / size, 3)
