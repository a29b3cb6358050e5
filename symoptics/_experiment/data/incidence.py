"""What a file says of the angle, the incident index and the polarization, and the columns that nothing reads."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, nearest, quoted
from symoptics._base.warning import warn
from symoptics._experiment.data.cells import number
from symoptics._experiment.data.delimited_file import Sheet
from symoptics._experiment.data.headings import GEOMETRY, NAMES, heading
from symoptics._experiment.lab.settings import KINDS, Settings, checked, single

_POLARIZATIONS = {"s": "s", "te": "s", "p": "p", "tm": "p"}
_ROUNDING = 1e-4
# What `symoptics evaluate` writes beside the measurement. A pump depth that varies is missing: it does matter.
_WRITTEN = {"r", "t", "t_far", "error", "probe", "given_eps", "given_delta_sigma"}
_WRITTEN |= {"reflectance_change", "transmittance_change"}
_WRITTEN |= {name.lower() for name in KINDS} - {"pump_depth"}


def stated_geometry(sheet: Sheet, settings: Settings, frequency: NDArray[Any]) -> dict[str, tuple[Any, str]]:
    """Each value in SI, as one number or one a row, with its text for the record. An option must agree with it."""
    stated: dict[str, tuple[Any, str]] = {}
    places = {name: settings.spell(name) for name in ("angle", "n1") if name in settings}
    values = {name: settings[name] for name in places}
    for name, value, text, place in (*_in_columns(sheet, frequency), *_in_lines(sheet, settings)):
        if name in values and not _agree(name, value, values[name]):
            raise InputError(
                f"{sheet.source}: {place} gives {name} as {quoted(text)}, which {places[name]} contradicts"
            )
        if name not in values:
            values[name], places[name], stated[name] = value, place, (value, text)
    return stated


def _agree(name: str, first: Any, second: Any) -> bool:
    if name == "polarization":
        return bool(first == second)
    return not np.any(abs(abs(first) - abs(second)) > _ROUNDING * np.maximum(abs(first), 1))


def _polarization(text: str) -> str:
    word = re.sub(r"[ -]?pol\w*\.?$", "", text.strip().lower())
    if word not in _POLARIZATIONS:
        raise InputError(f"the polarization must be s or p, not {quoted(text)}")
    return _POLARIZATIONS[word]


def _in_columns(sheet: Sheet, frequency: NDArray[Any]) -> Iterator[tuple[str, Any, str, str]]:
    for i, item in enumerate(sheet.headings):
        name, place = GEOMETRY.get(item.spelling), f"the column {item.spelling}"
        if name == "polarization":
            try:
                found = {_polarization(text) for text in set(map(str, np.ravel(sheet.columns[i]))) if text}
            except InputError as error:
                raise InputError(f"{sheet.source}: {error}") from None
            if len(found) > 1:
                raise InputError(f"{sheet.source} has both s and p polarization; save each as a file of its own")
            yield from ((name, word, word, place) for word in found)
        elif name:
            (numbers,) = sheet.numbers([i])
            levels = np.unique(numbers[np.isfinite(numbers)])
            if not levels.size:
                continue
            if item.spelling == "angle" and len(levels) > max(len(numbers) / 2, 1) and len(set(frequency)) > 1:
                raise InputError(
                    f"{sheet.source}: {place} changes from row to row, as a phase would; if it is the angle of "
                    "incidence, name it angle_of_incidence, and otherwise give it another name"
                )
            value = checked(f"{sheet.source}: {place}", (numbers, item.unit), *KINDS[name])
            span = " to ".join(dict.fromkeys(f"{level.real:.10g}" for level in levels[[0, -1]]))
            yield name, value, f"{span} {item.unit}".strip(), place


def _in_lines(sheet: Sheet, settings: Settings) -> Iterator[tuple[str, Any, str, str]]:
    """Lines such as "# angle: 45 deg". One that cannot be read is free text, and is only mentioned."""
    in_columns = {GEOMETRY.get(item.spelling) for item in sheet.headings}
    for n, line in sheet.remarks:
        match = re.fullmatch(r"([^:=]{2,40})[:=](.+)", line.strip(' \t,;"'))
        if match is None:
            continue
        key = heading(match[1])
        name, text = GEOMETRY.get(key.spelling, key.spelling), f"{match[2].strip(' ,;').strip()} {key.unit}".strip()
        if name not in (*GEOMETRY.values(), "pump_depth"):
            continue
        try:
            value = _polarization(text) if name == "polarization" else single(name, checked(name, text, *KINDS[name]))
        except InputError as error:
            if name not in in_columns and name not in settings:
                warn(f"{sheet.source}, line {n} is ignored: {error}")
            continue
        if name != "pump_depth":
            yield name, value, value if name == "polarization" else text, f"line {n}"
        elif name in settings and not _agree(name, value / settings[name], 1):
            warn(f"{settings.spell(name)} is used, and not the {quoted(text)} of {sheet.source}, line {n}")


def warn_of_unused(sheet: Sheet, wanted: Collection[str]) -> None:
    """One warning for the columns of numbers whose names mean nothing here. `wanted` are the quantities not found."""
    own = {"t_far_re", "sigma_re", "error"} <= {item.spelling for item in sheet.headings}
    unused, hints = [], []
    for item, column in zip(sheet.headings, sheet.columns, strict=True):
        stem = re.sub("_(re|im)$", "", item.spelling)
        if item.name or item.spelling in GEOMETRY or not item.spelling or not _numeric(column):
            continue
        if own and (stem in _WRITTEN or stem.startswith("set_")):
            continue
        unused.append(quoted(item.spelling))
        is_error = re.search(r"(^|_)(err|errors?|std|stdev|stderr|sd|unc|noise)($|_)", item.spelling)
        guess = "uncertainty" if is_error else nearest(item.spelling, NAMES, 0.85)
        if guess in wanted:
            hints.append(f"; did you mean {guess!r} for {unused[-1]}?")
    if unused:
        names = ", ".join(unused[:20]) + ", ..." * (len(unused) > 20)
        subject = f"the columns {names} are" if len(unused) > 1 else f"the column {names} is"
        warn(f"{sheet.source}: {subject} ignored{''.join(hints[:1])}")


def _numeric(column: Any) -> bool:
    if not isinstance(column, list):
        return column is not None and column.dtype.kind in "fciu"
    read = [number(cell) for cell in [cell for cell in column if cell][:100]]
    return 2 * sum(found is not None and bool(np.isfinite(found[0])) for found in read) > len(read)
