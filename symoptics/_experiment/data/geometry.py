"""What a file says of the probe's geometry and of the sample's, and the columns that nothing reads."""

import os
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, nearest, quoted
from symoptics._base.warning import warn
from symoptics._experiment.files.cells import number
from symoptics._experiment.files.headings import GEOMETRY, NAMES, heading
from symoptics._experiment.files.sheet import Sheet
from symoptics._experiment.lab.settings import KINDS, Settings, checked, single

_POLARIZATIONS = {"s": "s", "te": "s", "p": "p", "tm": "p"}
_PROBE = ("angle", "n1", "polarization")
_ABOUT_GEOMETRY = re.compile(
    r"(?i)inciden|\baoi\b|\bangle|polari[sz]|\bthick|\bsubstrate|\d ?(deg\b|degrees|°(?! ?[CFK]))"
)
_ROUNDING = 1e-4
# What `symoptics evaluate` writes beside the measurement. A substrate that varies is missing: it does matter.
_WRITTEN = {"r", "t", "t_far", "error", "probe", "given_eps", "given_delta_sigma"}
_WRITTEN |= {"reflectance_change", "transmittance_change"}
_WRITTEN |= {name.lower() for name in KINDS} - {"substrate"}


def stated_geometry(sheet: Sheet, settings: Settings, frequency: NDArray[Any]) -> dict[str, tuple[Any, str]]:
    """Each value as `Settings` holds it, or one a row, with its text for the record.

    An option must agree with what the file says of the probe. Of the sample, it may try another value.
    """
    stated: dict[str, tuple[Any, str]] = {}
    places = {name: settings.spell(name.removesuffix("_material")) for name in settings}
    values = dict(settings)
    found = [*_in_columns(sheet, frequency), *_in_lines(sheet, settings)]
    film = "thickness" in settings or any(name == "thickness" for name, *_ in found)
    for name, value, text, place in found:
        key = next((key for key in values if key.removesuffix("_material") == name.removesuffix("_material")), None)
        if key is None and name.startswith(("substrate", "below")) and not film:
            warn(f"{sheet.source}: {place} is ignored, since no film is given: {settings.spell('thickness')} makes one")
        elif key is None:
            values[name], places[name], stated[name] = value, place, (value, text)
        elif key != name or not _agree(name, value, values[name]):
            if key in stated or name in _PROBE:
                raise InputError(
                    f"{sheet.source}: {place} gives {name} as {quoted(text)}, which {places[key]} contradicts"
                )
            warn(f"{places[key]} is used, and not the {quoted(text)} of {sheet.source}, {place}")
    return stated


def _agree(name: str, first: Any, second: Any) -> bool:
    if isinstance(first, list):
        ours, theirs = ([part for layer in layers for part in layer] for layers in (first, second))
        return len(ours) == len(theirs) and all(_agree(name, *pair) for pair in zip(ours, theirs, strict=True))
    if isinstance(first, str) or isinstance(second, str | os.PathLike):
        return str(first) == str(second)
    return not np.any(abs(abs(first) - abs(second)) > _ROUNDING * np.maximum(abs(first), name in _PROBE))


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
        elif name in KINDS and sheet.columns[i] is not None:
            (numbers,) = sheet.numbers([i])
            levels = np.unique(numbers[np.isfinite(numbers)])
            if not levels.size:
                continue
            if (
                item.spelling in ("angle", "theta", "θ")
                and len(levels) > max(len(numbers) / 2, 1)
                and len(set(frequency)) > 1
            ):
                raise InputError(
                    f"{sheet.source}: {place} changes from row to row, as a phase would; if it is the angle of "
                    "incidence, name it angle_of_incidence, and otherwise give it another name"
                )
            value = checked(f"{sheet.source}: {place}", (numbers, item.unit), *KINDS[name])
            span = " to ".join(dict.fromkeys(f"{level.real:.10g}" for level in levels[[0, -1]]))
            yield name, value, f"{span} {item.unit}".strip(), place


def _in_lines(sheet: Sheet, settings: Settings) -> Iterator[tuple[str, Any, str, str]]:
    """Lines such as "# angle: 45 deg". One about the geometry that cannot be read is reported."""
    known = {GEOMETRY.get(item.spelling) for item in sheet.headings} | settings.keys()
    statements = [(n, part) for n, line in sheet.remarks for part in geometry_statements(line)]
    keys = {heading(key).spelling for _, (key, _) in statements}
    # A thickness alone may be that of a wafer, which is a half-space once its echo is windowed out.
    film = keys & {"substrate", "substrate_index", "film_thickness"} or "thickness" in settings
    for n, (key, text) in statements:
        item = heading(key)
        name, text = GEOMETRY.get(item.spelling), f"{text} {item.unit}".strip()
        try:
            if name is None:
                raise InputError(f"{quoted(f'{key} {text}'.strip())} may concern the geometry, and is not understood")
            if name == "thickness" and not film:
                raise InputError(f"if {quoted(text)} is the thickness of a film, give {settings.spell('thickness')}")
            read = {name: _polarization(text)} if name == "polarization" else Settings({name: _numeral(name, text)})
            for found, value in read.items():
                value = single(name, value) if found in KINDS else value
                yield found, value, value if name == "polarization" else text, f"line {n}"
        except InputError as error:
            if name is None or name not in known:
                warn(f"{sheet.source}, line {n} is ignored: {error}")


def _numeral(name: str, text: str) -> str:
    return "0" if name == "angle" and text.lower().startswith("normal") else text


def geometry_statements(line: str) -> list[tuple[str, str]]:
    """The parts of a line that concern the geometry, as (name, value); or as (text, "") if they have no such form."""
    line, found = line.strip(' \t,;"'), []
    if re.match(r"(?i)(file|columns|profile|model_\d+|material|delta_sigma_meaning|reference|pumped):", line):
        return []  # free text in the package's own outputs
    for part in [line] if line.startswith(("above", "below")) else re.split(r"[;,]\s+(?=[^\W\d])", line):
        match = re.fullmatch(r"([^:=]{1,40})[:=](.+)|([^\t,;]{1,40})[\t,;](.+)|([^\d(]{1,40}) ([\d.].*)", part)
        key, value = [text.strip(' \t,;"') for text in match.groups() if text] if match else (part, "")
        if heading(key).spelling in GEOMETRY and value:
            found.append((key, value))
        elif word := re.fullmatch(r"(?i)([sp]|te|tm)[ -]?pol\w*\.?", part.strip()):
            found.append(("polarization", word[1]))
        elif _ABOUT_GEOMETRY.search(part) and not re.search(r"(?i)normal incidence", part):
            found.append((part.strip(), ""))
    return found


def warn_of_unused(sheet: Sheet, wanted: Collection[str]) -> None:
    """One warning for the columns of numbers whose names mean nothing here. `wanted` are the quantities not found."""
    own = {"t_far_re", "sigma_re", "error"} <= {item.spelling for item in sheet.headings}
    unused, hints = [], []
    for item, column in zip(sheet.headings, sheet.columns, strict=True):
        stem = re.sub("_(re|im)$", "", item.spelling)
        if (
            item.name
            or GEOMETRY.get(item.spelling) in (*KINDS, "polarization")
            or not item.spelling
            or not _numeric(column)
        ):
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
