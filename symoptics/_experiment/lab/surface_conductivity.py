"""Laboratory quantities are surface values, while `deps` multiplies a shape that need not be 1 there."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symoptics._base.errors import InputError
from symoptics._base.warning import warn
from symoptics._experiment.lab.excitation import numeric
from symoptics._model.profiles.profile import Profile
from symoptics._model.symbols import u, x

NEGLIGIBLE = 1e-3
_DEPTHS = np.geomspace(1e-3, 1e3, 121)


class Surface(NamedTuple):
    factor: Any
    """The laboratory's change of permittivity over `deps`: shape(0), but 1 for a buried layer."""
    note: str = ""
    """Says so, if the layer is buried."""


def surface(profile: Profile, values: Mapping[str, Any]) -> Surface:
    """`values` holds the shape parameters, as numbers or arrays."""
    if profile.built_in or profile.absorption or (exact := _at_surface(profile.shape)) == 1:
        return Surface(1.0)
    value, buried = np.array(0.0), np.array(True)
    if exact != 0:
        if missing := [name for name in profile.parameter_names if name not in values]:
            raise InputError(f"the surface value of the shape needs {', '.join(missing)}: give it in parameters=")
        value, shape = numeric(exact)(values), numeric(profile.shape)
        peak = np.array(0.0)
        for depth in _DEPTHS:
            size = abs(shape({**values, "x": depth, "u": np.exp(-depth)}))
            peak = np.maximum(peak, np.where(np.isfinite(size), size, 0))
        buried = (value == 0) | (abs(value) < NEGLIGIBLE * peak)
    if not buried.any():
        return Surface(value)
    where = "" if buried.all() else f" for {buried.sum()} of {buried.size} values of its parameters"
    note = (
        f"the coefficient of the shape as typed, not the surface value{where}, since the shape is zero "
        f"or under {NEGLIGIBLE:g} of its peak at the surface"
    )
    return Surface(np.where(buried, 1, value), note)


def warn_if_buried(note: str, quantity: str = "delta_sigma") -> None:
    if note:
        warn(f"{quantity} is {note}")


@lru_cache(maxsize=64)
def _at_surface(shape: sp.Expr) -> sp.Expr:
    value = shape.xreplace({u: sp.S.One, x: sp.S.Zero})
    if value.has(sp.nan, sp.zoo):
        try:
            value = sp.limit(shape.subs(u, sp.exp(-x)), x, 0)
        except (NotImplementedError, ValueError, TypeError, sp.PoleError):
            value = sp.nan
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit):
        raise InputError("the shape has no finite value at the surface, so it has no surface photoconductivity")
    # Only a ratio of two small products is worth cancelling: expanding a high power could take minutes.
    small = sp.count_ops(value) < 40 and all(p.exp.is_number and abs(p.exp) < 5 for p in value.atoms(sp.Pow))
    return sp.S.One if small and sp.cancel(value) == 1 else value
