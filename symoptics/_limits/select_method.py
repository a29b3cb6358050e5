"""From a scaling to a limiting form. The orders of the terms of the Riccati equation choose the method.

κ²·deps·shape     κ²η²          method
small             not large     the Born series, after a change of scale if the shape becomes narrow
either of them large            the WKB series
of order 1        of order 1    perturbation about the leading shape, or the slab that the shape becomes
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._exact.solution import solve
from symoptics._limits.algebra.lambda_series import Irregular, Order, Series
from symoptics._limits.algebra.laurent import ONE
from symoptics._limits.algebra.simplify import factored
from symoptics._limits.born_series import BornSeries
from symoptics._limits.chained import limit_of
from symoptics._limits.connection_formula import connection_expansion
from symoptics._limits.expansion import Expansion
from symoptics._limits.film_series import FilmSeries
from symoptics._limits.perturbation import Perturbation
from symoptics._limits.regimes import REGIMES, Scaling, read_scaling
from symoptics._limits.riccati import K, NoExpansion, Scaled
from symoptics._limits.wkb import WKBSeries
from symoptics._model.generic_point import generic_residual
from symoptics._model.profiles.profile import Profile, at_surface, make_profile
from symoptics._model.profiles.rational import rational_shape, y
from symoptics._model.profiles.validation import require_admissible
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, eta, thickness, u, x

MAX_BORN_TERMS_P = 5
"""The equation for p has more terms than that for s, and its integrals multiply far faster."""
_POWERS = (1, sp.S.Half, 2, sp.Rational(1, 3))  # of a scaled parameter, that may be the width of a shape
_WHOLE = "kappa²·deps stays of order 1, so the whole wave equation survives"


@lru_cache(maxsize=128)
def derive_limit(profile: Profile, polarization: str, scaling: Scaling, terms: int) -> Expansion:
    try:
        return (_of_film if profile.film else _of_half_space)(Scaled(profile, polarization, scaling), terms)
    except Irregular as error:
        why = f"powers of the small parameter cannot describe {error}"
    except NoExpansion as error:
        why = error.why
    raise NoExpansion(scaling, why + _nearest(profile, scaling))


def _nearest(profile: Profile, scaling: Scaling) -> str:
    """Of the named regimes that exist for every profile of its kind, the one whose powers are closest."""
    always = list(REGIMES.items())[: 5 if profile.is_smooth_half_space else 3]
    names = [name for name, powers in always if powers != dict(scaling)]

    def gap(name: str) -> float:
        return sum(abs(float(dict(scaling).get(key, 0)) - REGIMES[name].get(key, 0)) for key in ("kappa", "deps"))

    shape_only = not {"kappa", "deps"} & dict(scaling).keys()
    hint = "; the `limit` of that form may then take this scaling" * shape_only
    return f". The nearest regime that has one is {'long_wavelength' if shape_only else min(names, key=gap)}{hint}"


def _orders(scaled: Scaled) -> tuple[Order, Order]:
    """Those of κ²η² and of κ²·deps·shape."""
    shape = scaled.in_shape_parameters(scaled.shape, scaled.unit).lead
    return 2 * (scaled.order[K] + scaled.order[eta]), 2 * scaled.order[K] + scaled.order[deps] + shape


def _of_film(scaled: Scaled, terms: int) -> Expansion:
    if thickness in scaled.shape_values:
        if scaled.shape_values[thickness].lead < 0:
            raise NoExpansion(scaled.scaling, "a very thick film is a half-space, which has limits of its own")
        if scaled.profile.table or scaled.profile.is_general or scaled.shape.is_Piecewise:
            raise NoExpansion(scaled.scaling, "scaling the thickness needs one smooth formula for the shape")
        scaled = Scaled(scaled.profile, scaled.system.polarization, scaled.scaling, thickness)
    if min(_orders(scaled)) < 0:
        raise NoExpansion(
            scaled.scaling,
            "a short wave has a limit that sees only the surface, and it would ignore the film's back face",
        )
    return FilmSeries(scaled).expansion(terms)


def _of_half_space(scaled: Scaled, terms: int) -> Expansion:
    if scaled.shape.has(*scaled.shape_values) and not _is_profile(scaled):
        if narrow := next(filter(_is_profile, _in_other_units(scaled)), None):
            return _of_narrow(scaled, narrow, terms)
        if not any(scaled.order.values()):
            return _of_slab(scaled, terms)
    return _expand(scaled, terms)


def _expand(scaled: Scaled, terms: int) -> Expansion:
    medium, excitation = _orders(scaled)
    if min(medium, excitation) < 0:
        if (scaled.profile.table or scaled.shape.is_Piecewise) and excitation >= medium:
            raise NoExpansion(
                scaled.scaling, "each break of the shape returns an echo, which the WKB series would miss"
            )
        if scaled.length != 1:
            raise NoExpansion(
                scaled.scaling, "the wave is short even against the narrow shape: scale kappa or deps alone"
            )
        return WKBSeries(scaled).expansion(terms)
    if excitation > 0:
        if scaled.system.polarization == "p" and terms > MAX_BORN_TERMS_P:
            raise InputError(f"for p polarization this regime has at most {MAX_BORN_TERMS_P} terms, not {terms}")
        for inverted in (False, True):
            series = BornSeries(scaled, inverted)
            if series.applies():
                return series.expansion(terms)
        raise NoExpansion(scaled.scaling, "the Riccati equation stays nonlinear at leading order")
    if scaled.order[K] or scaled.order[eps] or scaled.length != 1 or not scaled.shape_values:
        raise NoExpansion(scaled.scaling, f"{_WHOLE}, and no term of it is small")
    return Perturbation(scaled, scaled.shape).expansion(terms)


def _is_profile(scaled: Scaled) -> bool:
    """Whether the first order of the shape is finite at the surface, and decays."""
    try:
        series = scaled.in_shape_parameters(scaled.shape, scaled.unit)
        shape = factored(series.parts[series.lead].expression()).as_independent(x, u, as_Add=False)[1]
        require_admissible(shape, rational_shape(shape))
    except InputError:
        return False
    return not at_surface(shape).has(sp.nan)


def _in_other_units(scaled: Scaled) -> Iterator[Scaled]:
    """With each small power of a scaled parameter as the unit of depth."""
    for power in _POWERS:
        for parameter, value in scaled.shape_values.items():
            length = parameter ** (power if value.lead > 0 else -power)
            yield Scaled(scaled.profile, scaled.system.polarization, scaled.scaling, length)


def _of_narrow(scaled: Scaled, narrow: Scaled, terms: int) -> Expansion:
    """Where the layer has a tail that reaches the pump's depth, the first Born term holds both regions at once."""
    try:
        return _expand(narrow, terms)
    except (NoExpansion, Irregular):
        if scaled.system.polarization == "p" or any(scaled.order.values()) or min(_orders(narrow)) <= 0:
            raise
    weak = derive_limit(scaled.profile, "s", read_scaling("weak", ()), 1)
    first = limit_of(weak, scaled.scaling, 1).orders[0]
    # The second Born term is the square of the first, times the phase across the layer or across the tail.
    second = min(2 * first + narrow.order[K], 2 * scaled.in_shape_parameters(scaled.shape, scaled.unit).lead)
    return replace(limit_of(weak, scaled.scaling, terms, second), conditions=tuple(scaled.parameter_conditions()))


