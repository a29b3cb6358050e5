"""A limiting form on NumPy arrays.

Each depth integral comes from its closed form where SciPy has the functions and nothing cancels, and otherwise from
quadrature. A point that is still doubtful after that is done again in mpmath.
"""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._base.warning import lost_points, warn
from symoptics._limits import evaluate_mpmath
from symoptics._limits.expansion import DEPARTURE, STRONG_GAIN, Expansion
from symoptics._limits.parameter_checks import faults
from symoptics._limits.rounding_bounds import ROUNDING, Number, in_floating_point, number
from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.coefficients import FIELDS, Coefficients
from symoptics._model.inputs import as_array, broadcast_shape, complete, require_legal
from symoptics._model.symbols import beta, eps, eta, eta1, kappa, n1
from symoptics._numerics.formulas.legendre_panels import Array
from symoptics._numerics.formulas.quadrature import FULL, ROUGH, Value, integrate

_CHUNK = 32768
_ACCURACY = 1e-11
"""Rounding past this sends a point to mpmath."""
_USELESS = 1e-6
_DIVERGENT = 0.03
_CANCELLED = {FULL: 2e-13, ROUGH: 1e-3}
_SINGULAR = "this limiting form is singular, or one of its depth integrals diverges"


def evaluate(expansion: Expansion, given: Mapping[str, Any]) -> Coefficients:
    """A point of an array that cannot be computed is NaN, with one warning; a bad scalar raises an error."""
    result, reasons = quietly(expansion, given)
    shape, size, notes = np.shape(result.Sigma), np.size(result.Sigma), []
    if reasons and not shape:
        raise ComputationError(next(iter(reasons)))
    if reasons:
        notes.append(lost_points(reasons, int(np.argmax(np.isnan(result.Sigma))), shape))
    if "t_far" in expansion.results and (lost := np.sum(np.isfinite(result.Sigma) & ~np.isfinite(result.t_far))):
        where = f" at {lost} of {size} points" if shape else ""
        notes.append(f"t_far is too large for a double, or diverges{where}; the other results stand")
    if notes:
        warn("; ".join(notes))
    return result


def quietly(expansion: Expansion, given: Mapping[str, Any]) -> tuple[Coefficients, dict[str, int]]:
    """The coefficients, and how many points are NaN for each reason."""
    names = expansion.profile.parameter_names
    arrays = {name: as_array(name, value) for name, value in complete(given, expansion.profile).items()}
    shape, scalars = broadcast_shape(arrays), {name: array.item() for name, array in arrays.items() if not array.ndim}
    require_legal(scalars)
    if fixed_shape := all(name in scalars for name in names):
        evaluate_mpmath.require_profile(expansion, scalars)
    size, reasons = math.prod(shape), Counter[str]()
    fields = {name: np.empty(size, complex) for name in FIELDS} | {"error": np.empty(size)}
    views: dict[sp.Symbol, Any] = {
        sp.Symbol(k): a.reshape(1) if a.size == 1 else np.broadcast_to(a, shape).flat for k, a in arrays.items()
    }
    with np.errstate(all="ignore"):
        for start in range(0, size, _CHUNK):
            part = slice(start, start + _CHUNK)
            inputs = {name: (view if len(view) == 1 else view[part]).astype(complex) for name, view in views.items()}
            refused = _illegal(inputs) | ({} if fixed_shape else faults(expansion.profile, inputs))
            reasons += _chunk(expansion, inputs, refused, {name: array[part] for name, array in fields.items()})
    return Coefficients(**{name: array.reshape(shape)[()] for name, array in fields.items()}), reasons


def truncation(expansion: Expansion, point: Mapping[str, Any], Sigma: Any) -> float:
    """The relative size of the omitted orders at one point."""
    with np.errstate(all="ignore"):
        known = _known(expansion, {sp.Symbol(name): np.array([complex(value)]) for name, value in point.items()})
        return float(_omitted(expansion, known, np.array([complex(Sigma)]))[0])


def _chunk(
    expansion: Expansion, inputs: dict[sp.Symbol, Array], refused: Mapping[str, Any], out: dict[str, Array]
) -> Counter[str]:
    bad, reasons = np.zeros(len(out["Sigma"]), bool), Counter[str]()

    def refuse(found: Mapping[str, Any]) -> None:
        for reason, where in found.items():
            if count := int((where & ~bad).sum()):
                reasons[reason] = count
                bad[:] |= where

    refuse(refused)
    if not bad.any():
        refuse({_SINGULAR: ~_fill(expansion, inputs, out)})
    elif not bad.all():
        good, singular = ~bad, np.zeros_like(bad)
        found = {name: array[good] for name, array in out.items()}
        singular[good] = ~_fill(expansion, _taken(inputs, good), found)
        for name, array in out.items():
            array[good] = found[name]
        refuse({_SINGULAR: singular})
    for name, array in out.items():
        array[bad] = np.nan if name == "error" else complex(np.nan, np.nan)
    return reasons


def _illegal(inputs: Mapping[sp.Symbol, Array]) -> dict[str, Array]:
    size, index, along = inputs[kappa], inputs[n1], inputs[beta]
    return {
        **{f"{name} is not finite": ~np.isfinite(array) for name, array in inputs.items()},
        "kappa must be real and positive": (size.imag != 0) | (size.real <= 0),
        "n1 must be real and positive": (index.imag != 0) | (index.real <= 0),
        "beta must be real, with |beta| < n1": (along.imag != 0) | (np.abs(along) >= index.real),
    }


