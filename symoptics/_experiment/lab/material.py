"""The permittivity of a material, from a refractiveindex.info file or from a table of n and k."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.files.any_file import read_sheet
from symoptics._experiment.files.binary_files import binary_format
from symoptics._experiment.files.columns import columns_of, quantities
from symoptics._experiment.files.delimited_file import MAX_PREAMBLE, numbered_lines, sheet_of_lines
from symoptics._experiment.files.sheet import Sheet
from symoptics._experiment.files.text_encoding import file_name, read_bytes, text_of
from symoptics._experiment.lab.dispersion import TERM_ENDS, formula_index
from symoptics._experiment.parse_quantity import plain
from symoptics._experiment.units import LIGHT_SPEED, THZ
from symoptics._model.branches.numeric_root import wave_root

_SAME_INDEX = 1e-3
# Lets a wavelength that was typed as the end of the range survive its way through a frequency.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Curve:
    """n or k, between two wavelengths in μm."""

    shortest: float
    longest: float
    at: Callable[[Any], Any]

    def lacks(self, wavelength: Any) -> Any:
        return (wavelength < self.shortest * (1 - _ROUNDING)) | (wavelength > self.longest * (1 + _ROUNDING))


def material_file(given: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], float | None]:
    """The path in "Si.yml, k=0", and the k to take where the file has none."""
    match = re.fullmatch(r"(.+?) ?, ?k ?= ?(\d+\.?\d*(?:e-?\d+)?)", given) if isinstance(given, str) else None
    return (match[1], float(match[2])) if match else (given, None)


def material_permittivity(given: str | os.PathLike[str], frequency: Any) -> Any:
    """(n + ik)² at frequencies in Hz. A table is interpolated linearly along its own axis, and never extrapolated."""
    path, other_k = material_file(given)
    curves, source = _read(path), file_name(path)
    wavelength = np.asarray(1e6 * LIGHT_SPEED / frequency)
    _require_inside(curves["n"], wavelength, f"{source} covers")
    if "k" in curves and other_k is None:
        advice = f"; n is known there, so '{Path(path).name}, k=0' goes on with no absorption"
        _require_inside(curves["k"], wavelength, f"the k of {source} covers only", advice)
    with np.errstate(all="ignore"):
        n, k = curves["n"].at(wavelength), np.array(other_k or 0)
        if "k" in curves:
            k = np.where(curves["k"].lacks(wavelength), k, curves["k"].at(wavelength))
        if (table := curves.get("tabulated n")) and np.any(abs(table.at(wavelength) / n - 1) > _SAME_INDEX):
            warn(f"{source} gives n by a formula and by a table, which differ; the formula is used")
        return (n + 1j * k) ** 2


def _require_inside(curve: _Curve, wavelength: NDArray[Any], subject: str, advice: str = "") -> None:
    for outside in wavelength[curve.lacks(wavelength)][:1]:
        low, high, asked = (1e6 * LIGHT_SPEED / THZ / length for length in (curve.longest, curve.shortest, outside))
        raise InputError(
            f"{subject} {low:.6g} to {high:.6g} THz ({curve.shortest:.6g} to {curve.longest:.6g} um) and is not "
            f"extrapolated, but {asked:.6g} THz ({outside:.6g} um) is outside that{advice}"
        )


def _read(path: str | os.PathLike[str]) -> dict[str, _Curve]:
    data, source = read_bytes(path), file_name(path)
    if binary_format(data):
        return _own_table([read_sheet(path)])
    text = text_of(data, source)
    if Path(path).suffix.lower() not in (".yml", ".yaml") and not re.search(r"(?im)^\s*data\s*:\s*$", text):
        lines = numbered_lines(text, source)
        # The CSV of refractiveindex.info has a block for n, and then one for k.
        cut = next((i for i, (_, line) in enumerate(lines) if i and re.fullmatch(r"\W*wl\W+k\W*", line)), None)
        blocks = [lines] if cut is None else [lines[:cut], lines[cut:]]
        if not any(re.search(r"(?i)(?<![a-z])(n|eps)(?![a-z])", line) for _, line in lines[:MAX_PREAMBLE]):
            raise InputError(
                f"{source} is neither a refractiveindex.info file nor a table such as 'frequency (THz), n, k'"
            )
        return _own_table([sheet_of_lines(block, source) for block in blocks])
    try:
        return _curves(text)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _own_table(sheets: list[Sheet]) -> dict[str, _Curve]:
    curves: dict[str, _Curve] = {}
    for given in sheets:
        headings = [replace(item, unit=item.unit or "um") if item.spelling == "wl" else item for item in given.headings]
        sheet, names = replace(given, headings=headings), {str(item.name) for item in headings}
        found = quantities(sheet, ["frequency", *(sorted(names & {"n", "k"}) or ["eps"])])
        if unused := [item.spelling for item in headings if not item.name and item.spelling]:
            warn(f"{sheet.source}: the columns {', '.join(map(quoted, unused[:20]))} are ignored")
        if "eps" in found:
            index = wave_root(found.pop("eps") + 0j)
            found |= {"n": index.real, "k": index.imag}
        frequency, (axis,) = found.pop("frequency"), columns_of(sheet, "frequency")
        power = 1 if units.conversion(headings[axis].unit, units.LENGTH) else -1
        for name, values in found.items():
            rows = np.flatnonzero(np.isfinite(values) & (frequency > 0))
            along, first = np.unique((1e6 * LIGHT_SPEED / frequency[rows]) ** power, return_index=True)
            if len(along) < len(rows) and len({*zip(frequency[rows], values[rows], strict=True)}) > len(along):
                raise InputError(f"{sheet.source} gives two values of {name} at one frequency")
            if not rows.size:
                raise InputError(f"{sheet.source}: the column {name} has no values")
            at = partial(_interpolated, power, along, values[rows][first])
            curves[name] = _Curve((along**power).min(), (along**power).max(), at)
    if "n" not in curves:
        raise InputError(f"{sheets[0].source} gives no refractive index n")
    return curves


def _interpolated(power: int, axis: NDArray[Any], values: NDArray[Any], wavelength: NDArray[Any]) -> Any:
    return np.interp(wavelength**power, axis, values)


def _curves(text: str) -> dict[str, _Curve]:
    try:
        document = yaml.load(text, yaml.BaseLoader)  # builds only text, lists and mappings
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError("not valid YAML" + (f" at line {mark.line + 1}: {error.problem}" if mark else "")) from None  # type: ignore[union-attr]
    entries = _field(document, "data")
    if not isinstance(entries, list):
        raise InputError("not a refractiveindex.info file: it has no DATA list")
    curves: dict[str, _Curve] = {}
    has_formula = any(_text(entry, "type").lower().startswith("formula") for entry in entries)
    for entry in entries:
        kind = " ".join(_text(entry, "type").lower().split())
        if match := re.fullmatch("formula ([1-9])", kind):
            found = {"n": _formula(entry, int(match[1]))}
        elif match := re.fullmatch("tabulated (nk|n|k)", kind):
            found = _tabulated(entry, match[1])
            if has_formula and "n" in found:
                found["tabulated n"] = found.pop("n")
        else:
            raise InputError(f"unknown type {quoted(kind)}; the types are tabulated n, k or nk, and formula 1 to 9")
        if twice := curves.keys() & found.keys():
            raise InputError(f"it gives {min(twice)} twice")
        curves |= found
    if "n" not in curves:
        raise InputError("it gives no refractive index n")
    return curves


def _field(mapping: Any, name: str) -> Any:
    items = mapping.items() if isinstance(mapping, dict) else ()
    return next((value for key, value in items if key.strip().lower() == name), None)


def _text(entry: Any, *names: str) -> str:
    for name in names:
        if isinstance(value := _field(entry, name), str):
            return value
    raise InputError(f"an entry of DATA has no {names[0]}")


def _numbers(text: str, where: str) -> NDArray[Any]:
    try:
        numbers = np.array(plain(text).split(), float)
    except ValueError:
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise InputError(f"{where} must be numbers with spaces between them, not {quoted(text.strip())}")
    return numbers


def _formula(entry: Any, number: int) -> _Curve:
    coefficients = _numbers(_text(entry, "coefficients"), "the coefficients")
    count, ends = len(coefficients), TERM_ENDS[number]
    if not 1 <= count <= ends[-1]:
        raise InputError(f"formula {number} takes 1 to {ends[-1]} coefficients, not {count}")
    # A term whose first coefficient is zero is absent, however it ends.
    if count not in ends and coefficients[max(end for end in ends if end < count)]:
        whole = min(end for end in ends if end > count)
        raise InputError(f"the last term of formula {number} lacks a coefficient: it has {count}, and needs {whole}")
    span = _numbers(_text(entry, "wavelength_range", "range"), "wavelength_range")
    if len(span) != 2 or span.min() <= 0:
        raise InputError("wavelength_range must be two positive wavelengths")
    return _Curve(span.min(), span.max(), partial(formula_index, number, coefficients))


def _tabulated(entry: Any, names: str) -> dict[str, _Curve]:
    rows = []
    for number, line in enumerate(_text(entry, "data").splitlines(), 1):
        row = _numbers(line.partition("#")[0], f"row {number} of the table")
        if row.size and (len(row) != 1 + len(names) or row[0] <= 0):
            wanted = " and ".join(names)
            raise InputError(f"row {number} of the table must be a wavelength, then {wanted}: {quoted(line.strip())}")
        rows += [row] if row.size else []
    if not rows:
        raise InputError("its table is empty")
    table = np.array(sorted(rows, key=lambda row: row[0])).T
    return {
        name: _Curve(table[0, 0], table[0, -1], partial(np.interp, xp=table[0], fp=values))
        for name, values in zip(names, table[1:], strict=True)
    }
