"""The optical coefficients, as every evaluator returns them, and the changes that an experiment measures.

Eq. (33) of Lopez, Sahota and Dodge, r = (r̄ − Σ)/(1 + Σ), gives r − r̄ = −Σ(1 + r), in which nothing cancels.
"""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np

from symoptics._base.errors import InputError

FIELDS = ("Sigma", "r", "t", "t_far", "Phi")

_DOUBLE_BITS = 53
_ROUNDINGS = 8  # in r + Σ(1 + r): an unpumped r within so many of zero has no certain digit


@dataclass(init=False, eq=False)
class Coefficients:
    """Optical coefficients: scalars, arrays of the inputs' broadcast shape, or mpmath numbers.

    Attributes
    ----------
    Sigma
        The perturbation parameter (Phi − Y₂)/(Y₁ + Y₂).
    r
        The reflection amplitude.
    t
        The field just inside the surface, for a unit incident field.
    t_far
        The amplitude beyond the excited region, referred back to the surface.
    Phi
        The field ratio V/U at the surface.
    error
        A bound on the relative error of Sigma. For a limiting form, its distance from the exact solution.
    dr_over_r, dt_over_t
        Pumped over unpumped, less 1: of `r`, and of `t_far`.
    reflectance_change, transmittance_change
        The same for power: ΔR/R and ΔT/T.

    Examples
    --------
    >>> import symoptics as so
    >>> c = so.derive("exponential").reference(kappa=0.01, eps=12, deps=5j)
    >>> print(f"{float(c.reflectance_change):.4f}, {float(c.transmittance_change):.4f}")
    0.0180, -0.0220
    """

    __slots__ = (*FIELDS, "_dt_over_t", "_error")

    Sigma: Any
    r: Any
    t: Any
    t_far: Any
    Phi: Any
    error: Any

    def __init__(self, Sigma: Any, r: Any, t: Any, t_far: Any, Phi: Any, error: Any, dt_over_t: Any = None) -> None:
        # Each of the last two is a value, or a function of this object that is called when the value is first read.
        self.Sigma, self.r, self.t, self.t_far, self.Phi = Sigma, r, t, t_far, Phi
        self._error, self._dt_over_t = error, dt_over_t

    @property  # type: ignore[no-redef]
    def error(self) -> Any:
        """A bound on the relative error of Sigma. For a limiting form, its distance from the exact solution."""
        if callable(error := self._error):
            self._error = error(self)
        return self._error

    @error.setter
    def error(self, value: Any) -> None:
        self._error = value

    @property
    def dr_over_r(self) -> Any:
        """Δr/r̄, as accurate as Sigma however weak the pump. NaN where the unpumped sample reflects nothing."""
        return _at_own_precision(_reflection_change, self.Sigma, self.r)

    @property
    def dt_over_t(self) -> Any:
        """Δt_far/t̄_far, which is ΔE/E in transmission."""
        if self._dt_over_t is None:
            raise InputError("these coefficients do not hold the unpumped t_far: evaluate them again for dt_over_t")
        if callable(change := self._dt_over_t):
            self._dt_over_t = change(self)
        return self._dt_over_t

    @property
    def reflectance_change(self) -> Any:
        """ΔR/R, the relative change of the reflected power."""
        return _at_own_precision(_power_change, self.dr_over_r)

    @property
    def transmittance_change(self) -> Any:
        """ΔT/T, the relative change of the transmitted power."""
        return _at_own_precision(_power_change, self.dt_over_t)

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        """A pickle holds numbers alone, so what is still to be computed is computed now."""
        state = {name: getattr(self, name) for name in (*FIELDS, "error")}
        return None, state | {"dt_over_t": None if self._dt_over_t is None else self.dt_over_t}

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        Coefficients.__init__(self, **state[1])


def bare_half_space(c: Coefficients) -> Any:
    """`dt_over_t` of a half-space with no layers, for s. It needs no input, since t̄ = 1 + r̄ = t·(1 + Σ)."""
    return _at_own_precision(lambda t_far, t, Sigma: t_far / (t * (1 + Sigma)) - 1, c.t_far, c.t, c.Sigma)


def against_unpumped(evaluate: Callable[[dict[str, Any]], Any], inputs: Mapping[str, Any]) -> Callable[..., Any]:
    """`dt_over_t` of any sample: when it is read, `evaluate` gets a copy of these inputs with deps = 0."""
    unpumped = snapshot({**inputs, "deps": 0.0})
    return lambda c: _at_own_precision(lambda t, t_bar: t / t_bar - 1, c.t_far, evaluate(unpumped).t_far)


def snapshot(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the inputs, layers included, that stays as it is if the user later changes an array in place."""
    return {name: value if isinstance(value, float | complex) else deepcopy(value) for name, value in inputs.items()}


def _reflection_change(Sigma: Any, r: Any) -> Any:
    change = -Sigma * (1 + r)
    unpumped = r - change
    rounding = _ROUNDINGS * (abs(r) + abs(Sigma))
    if isinstance(unpumped, np.ndarray | np.generic):
        return np.where(np.abs(unpumped) > np.finfo(float).eps * rounding, change / unpumped, complex(np.nan, np.nan))[
            ()
        ]
    return change / unpumped if abs(unpumped) > r.context.eps * rounding else mp.mpc(mp.nan, mp.nan)


def _power_change(amplitude_change: Any) -> Any:
    """|1 + c|² − 1, without the subtraction."""
    return amplitude_change.real * (2 + amplitude_change.real) + amplitude_change.imag**2


def _at_own_precision(formula: Callable[..., Any], *values: Any) -> Any:
    """mpmath numbers keep the digits that they have, whatever the user's `mp.dps` is."""
    if not isinstance(values[0], mp.mpf | mp.mpc):
        with np.errstate(all="ignore"):
            return formula(*map(np.asarray, values))
    context = _context(max(_DOUBLE_BITS, *(part.bc for value in values for part in (value.real, value.imag))))
    return mp.mpmathify(formula(*map(context.convert, values)))


@lru_cache(maxsize=16)
def _context(bits: int) -> Any:
    context = mp.MPContext()
    context.prec = bits
    return context
