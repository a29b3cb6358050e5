"""The numeric inputs of an evaluation: their names, defaults and legal values."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Number
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted, unknown

MEDIUM = ("kappa", "eps", "deps", "n1", "beta")
DEFAULTS = {"n1": 1.0, "beta": 0.0}
MAX_DIGITS = 1000


def complete(given: Mapping[str, Any], parameters: Sequence[str]) -> dict[str, Any]:
    """All inputs in their standard order, with defaults filled in; unknown and missing names are refused."""
    names = (*MEDIUM, *parameters)
    values = {**DEFAULTS, **given}
    for name in values:
        if name not in names:
            raise unknown("parameter", name, names)
    if len(values) < len(names):
        raise InputError(f"missing a value for {', '.join(name for name in names if name not in values)}")
    return {name: values[name] for name in names}


def as_array(name: str, value: Any) -> NDArray[Any]:
    """A number or an array of numbers as an array, without a copy where possible. Masked entries become NaN."""
    if type(value) is np.ndarray and value.dtype.kind in "fciu":
        return value
    if hasattr(value, "magnitude"):
        raise InputError(f"{name} is dimensionless: convert laboratory units with from_lab")
    try:
        array = np.ma.filled(value * 1.0, np.nan) if isinstance(value, np.ma.MaskedArray) else np.asarray(value)
        if array.dtype.kind == "O" and not any(item is None or isinstance(item, str) for item in array.flat):
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        array = np.array(None)
    if array.dtype.kind not in "fciu":
        raise InputError(f"{name} must be a number or an array of numbers, not {quoted(value)}")
    return array


def broadcast_shape(arrays: Mapping[str, NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"the inputs do not broadcast together: {shapes}") from None


def require_legal(values: Mapping[str, Any]) -> None:
    """Refuse the first illegal value among these scalars, which may be any subset of the inputs."""
    for name, value in values.items():
        if not mp.isfinite(value):
            raise InputError(f"{name} must be finite, not {value}")
    kappa, n1, beta = (values.get(name) for name in ("kappa", "n1", "beta"))
    if kappa is not None and (kappa.imag or kappa.real <= 0):
        raise InputError(f"kappa must be real and positive, not {kappa}")
    if n1 is not None and (n1.imag or n1.real <= 0):
        raise InputError(f"the incident medium must be lossless: n1 must be real and positive, not {n1}")
    if beta is not None and (beta.imag or (n1 is not None and abs(beta) >= n1.real)):
        raise InputError(f"beta = n1 sin(angle) must be real, with |beta| < n1, not {beta}")


def exact_point(given: Mapping[str, Any], parameters: Sequence[str], dps: int) -> dict[str, Any]:
    """One legal point as mpmath numbers. Floats are taken exactly; text such as "0.1" is read to ample digits."""
    if not isinstance(dps, Integral) or isinstance(dps, bool) or not 1 <= dps <= MAX_DIGITS:
        raise InputError(f"dps must be a whole number from 1 to {MAX_DIGITS}, not {quoted(dps)}")
    with mp.workdps(2 * int(dps) + 30):
        point = {name: _exact(name, value) for name, value in complete(given, parameters).items()}
        require_legal(point)
    return {name: value.real if name in ("kappa", "n1", "beta") else value for name, value in point.items()}


def _exact(name: str, value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    try:
        if getattr(value, "is_number", False):
            return mp.mpmathify(value.evalf(mp.mp.dps)._to_mpmath(mp.mp.prec))
        if isinstance(value, Number) or (isinstance(value, str) and len(value) <= 3 * MAX_DIGITS):
            return mp.mpmathify(value)
    except (TypeError, ValueError, AttributeError, ZeroDivisionError):
        pass
    raise InputError(f"reference takes one point: {name} must be a single number, not {quoted(value)}")
