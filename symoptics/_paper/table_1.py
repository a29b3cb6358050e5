"""Table I, recomputed from the inputs that each of its rows prints."""

import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Any

import numpy as np

from symoptics._api.derivation import derive
from symoptics._api.laboratory import from_lab
from symoptics._experiment.lab.excitation import numeric
from symoptics._experiment.lab.presets import TABLE_I, Row, preset_settings

COLUMNS = ("delta_eta", "delta_rho", "abs_nu", "abs_xi_0")


@dataclass(frozen=True)
class Cell:
    printed: str
    computed: float | None
    """None if the row does not print what it takes."""
    differs: bool = False
    """Whether the rounding of the cell and of the row's inputs is too small to explain the difference."""


def recomputed() -> dict[str, dict[str, Cell]]:
    """For each preset, its four derived cells. Lengths are in μm."""
    return {name: _cells(name, row) for name, row in TABLE_I.items()}


def _cells(name: str, row: Row) -> dict[str, Cell]:
    background = preset_settings(name)["eps_background"]
    printed = [row.probe_wavelength, row.pump_depth, background, *_parts(row.sigma), *_parts(row.delta_sigma)]
    shifts = np.array([(0,) * len(printed), *product((-1, 1), repeat=len(printed))])
    values = _computed(*(float(text) + shift * _rounding(text) for text, shift in zip(printed, shifts.T, strict=True)))
    cells = {}
    for column, found in zip(COLUMNS, values, strict=True):
        text = getattr(row, column)
        within = found.min() - _rounding(text) <= float(text) <= found.max() + _rounding(text)
        unknown = column == "delta_eta" and row.sigma is None
        cells[column] = Cell(text, None) if unknown else Cell(text, float(found[0]), not within)
    return cells


def _computed(wavelength: Any, depth: Any, background: Any, *conductivities: Any) -> tuple[Any, ...]:
    real, imaginary, real_change, imaginary_change = conductivities
    values = from_lab(
        frequency=(wavelength, "um"),
        pump_depth=(depth, "um"),
        eps_background=background,
        sigma=(real + 1j * imaginary, "S/cm"),
        delta_sigma=(real_change + 1j * imaginary_change, "S/cm"),
    )
    values["eta"] = np.sqrt(values["eps"])
    for symbol, definition in derive("exponential").definitions.items():
        values[symbol.name] = numeric(definition)(values)
    with np.errstate(divide="ignore"):
        skin_depths = [depth / (values["kappa"] * abs(values[root].imag)) for root in ("eta", "varrho")]
    return *skin_depths, abs(values["nu"]), abs(values["xi_0"])


def _parts(conductivity: str | None) -> list[str]:
    return ["0", "0"] if conductivity is None else re.findall(r"[+-]?[\d.]+", conductivity)


def _rounding(text: str) -> float:
    """Half a unit of the last significant digit. Zeros that end a whole number count only up to its second digit."""
    number = Decimal(text)
    if not number:
        return 0.0
    place = int(number.as_tuple().exponent)
    if "." not in text:
        place = max(0, min(int(number.normalize().as_tuple().exponent), number.adjusted() - 1))
    return 0.5 * 10.0**place
