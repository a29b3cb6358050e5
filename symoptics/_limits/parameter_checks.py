"""The values of the shape parameters for which a shape is a profile. Elsewhere a closed form would mean nothing."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symoptics._limits.rounding_bounds import Number, number
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.rational import y
from symoptics._model.profiles.validation import NO_DECAY
from symoptics._numerics.formulas.iterated import IteratedIntegrals, Link, in_depth
from symoptics._numerics.formulas.quadrature import integrate

POLE = "the shape has a pole or a branch point inside the medium"


def faults(profile: Profile, values: Mapping[sp.Symbol, Any]) -> dict[str, Any]:
    """For each reason, where it applies. The values are complex arrays."""
    if not profile.parameters:
        return {}
    known = {name: Number(values[name]) for name in profile.parameters}
    if profile.rational is None or np.imag(number(profile.rational.rate, known).value).any():
        return _by_quadrature(profile, values)
    endless = ~(number(profile.rational.rate, known).value.real > 0)
    pole = unsure = np.zeros((), bool)
    for factor, _ in profile.rational.denominator:
        first, *rest = np.broadcast_arrays(*(number(c, known).value for c in _coefficients(factor)))
        # The eigenvalues of the companion matrix are the reciprocals of the roots, which stay finite.
        companion = np.zeros((*first.shape, len(rest), len(rest)), complex) + np.eye(len(rest), k=-1)
        companion[..., 0, :] = -np.stack(rest, axis=-1) / first[..., None]
        finite = np.isfinite(companion).all(axis=(-2, -1)) & (np.abs(first) > 1e-40 * np.abs(rest).max(axis=0))
        companion[~finite] = 0
        roots = companion[..., 0] if len(rest) == 1 else np.linalg.eigvals(companion)
        blur = np.where(companion.imag.any(axis=(-2, -1)), 1e-15, 1e-7)[..., None]  # rounding splits a double root
        unsure = unsure | ~finite
        pole = pole | ((roots.real >= 1) & (np.abs(roots.imag) <= blur * roots.real)).any(axis=-1)
    found = {NO_DECAY: endless, POLE: pole}
    if unsure.any():  # a sharp, deep step overflows its coefficients, and is a profile all the same
        return {why: np.where(unsure, where, found[why]) for why, where in _by_quadrature(profile, values).items()}
    return found


def _by_quadrature(profile: Profile, values: Mapping[sp.Symbol, Any]) -> dict[str, Any]:
    (area,) = integrate(_area(profile.shape), values, 8).values()
    endless = ~(area.remote <= 1e-2 * area.scale) | ~np.isfinite(area.value)
    return {NO_DECAY: endless, POLE: ~(area.error - area.remote <= 1e-5 * area.scale)}


@lru_cache(maxsize=256)
def _coefficients(factor: sp.Expr) -> tuple[sp.Expr, ...]:
    return tuple(reversed(sp.Poly(factor, y).all_coeffs()))


@lru_cache(maxsize=64)
def _area(shape: sp.Expr) -> IteratedIntegrals:
    source, total = sp.Dummy(), sp.Dummy()
    return IteratedIntegrals(((source, in_depth(shape)),), (Link(total, source, sp.S.Zero, total),))
