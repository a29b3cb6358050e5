"""The coefficients over a sweep as a table, and their agreement with mpmath."""

import math
from typing import TYPE_CHECKING

import mpmath as mp
import numpy as np

from symoptics._base.errors import ComputationError
from symoptics._base.results import Coefficients
from symoptics._lab.sweep import Sweep
from symoptics._lab.table import Column, Table, readable
from symoptics._lab.units import S_PER_CM, THZ, conductivity

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation

_SHOWN = ("r", "t", "t_far", "Sigma")
_DIGITS = 25


def model_record(derivation: "Derivation") -> dict[str, str]:
    absorption = derivation._profile.absorption
    return {
        "profile": derivation.name,
        **({"absorption": absorption} if absorption else {}),
        "polarization": derivation.polarization,
    }


def coefficient_table(derivation: "Derivation", sweep: Sweep, result: Coefficients) -> Table:
    if not np.isfinite(result.r).any():
        raise ComputationError("none of the points could be computed")
    unpumped = derivation._evaluator.quietly(sweep.inputs | {"deps": 0j})
    with np.errstate(all="ignore"):
        columns = [
            Column("frequency", sweep.frequency / THZ, "THz"),
            *_varied(sweep),
            *(Column(name, getattr(result, name)) for name in _SHOWN),
            Column("error", result.error),
            Column("r_ratio", np.divide(result.r, unpumped.r)),
            Column("t_ratio", np.divide(result.t_far, unpumped.t_far)),
            Column("eps", sweep.inputs["eps"]),
            Column("delta_sigma", conductivity(sweep.inputs["deps"], sweep.frequency) / S_PER_CM, "S/cm"),
        ]
    count = math.prod(sweep.shape)
    columns = [Column(column.name, np.broadcast_to(column.values, count), column.unit) for column in columns]
    return Table(model_record(derivation) | sweep.record, columns)


def _varied(sweep: Sweep) -> list[Column]:
    """The axes, less a frequency in THz, which every table starts with."""
    renamed = {"frequency": "probe", "F": "fluence", "eps": "given_eps", "delta_sigma": "given_delta_sigma"}
    axes = [axis for axis in sweep.axes if (axis.name, axis.unit) != ("frequency", "THz")]
    return [Column(renamed.get(axis.name, axis.name), axis.values, axis.unit) for axis in axes]


def render(table: Table, sweep: Sweep, format_name: str) -> str:
    """CSV and JSON hold every column; what is meant for reading holds the coefficients."""
    if format_name in ("csv", "json"):
        return table.render(format_name)
    table = table.only({"frequency", *(axis.name for axis in _varied(sweep)), *_SHOWN, "error"})
    if format_name == "latex" or sweep.axes:
        errors = np.array([float(f"{error:.1e}") for error in table.columns[-1].values])
        return Table(table.settings, [*table.columns[:-1], Column("error", errors)]).render(format_name)
    lines = (
        f"{column.name:>11} = {readable(column.values.item(), 2 if column.name == 'error' else 12)} {column.unit}"
        for column in table.columns
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def agreement(derivation: "Derivation", sweep: Sweep, result: Coefficients) -> tuple[str, bool]:
    """How far the coefficients are from mpmath's at up to three points, and whether Sigma is within its estimate."""
    count = math.prod(sweep.shape)
    good = np.flatnonzero(np.isfinite(result.Sigma))
    rows = np.unique(good[[0, len(good) // 2, -1]])
    worst, agrees = dict.fromkeys(_SHOWN, 0.0), True
    for row in rows:
        point = {name: np.broadcast_to(value, count)[row] for name, value in sweep.inputs.items()}
        exact = derivation.reference(dps=_DIGITS, **point)
        with mp.workdps(_DIGITS):
            for name in _SHOWN:
                expected = getattr(exact, name)
                difference = float(abs(complex(np.ravel(getattr(result, name))[row]) - expected) / (abs(expected) or 1))
                worst[name] = max(worst[name], difference)
                if name == "Sigma":
                    agrees &= bool(difference <= max(np.ravel(result.error)[row], 1e-15))
    where = f", the largest in rows {', '.join(str(row + 1) for row in rows)}" if sweep.axes else ""
    lines = "".join(f"{name:>11} : {difference:.1e}\n" for name, difference in worst.items())
    return f"Relative difference from mpmath at {_DIGITS} digits{where}\n\n{lines}", agrees
