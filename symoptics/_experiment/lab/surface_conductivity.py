"""Laboratory quantities are surface values, while `deps` multiplies a shape that need not be 1 there."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symoptics._base.errors import InputError
from symoptics._base.warning import warn
from symoptics._experiment.lab.excitation import numeric
from symoptics._model.profiles.profile import Profile

NEGLIGIBLE = 1e-3


class Surface(NamedTuple):
    factor: Any
    """The laboratory's change of permittivity over `deps`: shape(0), but 1 for a buried layer."""
    note: str = ""
    """Says so, if the layer is buried."""


def surface(profile: Profile, values: Mapping[str, Any]) -> Surface:
    """`values` holds the shape parameters, as numbers or arrays."""
    if profile.is_normalised:
        return Surface(1.0)
    if (exact := profile.surface_value).has(sp.nan):
        raise InputError("the shape has no finite value at the surface, so it has no surface photoconductivity")
    value, buried = np.array(0.0), np.array(True)
    if exact != 0:
        if missing := [name for name in profile.parameter_names if name not in values]:
            raise InputError(f"the surface value of the shape needs {', '.join(missing)}: give it in parameters=")
        own = {name: values[name] for name in profile.shape_names}
        value = profile.shape_at(0.0, own) if exact.has(sp.Piecewise) else numeric(exact)(own)
        if profile.table is None:
            size = abs(profile.shape_at(profile.sample_depths(own, 120), own))
            peak = np.where(np.isfinite(size), size, 0).max(axis=0)
        else:
            peak = abs(profile.table.values).max()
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