def _of_slab(scaled: Scaled, terms: int) -> Expansion:
    """The shape moves to depth: it becomes a uniform slab, with an edge that keeps its form."""
    profile, polarization = scaled.profile, scaled.system.polarization
    edge = _edge(scaled)
    with suppress(*[NoExpansion] * (edge is not None and polarization == "s")):
        return connection_expansion(scaled, solve(profile, polarization), terms)
    assert edge is not None
    scaled = Scaled(profile, polarization, scaled.scaling)
    if terms == 1:
        with suppress(NoExpansion):
            return connection_expansion(scaled, solve(make_profile(edge), polarization), 1, _edge_step(scaled, edge))
    # What the edge leaves out is small at every depth, and each power of it counts as one order.
    scaled, small = Scaled(profile, polarization, scaled.scaling), sp.Dummy()
    conditions = tuple(scaled.parameter_conditions())
    scaled.shape_values = {small: Series.term(ONE, min(abs(power) for _, power in scaled.scaling))}
    form = Perturbation(scaled, edge + small * (profile.shape - edge)).expansion(terms)
    return replace(form, conditions=conditions)


def _edge(scaled: Scaled) -> sp.Expr | None:
    """The shape at leading order about the depth ln(size), if the slab above that continues it to the surface."""
    rational = scaled.profile.rational
    if rational is None or rational.rate.has(*scaled.shape_values):
        return None
    shape = rational.top / rational.bottom
    for parameter, value in scaled.shape_values.items():
        size = parameter ** (-1 if value.lead > 0 else 1)
        with suppress(Irregular):
            slab, deep = (scaled.in_shape_parameters(shape.xreplace({y: at}), scaled.unit) for at in (y, y / size))
            inside, edge = (factored(series.parts[series.lead].expression()) for series in (slab, deep))
            if (
                slab.lead == deep.lead == 0
                and not inside.has(y)
                and sp.cancel(edge.subs(y, 1 / y)).subs(y, 0) == inside
            ):
                return edge.xreplace({y: size * u**rational.rate})
    return None


def _edge_step(scaled: Scaled, edge: sp.Expr) -> Step:
    def residuals(shown: sp.Eq) -> Iterator[sp.Expr]:
        """In the slab, and at its edge."""
        for place in (u, *(u * p ** (1 if v.lead > 0 else -1) for p, v in scaled.shape_values.items())):
            rest = scaled.in_shape_parameters((scaled.shape - shown.rhs).xreplace({u: place}), scaled.unit)
            yield sp.S.Zero if rest.lead > 0 else generic_residual(rest.parts[rest.lead].expression())

    return Step(
        "Edge of the slab",
        "The shape becomes uniform down to a depth that grows without bound. Measured from there, it tends to a fixed "
        "edge. The formula of that edge also holds in the slab, so it stands for the shape at every depth.",
        (equation(sp.Function("s_0")(x), edge),),
        check="the shape less this formula, at leading order, in the slab and at its edge",
        residuals_of=residuals,
    )
