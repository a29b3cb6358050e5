"""The physical quantities in a sheet's columns, in SI."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, nearest, quoted
from symoptics._experiment.data.delimited_file import Sheet
from symoptics._experiment.data.headings import MEASUREMENTS
from symoptics._experiment.lab import units

PS = 1e-12
TIME = units.Kind("a time", "ps", {"s": lambda seconds: seconds})
_KINDS = {"delay": TIME, "frequency": units.FREQUENCY, "fluence": units.FLUENCE, "sigma": units.CONDUCTIVITY}
_NEPERS = {"db": np.log(10) / 20, "np": 1.0}
"""The logarithmic units of an amplitude."""
_FORMS = (("_re", "_im"), ("_amplitude", "_phase"), ("",))


def columns_of(sheet: Sheet, stem: str) -> list[int]:
    """The columns that hold this quantity, in one of its forms; none if the sheet does not have it."""
    names = [item.name for item in sheet.headings]
    forms = [["n", "k"]] if stem == "index" else [[stem + suffix for suffix in form] for form in _FORMS]
    for form in forms:
        if all(name in names for name in form):
            return [_only(sheet, name) for name in form]
    for form in forms:
        present, absent = ([name for name in form if (name in names) == wanted] for wanted in (True, False))
        if present:
            raise InputError(f"{sheet.source} has the column {present[0]} but not {absent[0]}{_near(sheet, absent[0])}")
    return []


def has(sheet: Sheet, stem: str) -> bool:
    names = ("n", "k") if stem == "index" else [stem + suffix for form in _FORMS for suffix in form]
    return any(item.name in names for item in sheet.headings)


def _only(sheet: Sheet, name: str) -> int:
    found = [i for i, item in enumerate(sheet.headings) if item.name == name]
    # A frequency may be accompanied by its wavelength or energy; the first is used.
    if len({sheet.headings[i].spelling for i in found}) < len(found) or (len(found) > 1 and name != "frequency"):
        raise InputError(f"{sheet.source} has two columns for {name}, {found[0] + 1} and {found[1] + 1}")
    return min(found, key=lambda i: not sheet.headings[i].spelling.startswith("freq"))


def _near(sheet: Sheet, name: str) -> str:
    guess = nearest(name, [item.spelling for item in sheet.headings if item.name is None], 0.7)
    return f"; is it {quoted(guess)}?" if guess else ""


def measurement_in(sheet: Sheet, measured: str | None) -> str:
    """The quantity to analyse; `measured` chooses between reflection and transmission."""
    found = [stem for stem in MEASUREMENTS if has(sheet, stem) and measured in (None, stem.removeprefix("d")[0])]
    if not found:
        stems = [stem for stem in MEASUREMENTS if measured in (None, stem.removeprefix("d")[0])]
        raise InputError(
            f"{sheet.source} has no measurement: it needs {' or '.join(stems)}, followed by _re and _im or by "
            f"_amplitude and _phase{_near(sheet, stems[0] + '_re')}"
        )
    if len({stem.removeprefix("d")[0] for stem in found}) > 1:
        raise InputError(f"{sheet.source} has both reflection and transmission; choose with --measured r or t")
    return found[0]


def quantities(sheet: Sheet, stems: list[str]) -> dict[str, NDArray[Any]]:
    """Those of these quantities that the sheet has. It must have a frequency."""
    places = {stem: found for stem in stems if (found := columns_of(sheet, stem))}
    if "frequency" not in places:
        raise InputError(f"{sheet.source} has no frequency column{_near(sheet, 'frequency')}")
    wanted = [i for found in places.values() for i in found]
    numbers = dict(zip(wanted, sheet.numbers(wanted), strict=True))
    if "uncertainty" in places and not sheet.headings[places["uncertainty"][0]].unit:
        for stem in places.keys() & MEASUREMENTS:
            if unit := sheet.headings[places[stem][0]].unit:
                raise InputError(f"{sheet.source}: {stem} is in {quoted(unit)}, so the uncertainty needs a unit too")
    values = {stem: _combined(sheet, stem, {i: numbers[i] for i in found}) for stem, found in places.items()}
    for i in wanted:
        if sheet.headings[i].name in ("r_ratio_phase", "t_ratio_phase"):
            values["phase"] = units.to_si("phase", (numbers[i].real, sheet.headings[i].unit), units.ANGLE)
    return values


def _combined(sheet: Sheet, stem: str, numbers: dict[int, NDArray[Any]]) -> NDArray[Any]:
    whole = len(numbers) == 1 and stem in (*MEASUREMENTS, "sigma", "eps")
    parts = []
    for i, values in numbers.items():
        item = sheet.headings[i]
        if whole and stem in MEASUREMENTS and values.dtype.kind != "c":
            raise InputError(f"{sheet.source}: {stem} is complex; give {stem}_re and {stem}_im, or amplitude and phase")
        if not whole and values.dtype.kind == "c":
            # MATLAB writes every column of a complex matrix as complex.
            for row in np.flatnonzero(abs(values.imag) > 0)[:1]:
                raise InputError(f"{sheet.where(int(row))}: {item.spelling} must be real")
            values = values.real
        unit = item.unit
        if stem in MEASUREMENTS and item.name == f"{stem}_amplitude" and unit.lower() in _NEPERS:
            with np.errstate(over="ignore"):
                values, unit = np.exp(values * _NEPERS[unit.lower()]), ""
        if (stem in ("fluence", "uncertainty") or str(item.name).endswith("_amplitude")) and (values < 0).any():
            raise InputError(f"{sheet.where(int(np.argmax(values < 0)))}: {item.spelling} must not be negative")
        kind = units.ANGLE if str(item.name).endswith("_phase") else _KINDS.get(stem, units.NUMBER)
        parts.append(units.to_si(f"{sheet.source}: the column {item.spelling}", (values, unit), kind))
    with np.errstate(all="ignore"):
        if len(parts) == 2:
            parts = [parts[0] * np.exp(1j * parts[1]) if kind is units.ANGLE else parts[0] + 1j * parts[1]]
    return np.where(np.isfinite(parts[0]), parts[0], np.nan)
