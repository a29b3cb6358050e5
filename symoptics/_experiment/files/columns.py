"""The physical quantities in a sheet's columns, in SI."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, nearest, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.files.headings import MEASUREMENTS, Heading
from symoptics._experiment.files.sheet import Sheet

_SAME_AXIS = 0.02  # two axes agree within the rounding of print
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
    distinct = {(sheet.headings[i].spelling, sheet.headings[i].unit) for i in found}
    if len(distinct) < len(found) or (len(found) > 1 and name != "frequency"):
        raise InputError(f"{sheet.source} has two columns for {name}, {found[0] + 1} and {found[1] + 1}")
    return found[0] if len(found) == 1 else _probe_axis(sheet, found)


@np.errstate(all="ignore")
def _probe_axis(sheet: Sheet, found: list[int]) -> int:
    """A frequency may stand beside its wavelength or energy, or beside those of the pump."""
    axes = {}
    for i in sorted(found, key=lambda i: "freq" not in sheet.headings[i].spelling):
        item = sheet.headings[i]
        convert = units.conversion(item.unit, item.kind)
        if convert is not None and not item.unit.endswith("J"):  # joules measure a pulse, not a photon
            axes[i] = convert(sheet.numbers([i])[0].real)
    chosen = next(iter(axes), found[0])
    if any(_differ(axes[chosen], values) for values in axes.values()):
        named = [i for i in axes if re.search("freq|probe", sheet.headings[i].spelling)]
        varying = [i for i in axes if len(np.unique(axes[i][np.isfinite(axes[i])])) > 1]
        likely = [i for i in named if i in varying] or varying or named
        if not likely or any(_differ(axes[likely[0]], axes[i]) for i in likely):
            first, second = (sheet.headings[i].spelling for i in list(axes)[:2])
            raise InputError(
                f"{sheet.source}: the columns {first} and {second} disagree; rename the one that is not the probe's"
            )
        chosen = likely[0]
    for i in found:
        if i != chosen and (i not in axes or _differ(axes[chosen], axes[i])):
            used, other = sheet.headings[chosen].spelling, sheet.headings[i].spelling
            warn(
                f"{sheet.source}: the column {used} is taken as the probe's; {other} disagrees with it, and is ignored"
            )
    return chosen


def _differ(first: NDArray[Any], second: NDArray[Any]) -> bool:
    return bool((abs(first / second - 1) > _SAME_AXIS).any())


def _near(sheet: Sheet, name: str) -> str:
    guess = nearest(name, [item.spelling for item in sheet.headings if item.name is None], 0.7)
    return f"; is it {quoted(guess)}?" if guess else ""


def measurement_in(sheet: Sheet, measured: str | None) -> tuple[str, str]:
    """The quantity to analyse, and "r" or "t". `measured` chooses between them."""
    letters = {stem: stem.removeprefix("d")[0] for stem in MEASUREMENTS}
    found = [
        stem
        for stem, letter in letters.items()
        if has(sheet, stem) and (measured or letter) in letter.replace("e", "ert")
    ]
    if not found:
        stems = [stem for stem, letter in letters.items() if letter in (measured or "rt")]
        if any(item.axis == "time" for item in sheet.headings):
            raise InputError(f"{sheet.source} holds time traces: turn them into a spectrum with `symoptics spectrum`")
        raise InputError(
            f"{sheet.source} has no measurement: it needs {' or '.join(stems)}, followed by _re and _im or by "
            f"_amplitude and _phase{_near(sheet, stems[0] + '_re')}"
        )
    if measured is None and letters[found[0]] == "e":
        raise InputError(
            f"{sheet.source} does not say if the field was reflected or transmitted; give --measured r or t"
        )
    if measured is None and len({letters[stem] for stem in found}) > 1:
        raise InputError(f"{sheet.source} has both reflection and transmission; choose with --measured r or t")
    return found[0], measured or letters[found[0]]


def quantities(sheet: Sheet, stems: list[str]) -> dict[str, NDArray[Any]]:
    """Those of these quantities that the sheet has. It must have a frequency."""
    places = {stem: found for stem in stems if (found := columns_of(sheet, stem))}
    if "frequency" not in places:
        raise InputError(f"{sheet.source} has no frequency column{_near(sheet, 'frequency')}")
    wanted = [i for found in places.values() for i in found]
    numbers = dict(zip(wanted, sheet.numbers(wanted), strict=True))
    if "uncertainty" in places and not _scale(sheet.headings[places["uncertainty"][0]]):
        for stem in places.keys() & MEASUREMENTS:
            if unit := _scale(sheet.headings[places[stem][0]]):
                raise InputError(f"{sheet.source}: {stem} is in {quoted(unit)}, so the uncertainty needs a unit too")
    values = {stem: _combined(sheet, stem, {i: numbers[i] for i in found}) for stem, found in places.items()}
    for i in wanted:
        if str((item := sheet.headings[i]).name).endswith("_ratio_phase"):
            values["phase"] = _signed(item, units.to_si("phase", (numbers[i].real, item.unit), units.ANGLE))
    return values


def _scale(item: Heading) -> str:
    return item.unit or (f"1e{item.power}" if item.power else "")


def _signed(item: Heading, values: NDArray[Any]) -> NDArray[Any]:
    """Without the minus sign of the heading."""
    if item.minus == "quantity" and item.kind is units.ANGLE:
        return values + np.pi
    return values if not item.minus or str(item.name).endswith("_amplitude") else -values


def _combined(sheet: Sheet, stem: str, numbers: dict[int, NDArray[Any]]) -> NDArray[Any]:
    whole = len(numbers) == 1 and stem in (*MEASUREMENTS, "sigma", "eps")
    parts = []
    for i, values in numbers.items():
        item = sheet.headings[i]
        if whole and stem in MEASUREMENTS and values.dtype.kind != "c":
            raise InputError(
                f"{sheet.source}: {stem} is real, so it is a change of power, which cannot fix a complex conductivity. "
                "Fit a model to it with lambdify or evaluate ('Fit a model' in the manual); or, for a change of field, "
                f"give {stem}_re and {stem}_im, or amplitude and phase"
            )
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
        parts.append(
            _signed(item, units.to_si(f"{sheet.source}: the column {item.spelling}", (values, unit), item.kind))
        )
    with np.errstate(all="ignore"):
        if len(parts) == 2:
            parts = [parts[0] * np.exp(1j * parts[1]) if item.kind is units.ANGLE else parts[0] + 1j * parts[1]]
    return np.where(np.isfinite(parts[0]), parts[0], np.nan)
