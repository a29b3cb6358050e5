"""The envelope w and its slope w' as SymPy functions, where no known function expresses them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp
from sympy.core.function import ArgumentIndexError

from symoptics._base.errors import ComputationError
from symoptics._exact.direct_integration import integrator
from symoptics._exact.envelope_series import PolynomialEquation
from symoptics._exact.mpmath_eval import model_values, number
from symoptics._exact.reduction.envelope import Envelope, coefficients, open_envelope
from symoptics._exact.reduction.frobenius import polynomials
from symoptics._model.inputs import require_legal
from symoptics._model.maxwell import local_eps, system
from symoptics._model.precision import guard_bits, settled, stepped
from symoptics._model.profiles.profile import Profile, make_profile
from symoptics._model.symbols import ROOTS, beta, deps, eps, eta, kappa, u, x

Key = tuple[str, str | None, str]
"""The profile's name, its absorption and the polarization: all that a pickle needs."""


class EnvelopeFunction(sp.Function):
    """Its arguments are y, then kappa, eps, deps, beta and the shape parameters. Only y is displayed."""

    key: ClassVar[Key]
    order: ClassVar[int]

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return envelope_function, (self.key, self.order, *self.args)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        w, slope = (envelope_function(self.key, order, *self.args) for order in (0, 1))
        if self.order == 0:
            return slope
        profile, envelope = _problem(self.key)
        A = system(self.key[2]).A.subs(local_eps, eps + deps * envelope.shape)
        P, Q = coefficients(envelope.y, envelope.h, envelope.k**2 * deps * envelope.shape, A.diff(envelope.y) / A)
        given = dict(zip((envelope.y, *inputs(profile)), self.args, strict=True))
        P, Q = (side.xreplace({eta: ROOTS[eta]}).xreplace(given) for side in (P, Q))
        return -P * slope - Q * w

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        with mp.workprec(stepped(prec + 40)):
            value = self._imp_(*(argument._to_mpmath(mp.mp.prec) for argument in self.args))
        return sp.Expr._from_mpmath(value, prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = "w" + "'" * self.order + f"({printer._print(self.args[0])})"
        return call if exp is None else f"{call}^{{{exp}}}"


def inputs(profile: Profile) -> tuple[sp.Symbol, ...]:
    return kappa, eps, deps, beta, *profile.parameters


def envelope_function(key: Key, order: int, *arguments: sp.Expr) -> sp.Expr:
    return _function(key, order)(*arguments)


@cache
def _function(key: Key, order: int) -> type[EnvelopeFunction]:
    def value(*arguments: Any) -> Any:
        return +_values(key, tuple(map(mp.mpmathify, arguments)), mp.mp.prec)[order]

    members = {"key": key, "order": order, "_imp_": staticmethod(value)}
    metaclass: Any = type(EnvelopeFunction)
    return metaclass(("w", "w_prime")[order], (EnvelopeFunction,), members)


@cache
def _problem(key: Key) -> tuple[Profile, Envelope]:
    profile = make_profile(key[0], key[1])
    return profile, open_envelope(profile)


def polynomial_equation(profile: Profile, polarization: str) -> PolynomialEquation | None:
    if profile.rational is None:
        return None
    parts = polynomials(profile.rational, system(polarization), open_envelope(profile))
    return PolynomialEquation(profile.rational, polarization, parts)


@lru_cache(maxsize=16)  # w and w' come from one computation
def _values(key: Key, arguments: tuple[Any, ...], bits: int) -> Any:
    profile, envelope = _problem(key)
    end, point = arguments[0], dict(zip(map(str, inputs(profile)), arguments[1:], strict=True))
    equation = polynomial_equation(profile, key[2])
    if equation is not None:
        equation.require_profile(model_values(point))
        if equation.follows_ray(model_values(point)):
            return settled(lambda: equation.solve(model_values(point), end), bits, guard_bits(point))[0]
    return _integrated(profile, key[2], envelope, point, end)


def _integrated(profile: Profile, polarization: str, envelope: Envelope, point: Mapping[str, Any], end: Any) -> Any:
    """w and w' at a depth, read off the coefficients of the part of the medium that lies below it."""
    point = {**point, "n1": abs(point["beta"]) + 1}
    require_legal(point)
    digits = mp.mp.dps + 3
    with mp.workdps(digits + 10):
        values = model_values(point)
        rate = number(envelope.rate, values)
        depth = -mp.log(end) / rate
        if depth.imag or not 0 <= depth.real < mp.inf:
            raise ComputationError("this envelope is known only inside the medium, for 0 < u ≤ 1")
        shift = sp.Float(depth.real, mp.mp.dps) if depth else sp.S.Zero
        below = replace(profile, shape=profile.shape.xreplace({x: x + shift, u: u * sp.exp(-shift)}))
        real = {name: point[name].real for name in ("kappa", "beta")}
        found = integrator.integrate(below, polarization, {**point, **real}, digits)
        maxwell, slot = system(polarization), sp.Dummy()
        values[slot] = found.Phi
        value = number(maxwell.t_far(slot, sp.S.One), values) / found.t_far
        change = 0 if polarization == "s" else values[deps] * number(surface_value(below.shape), values)
        A = number(maxwell.A, {local_eps: values[eps] + change})
        Y1, Y2 = number(maxwell.Y1, values), number(maxwell.Y2, values)
        slope = -1j * values[kappa] * (A * found.Sigma * (Y1 + Y2) + change * Y2)
        return value, value * slope / (rate * end)


def surface_value(shape: sp.Expr) -> sp.Expr:
    value = shape.xreplace({x: sp.S.Zero, u: sp.S.One})
    return sp.limit(shape.xreplace({u: sp.exp(-x)}), x, 0) if value.has(sp.nan, sp.zoo) else value
