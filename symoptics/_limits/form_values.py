"""A limiting form at one point, to any number of digits."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.mpmath_eval import model_values, number
from symoptics._limits.expansion import Expansion
from symoptics._model.precision import own_mpmath
from symoptics._numerics.formulas.precise import SPARE_DIGITS, integral_value, with_limits
from symoptics._numerics.formulas.quadrature import integrate_precisely

Point = Mapping[str, Any]


def coefficients(expansion: Expansion, point: Point, dps: int) -> dict[str, Any]:
    """The fields by name. t_far is NaN where the form has none."""
    names = ("Sigma", "r", "t", "Phi")
    found = dict(zip(names, values(expansion, [expansion.results[name] for name in names], point, dps), strict=True))
    if "t_far" in expansion.results:
        with suppress(ComputationError):
            (found["t_far"],) = values(expansion, [expansion.results["t_far"]], point, dps)
    return {"t_far": mp.mpc(mp.nan, mp.nan)} | found


@own_mpmath()
def values(expansion: Expansion, formulas: Iterable[sp.Expr], point: Point, dps: int) -> list[Any]:
    """For formulas in the form's named quantities."""
    formulas, iterated = tuple(formulas), expansion.iterated
    chain = expansion.chain(*formulas)
    open_ones = [name for name, formula in chain.items() if formula.has(sp.Integral)]
    if expansion.polarization == "p" and iterated is not None and not point["eps"].imag:  # the limit of small loss
        point = {
            **point,
            "eps": mp.fadd(point["eps"], 1j * mp.mpf(10) ** (-2 * dps - 6) * abs(point["eps"]), exact=True),
        }

    def prepared(place: Point) -> Callable[[], list[Any]]:
        with mp.workdps(dps + 2 * SPARE_DIGITS):
            known = model_values(place)
            if open_ones and iterated is not None:
                part = iterated.part(open_ones)
                inputs = tuple(+number(expansion.unfold(name), known) for name in part.inputs)
                integrals = integrate_precisely(part, inputs, dps + SPARE_DIGITS)
            else:
                integrals = {
                    name: integral_value(expansion.unfold(name), known, dps + SPARE_DIGITS) for name in open_ones
                }

        def compute() -> list[Any]:
            known = model_values(place)
            for name, formula in chain.items():
                known[name] = integrals[name] if name in open_ones else number(formula, known)
            return [mp.mpc(number(formula, known)) for formula in formulas]

        return compute

    return with_limits(prepared, point, dps)
