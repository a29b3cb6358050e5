"""The permittivity of a material, from a refractiveindex.info YAML file."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._experiment.lab.dispersion import MAX_COEFFICIENTS, formula_index
from symoptics._experiment.lab.parse_quantity import plain
from symoptics._experiment.lab.text_encoding import file_name, read_text
from symoptics._experiment.lab.units import LIGHT_SPEED, THZ

# Lets a wavelength that was typed as the end of the range survive its way through a frequency.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Curve:
    """n or k, between two wavelengths in μm."""

    shortest: float
    longest: float
    at: Callable[[Any], Any]


def material_permittivity(path: str | os.PathLike[str], frequency: Any) -> Any:
    """(n + ik)² at frequencies in Hz. Tables are interpolated linearly in wavelength, and never extrapolated."""
    text = read_text(path)
    try:
        curves = _curves(text)
    except InputError as error:
        raise InputError(f"{file_name(path)}: {error}") from None
    wavelength = np.asarray(1e6 * LIGHT_SPEED / frequency)
    shortest, longest = max(c.shortest for c in curves.values()), min(c.longest for c in curves.values())
    outside = wavelength[(wavelength < shortest * (1 - _ROUNDING)) | (wavelength > longest * (1 + _ROUNDING))]
    if outside.size:
        low, high, asked = (1e6 * LIGHT_SPEED / THZ / length for length in (longest, shortest, outside[0]))
        raise InputError(
            f"{file_name(path)} covers {low:.6g} to {high:.6g} THz ({shortest:.6g} to {longest:.6g} um) and is not "
            f"extrapolated, but {asked:.6g} THz ({outside[0]:.6g} um) is outside that"
        )
    with np.errstate(all="ignore"):
        return (curves["n"].at(wavelength) + 1j * (curves["k"].at(wavelength) if "k" in curves else 0)) ** 2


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
    for entry in entries:
        kind = " ".join(_text(entry, "type").lower().split())
        if match := re.fullmatch("formula ([1-9])", kind):
            found = {"n": _formula(entry, int(match[1]))}
        elif match := re.fullmatch("tabulated (nk|n|k)", kind):
            found = _tabulated(entry, match[1])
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
    if not 1 <= len(coefficients) <= MAX_COEFFICIENTS[number]:
        raise InputError(
            f"formula {number} takes 1 to {MAX_COEFFICIENTS[number]} coefficients, not {len(coefficients)}"
        )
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
