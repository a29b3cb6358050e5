"""From a scaling to a limiting form. The orders of the terms of the Riccati equation choose the method."""

from functools import lru_cache

from symoptics._base.errors import InputError
from symoptics._exact.solution import solve
from symoptics._limits.algebra.lambda_series import Irregular
from symoptics._limits.born_series import Iteration
from symoptics._limits.connection_formula import connection_expansion
from symoptics._limits.expansion import Expansion
from symoptics._limits.regimes import Scaling
from symoptics._limits.riccati import K, NoExpansion, Scaled
from symoptics._limits.wkb import LocalExpansion
from symoptics._model.profiles.profile import Profile
from symoptics._model.symbols import deps, eta

MAX_ITERATED_P = 5
"""The equation for p has more terms than that for s, and its integrals multiply far faster."""


@lru_cache(maxsize=128)
def derive_limit(profile: Profile, polarization: str, scaling: Scaling, terms: int) -> Expansion:
    scaled = Scaled(profile, polarization, scaling)
    try:
        if not any(scaled.order.values()):
            return _shape_alone(scaled, terms)
        return _expand(scaled, terms)
    except Irregular as error:
        raise NoExpansion(scaling, f"powers of the small parameter cannot describe {error}") from None


def _shape_alone(scaled: Scaled, terms: int) -> Expansion:
    if scaled.in_shape_parameters(scaled.profile.shape, scaled.unit).lead > 0:
        return _expand(scaled, terms)
    return connection_expansion(scaled, solve(scaled.profile, scaled.system.polarization), terms)


def _expand(scaled: Scaled, terms: int) -> Expansion:
    shape = scaled.in_shape_parameters(scaled.profile.shape, scaled.unit).lead if scaled.shape_values else 0
    medium, excitation = 2 * (scaled.order[K] + scaled.order[eta]), 2 * scaled.order[K] + scaled.order[deps] + shape
    if min(medium, excitation) < 0:
        return LocalExpansion(scaled).expansion(terms)
    if excitation > 0:
        if scaled.system.polarization == "p" and terms > MAX_ITERATED_P:
            raise InputError(f"for p polarization this regime has at most {MAX_ITERATED_P} terms, not {terms}")
        for inverted in (False, True):
            iteration = Iteration(scaled, inverted)
            if iteration.applies():
                return iteration.expansion(terms)
        raise NoExpansion(scaled.scaling, "the Riccati equation stays nonlinear at leading order")
    raise NoExpansion(
        scaled.scaling,
        "kappa²·deps stays of order 1, so the whole wave equation survives and no term of it is small",
    )
