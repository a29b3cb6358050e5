"""A limiting form at one point, to any number of digits."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from symoptics._base.errors import ComputationError, InputError
from symoptics._exact.mpmath_eval import model_values, number
from symoptics._limits.expansion import Expansion
from symoptics._limits.parameter_checks import faults
from symoptics._model.precision import guard_bits, settled
from symoptics._numerics.formulas.quadrature import integrate_precisely

Point = Mapping[str, Any]
_FAILURES = (ArithmeticError, ValueError, mp.libmp.NoConvergence)
_SPARE_DIGITS = 6


def coefficients(expansion: Expansion, point: Point, dps: int) -> dict[str, Any]:
    """The fields by name. t_far is NaN where the form has none."""
    names = ("Sigma", "r", "t", "Phi")
    found = dict(zip(names, values(expansion, [expansion.results[name] for name in names], point, dps), strict=True))
    if "t_far" in expansion.results:
        with suppress(ComputationError):
            (found["t_far"],) = values(expansion, [expansion.results["t_far"]], point, dps)
    return {"t_far": mp.mpc(mp.nan, mp.nan)} | found


def require_profile(expansion: Expansion, point: Point) -> None:
    with np.errstate(all="ignore"):
        shape = {name: np.complex128(point[name.name]) for name in expansion.profile.parameters}
        for reason, applies in faults(expansion.profile, shape).items():
            if applies:
                settings = (f"{name} = {value if value.imag else value.real:g}" for name, value in shape.items())
                raise InputError(f"with {', '.join(settings)}, {reason}")


def values(expansion: Expansion, formulas: Iterable[sp.Expr], point: Point, dps: int) -> list[Any]:
    """Folded formulas at a point. At a removable singularity they are approached from nearby."""
    formulas, bits = tuple(formulas), int(mp.libmp.dps_to_prec(dps + 3))
    with mp.workprec(4 * bits + guard_bits(point)):
        tiny = mp.ldexp(1, -2 * bits)
        if expansion.polarization == "p" and expansion.iterated is not None and not point["eps"].imag:
            point = {**point, "eps": point["eps"] + 1j * tiny * abs(point["eps"])}  # the limit of small loss
        nearby = [_moved(point, tiny), _moved(point, tiny**2)]
    try:
        return _settled(expansion, formulas, point, dps, 0)
    except _FAILURES:
        pass
    try:
        far, near = (_settled(expansion, formulas, moved, dps, 12 * bits) for moved in nearby)
    except ComputationError:
        raise
    except _FAILURES:
        far, near = [mp.nan], [mp.nan]
    tolerance = mp.mpf(10) ** -dps
    limits = [mp.mpc(0) if abs(b) < tolerance * abs(a) else b for a, b in zip(far, near, strict=True)]
    if not all(b == 0 or abs(a - b) <= tolerance * abs(b) for a, b in zip(far, limits, strict=True)):
        raise ComputationError("this limiting form is singular at this point")
    return limits


def _moved(point: Point, step: Any) -> dict[str, Any]:
    fixed = ("kappa", "n1", "beta")
    shifts = {name: step * mp.mpc(mp.sqrt(2 + i), 1) for i, name in enumerate(point) if name not in fixed}
    return {name: value + shifts.get(name, 0) for name, value in point.items()}


def _settled(expansion: Expansion, formulas: tuple[sp.Expr, ...], point: Point, dps: int, guard: int) -> list[Any]:
    chain, integrals = expansion.chain(*formulas), {}
    open_ones = [name for name, formula in chain.items() if formula.has(sp.Integral)]
    if open_ones and expansion.iterated is not None:
        iterated = expansion.iterated.part(open_ones)
        with mp.workdps(dps + 2 * _SPARE_DIGITS):
            known = model_values(point)
            inputs = tuple(+number(expansion.unfold(name), known) for name in iterated.inputs)
        integrals = integrate_precisely(iterated, inputs, dps + _SPARE_DIGITS)

    def compute() -> list[Any]:
        known = model_values(point)
        for name, formula in chain.items():
            known[name] = integrals[name] if name in open_ones else number(formula, known)
        return [mp.mpc(number(formula, known)) for formula in formulas]

    bits = int(mp.libmp.dps_to_prec(dps + 3))
    found, _ = settled(compute, bits, guard_bits(point) + guard)
    with mp.workprec(bits):
        return [+value for value in found]