def _taken(arrays: Mapping[sp.Symbol, Array], where: Array) -> dict[sp.Symbol, Array]:
    return {name: array if array.size == 1 else array[where] for name, array in arrays.items()}


def _known(expansion: Expansion, inputs: Mapping[sp.Symbol, Array]) -> dict[sp.Expr, Number]:
    medium = inputs[eps]
    known = {name: Number(array) for name, array in inputs.items()}
    known[eta] = Number(wave_root(medium - inputs[beta] ** 2), ROUNDING)
    known[eta1] = Number(np.sqrt((inputs[n1] - inputs[beta]) * (inputs[n1] + inputs[beta])), ROUNDING)
    if expansion.polarization == "p" and expansion.iterated is not None:  # a zero of ε is the limit of small loss
        known[eps] = Number(Lossy._imp_(medium))
    return known


def _fill(expansion: Expansion, inputs: dict[sp.Symbol, Array], out: dict[str, Array]) -> Array:
    """Write the fields, and say which points are good."""
    known, size = _known(expansion, inputs), len(out["Sigma"])
    departure = sp.Add(*expansion.stable_terms, evaluate=False)
    _define(expansion, (departure, *expansion.from_departure.values()), known, FULL)
    known[DEPARTURE] = number(departure, known)
    out["t_far"][:] = complex(np.nan, np.nan)
    rounding = np.zeros(size) + known[DEPARTURE].error
    doubtful = ~(rounding <= _ACCURACY)
    for name, formula in expansion.from_departure.items():
        out[name][:] = number(formula, known).value
        doubtful |= ~np.isfinite(out[name])
    closed = not any(formula.has(sp.Integral) for formula in expansion.chain(departure).values())
    for place in np.flatnonzero(doubtful) if closed else ():
        point = {name.name: mp.mpmathify(array[place % len(array)]) for name, array in inputs.items()}
        with suppress(ComputationError):
            exact = evaluate_mpmath.coefficients(expansion, {k: v if v.imag else v.real for k, v in point.items()}, 15)
            rounding[place] = ROUNDING
            for name in FIELDS:
                out[name][place] = complex(exact[name])
    out["error"][:] = rounding + _omitted(expansion, known, out["Sigma"])
    return (rounding <= _USELESS) & np.isfinite(out["Sigma"] + out["r"] + out["t"])


def _omitted(expansion: Expansion, known: dict[sp.Expr, Number], Sigma: Array) -> Array:
    if not expansion.omitted:
        return np.full(Sigma.shape, np.inf)
    _define(expansion, expansion.omitted, known, ROUGH)
    size = sum(np.abs(number(term, known).value) for term in expansion.omitted)
    ratio = np.where(size == 0, 0, size / np.abs(number(expansion.denominator, known).value * Sigma))
    return np.where(np.isnan(ratio) | (expansion.local and _amplifies(expansion, known)), np.inf, ratio)


def _amplifies(expansion: Expansion, known: dict[sp.Expr, Number]) -> Array:
    """Strong gain at depth, or at a surface that is not opaque."""
    deep, surface = (number(medium - beta**2, known).value for medium in (eps, expansion.surface_eps))
    return (-deep.imag > STRONG_GAIN * np.abs(deep)) | (
        (surface.real > 0) & (-surface.imag > STRONG_GAIN * np.sqrt(np.abs(deep * surface)))
    )


def _is_blurred(integral: Value) -> bool:
    """Whether the bound on its error, which compounds with nesting, makes an integral that converges look divergent."""
    bound = _DIVERGENT * integral.scale
    return bool(np.any((integral.error > bound) & (integral.remote < 1e-2 * bound)))


def _define(expansion: Expansion, formulas: tuple[sp.Expr, ...], known: dict[sp.Expr, Number], digits: int) -> None:
    """Add to `known` the named quantities of these formulas."""
    iterated, chain = expansion.iterated, expansion.chain(*formulas)
    integrals = {link.surface for link in iterated.links} if iterated else set()
    # Only a name that is defined from an integral has to wait for the quadrature.
    waiting = {name for name in chain if name in integrals}
    for name, formula in chain.items():
        if name not in integrals and formula.free_symbols & waiting:
            waiting.add(name)
        elif name not in known:
            known[name] = number(formula, known) if in_floating_point(formula) else Number(np.nan, np.inf)
    needs = {
        name: ~np.atleast_1d((known[name].error <= _CANCELLED[digits]) & np.isfinite(known[name].value))
        for name in chain
        if name in integrals
    }
    needs = {name: where for name, where in needs.items() if where.any()}
    if needs and iterated is not None:
        part = iterated.part(needs)
        inputs = {name: np.atleast_1d(known[name].value) for name in part.inputs}
        where = np.any(
            np.broadcast_arrays(*needs.values(), *(np.zeros(a.shape, bool) for a in inputs.values())), axis=0
        )
        found = integrate(part, _taken(inputs, where), digits)
        if digits == ROUGH and any(map(_is_blurred, found.values())):
            found = integrate(part, _taken(inputs, where), 2 * ROUGH)
        for name in needs:
            value, error = (
                np.array(np.broadcast_to(field, where.shape)) for field in (known[name].value + 0j, known[name].error)
            )
            relative = found[name].error / np.fmax(np.abs(found[name].value), 1e-300)
            converges = found[name].error <= _DIVERGENT * found[name].scale
            keep = (error[where] <= relative) & np.isfinite(value[where])
            value[where] = np.where(keep, value[where], np.where(converges, found[name].value, np.nan))
            error[where] = np.where(keep, error[where], relative)
            known[name] = Number(value, error)
    for name, formula in chain.items():
        if name in waiting - integrals:
            known[name] = number(formula, known)
