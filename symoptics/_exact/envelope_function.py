"""The envelope w and its slope w' as SymPy functions, where no known function expresses them."""

import warnings
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.direct_integration.integrator import integrate_envelope
from symoptics._exact.direct_integration.shape_samples import require_profile
from symoptics._exact.envelope_series import PolynomialEquation
from symoptics._exact.mpmath_eval import model_values, number
from symoptics._exact.reduction.envelope import Envelope, coefficients, open_envelope
from symoptics._exact.reduction.frobenius import polynomials
from symoptics._model.inputs import exact_values
from symoptics._model.maxwell import local_eps, system
from symoptics._model.precision import from_imp, guard_bits, settled, stepped
from symoptics._model.profiles.profile import Profile, make_profile
from symoptics._model.symbols import ROOTS, beta, deps, eps, eps_sub, eta, kappa, shape_symbol, thickness

Key = tuple[Any, ...]
"""All that a pickle needs: the profile's name or table, its absorption, the polarization; and for a film, True."""


class EnvelopeFunction(sp.Function):
    """The base of the functions w and w_prime, which stand for U/exp(iκηx) and its slope where no known function does.

    Their arguments are a power of u; kappa, eps, deps and beta; a film's thickness and eps_sub; and the shape
    parameters. Only the first is displayed. `sympy.N` and `lambdify` evaluate them.

    Examples
    --------
    >>> so.derive("exp(-x**2)").Sigma.has(so.EnvelopeFunction)
    True
    """

    key: ClassVar[Key]
    order: ClassVar[int]

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return envelope_function, (self.key, self.order, *self.args)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != 1 or (self.order and _problem(self.key)[0].shape == shape_symbol):
            return super().fdiff(argindex)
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
        return from_imp(self, prec, stepped(prec + 40))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = "w" + "'" * self.order + f"({printer._print(self.args[0])})"
        return call if exp is None else f"{call}^{{{exp}}}"


def inputs(profile: Profile) -> tuple[sp.Symbol, ...]:
    return kappa, eps, deps, beta, *((thickness, eps_sub) if profile.film else ()), *profile.parameters


def key_of(profile: Profile, polarization: str) -> Key:
    return profile.table or profile.name, profile.absorption, polarization, *[True] * profile.film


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
    with warnings.catch_warnings(action="ignore"):  # any warning about a table was given when it was derived
        profile = make_profile(key[0], key[1], film=len(key) > 3)
    profile = replace(profile, rational=None) if profile.film else profile
    return profile, open_envelope(profile)


def polynomial_equation(profile: Profile, polarization: str) -> PolynomialEquation | None:
    if profile.rational is None:
        return None
    parts = polynomials(profile.rational, system(polarization), open_envelope(profile))
    return PolynomialEquation(profile.rational, polarization, parts)


@lru_cache(maxsize=16)  # w and w' come from one computation
def _values(key: Key, arguments: tuple[Any, ...], bits: int) -> Any:
    profile, envelope = _problem(key)
    end, given = arguments[0], dict(zip(map(str, inputs(profile)), arguments[1:], strict=True))
    require_profile(profile, given)
    equation = polynomial_equation(profile, key[2])
    if equation is not None and equation.follows_ray(model_values(given)):
        return settled(lambda: equation.solve(model_values(given), end), bits, guard_bits(given))[0]
    point = exact_values({**given, "n1": abs(given["beta"]) + 1}, profile, mp.mp.dps)
    rate = number(envelope.rate, model_values(point))
    depth = -mp.log(end) / rate
    if depth.imag or not 0 <= depth.real < mp.inf:
        raise ComputationError("this envelope is known only inside the medium, for 0 < u ≤ 1")
    value, slope = integrate_envelope(profile, key[2], point, mp.mp.dps + 3, depth.real)
    return value, -slope / (rate * end)
