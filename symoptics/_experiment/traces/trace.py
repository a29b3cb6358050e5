"""The probe's field against time, from a file of two columns, a map of delays, a dotTHz file or arrays."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.files.binary_files import binary_format, hdf5_contents
from symoptics._experiment.files.cells import number
from symoptics._experiment.files.headings import Heading
from symoptics._experiment.files.plain_table import read_plain_table
from symoptics._experiment.files.sheet import MAX_ROWS, Sheet
from symoptics._experiment.files.text_encoding import file_name, read_bytes
from symoptics._model.inputs import as_array

MIN_SAMPLES = 8
_DECIMALS = 13  # of a picosecond; the rest is the rounding of arithmetic
_GAP = 5  # times the usual step
_REFERENCE, _PUMPED = r"(?i)ref|unpumped|off\b", r"(?i)sam|(?<!un)pump(?![ _]?off)|(?<![a-z])on\b|diff"


@dataclass(frozen=True)
class Trace:
    source: str
    time: NDArray[Any]
    unit: str
    """Of the time and the delays; empty if it is not stated."""
    fields: NDArray[Any]
    """A row for each time, and a column for each delay."""
    delays: NDArray[Any] | None = None
    """NaN where a map lacks its label."""
    field_unit: str = ""
    remarks: Sequence[str] = ()


def read_pair(reference: Any, pumped: Any, time_unit: str | None, spell: Callable[[str], str]) -> tuple[Trace, Trace]:
    """With their times and delays in ps. With no `pumped`, the first source holds both."""
    if pumped is None:
        found = _traces(reference, "the reference")
        if len(found) < 2:
            raise InputError(f"{next(iter(found.values())).source} holds one trace; give the pumped one too")
        pair = _named(found, _REFERENCE, "reference"), _named(found, _PUMPED, "pumped trace")
    else:
        first, second = _traces(reference, "the reference"), _traces(pumped, "the pumped trace")
        pair = _one_of(first), _one_of(second)
    if time_unit is not None and units.conversion(str(time_unit), units.TIME) is None:
        raise InputError(f"{spell('time_unit')} must be a unit of time, such as ps, not {quoted(time_unit)}")
    stated = time_unit or pair[0].unit or pair[1].unit
    if not stated:
        step = abs(np.nanmedian(np.diff(pair[0].time)))
        likely = "s" if step < 1e-9 else "ps" if step < 1 else "fs"
        raise InputError(
            f"{pair[0].source} does not state its unit of time; its step is {step:.3g}, so {spell('time_unit')} "
            f"{likely} may be right"
        )
    first_trace, second_trace = (_in_ps(trace, stated, time_unit, spell) for trace in pair)
    return first_trace, _in_field_unit(second_trace, first_trace.field_unit)


def _one_of(found: dict[str, Trace]) -> Trace:
    """A file given beside another gives its sample, or else its first column."""
    if len(found) == 1:
        return next(iter(found.values()))
    name = next((name for name in found if re.search("(?i)^sam", name)), next(iter(found)))
    warn(f"{found[name].source}: {quoted(name)} is used, of {quoted(', '.join(found), 100)}")
    return found[name]


def _named(found: dict[str, Trace], pattern: str, role: str) -> Trace:
    names = [name for name in found if re.search(pattern, name)]
    if len(names) != 1:
        source = next(iter(found.values())).source
        raise InputError(
            f"{source}: it is unclear which of {quoted(', '.join(found), 100)} is the {role}; give two files"
        )
    return found[names[0]]


def _traces(given: Any, role: str) -> dict[str, Trace]:
    """By name."""
    if not isinstance(given, str | os.PathLike):
        return {"": _of_arrays(given, role)}
    path, group = given, None
    if match := re.fullmatch(r"(?i)(.+\.(?:thz|h5|hdf5)):(.+)", str(given)):
        path, group = match.groups()
    data = read_bytes(path)
    if binary_format(data) == "hdf5" and not data.startswith(b"MATLAB"):
        return _of_dotthz(data, path, group)
    return _of_sheet(read_plain_table(path))


def _of_arrays(given: Any, role: str) -> Trace:
    pair = given.T if isinstance(given, np.ndarray) and given.shape[1:] == (2,) else given
    if not isinstance(pair, Sequence | np.ndarray) or not np.iterable(pair) or len(pair) != 2:
        raise InputError(f"{role} must be a file, or a pair of arrays (time, field), not {quoted(given)}")
    with_unit = hasattr(pair[0], "magnitude")
    time = units.to_si("the time", pair[0], units.TIME) if with_unit else as_array("the time", pair[0])
    field = as_array("the field", getattr(pair[1], "magnitude", pair[1]))
    if time.ndim != 1 or time.shape != field.shape:
        raise InputError(f"{role} needs one field for each time, not {field.shape} for {time.shape}")
    return Trace(role, time, "s" * with_unit, field[:, None], field_unit=str(getattr(pair[1], "units", "")))


def _of_sheet(sheet: Sheet) -> dict[str, Trace]:
    first, *others = sheet.headings
    labels = [number(item.spelling) for item in others]
    is_map = bool(others[0].spelling) and all(label is not None for label in labels)
    if len(others) > 1 and not any(item.spelling for item in others):
        raise InputError(
            f"{sheet.source} has {len(others) + 1} columns and no header; keep time and field alone, or begin a map "
            "with an empty cell and then the delays"
        )
    time, *columns = sheet.numbers(range(len(sheet.headings)))
    remarks = [line for _, line in sheet.remarks]
    stated = (re.search(r"(?i)\btime(?:[ _]unit)? ?(?:[:=(\[/]|in) ?([fpn]?s)\b", line) for line in remarks)
    unit = first.unit or next((match[1].lower() for match in stated if match), "")
    if is_map:
        for other in sorted({item.unit for item in others} - {"", unit}):
            raise InputError(
                f"{sheet.source}: the columns of a map are delays in the unit of time, not {quoted(other)}"
            )
        delays = np.array([np.nan if label is None else label[0] for label in labels])
        return {"": Trace(sheet.source, time, unit, np.transpose(columns), delays, remarks=remarks)}
    return {
        item.spelling or str(k): Trace(sheet.source, time, unit, _signed(item, column), None, item.unit, remarks)
        for k, (item, column) in enumerate(zip(others, columns, strict=True), 2)
    }


def _signed(item: Heading, column: NDArray[Any]) -> NDArray[Any]:
    return column[:, None] * (-1 if item.minus or item.spelling.startswith("-") else 1)


def _of_dotthz(data: bytes, path: Any, wanted: str | None) -> dict[str, Trace]:
    source = file_name(path)
    contents = hdf5_contents(data, source)
    groups = [name.rpartition("/")[0] for name in contents if name.rpartition("/")[2] == "ds1"]
    if not groups:
        raise InputError(f"{source} is no dotTHz file: it has no dataset ds1")
    if wanted not in groups and (wanted is not None or len(groups) > 1):
        raise InputError(
            f"{source} holds the measurements {quoted(', '.join(groups), 200)}; choose one, as in "
            f"{quoted(f'{Path(path).name}:{groups[0]}', 100)}"
        )
    group = wanted or groups[0]
    described = np.ravel(contents[group][1].get("dsDescription", "")).tolist()
    text = ",".join(item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in described)
    names = {}
    for place, entry in enumerate(text.split(","), 1):
        key, _, name = entry.rpartition(":")
        names[key.strip().lower() or f"ds{place}"] = name.strip()
    found = {}
    for name, (values, _) in contents.items():
        parent, _, key = name.rpartition("/")
        if parent == group and values is not None and re.fullmatch(r"ds\d+", key):
            found[names.get(key) or key] = replace(_of_arrays(values, f"{source}, {key}"), source=source, unit="ps")
    return found


def _in_field_unit(trace: Trace, unit: str) -> Trace:
    if not (unit and trace.field_unit) or unit == trace.field_unit:
        return trace
    factor = units.ratio_of(trace.field_unit, unit)
    if factor is None:
        raise InputError(f"{trace.source} is in {quoted(trace.field_unit)}, but the reference is in {quoted(unit)}")
    return replace(trace, fields=factor * trace.fields, field_unit=unit)


def _in_ps(trace: Trace, otherwise: str, option: str | None, spell: Callable[[str], str]) -> Trace:
    """In rising order, and without the empty rows at its ends."""
    convert = units.conversion(trace.unit or otherwise, units.TIME)
    if convert is None:
        stage = ": a delay stage that is passed twice adds 6.671 ps a millimetre"
        hint = stage * bool(units.conversion(trace.unit, units.LENGTH))
        raise InputError(
            f"{trace.source}: {quoted(trace.unit)} is no unit of time; convert the first column to ps{hint}"
        )
    if option and abs((units.ratio_of(option, trace.unit or option) or 0) - 1) > 1e-9:
        raise InputError(f"{trace.source} is in {trace.unit}, which {spell('time_unit')} {option} contradicts")
    if np.iscomplexobj(trace.time) or np.iscomplexobj(trace.fields):
        raise InputError(f"{trace.source}: a time trace must be real")
    whole = np.flatnonzero(np.isfinite(trace.time) & np.isfinite(trace.fields).all(axis=1))
    if not MIN_SAMPLES <= len(whole) <= MAX_ROWS:
        raise InputError(f"{trace.source} has {len(whole)} whole rows; a trace needs {MIN_SAMPLES} to {MAX_ROWS}")
    steps = np.diff(trace.time[whole])
    usual = np.median(steps)
    faults = {
        "a value is missing": np.diff(whole) > 1,
        "the time repeats or turns back": steps * usual <= 0,
        "the trace has a gap": abs(steps) > _GAP * abs(usual),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{trace.source}, row {whole[rows.argmax()] + 2}: {fault}; give one whole scan")
    whole, to_ps = whole[:: int(np.sign(usual))], convert(1.0) / units.PS
    delays = None if trace.delays is None else trace.delays.real * to_ps
    time = np.round(_evened(trace.time[whole] * 1.0) * to_ps, _DECIMALS)
    return replace(trace, time=time, unit="ps", fields=trace.fields[whole] * 1.0, delays=delays)


def _evened(time: NDArray[Any]) -> NDArray[Any]:
    """Even steps, if they differ only by the rounding of print."""
    count, step = np.arange(len(time)), np.median(np.diff(time))
    even = np.polynomial.Polynomial.fit(count, time, 1)(count)
    for digit in 10.0 ** (np.floor(np.log10(step / 2)) - np.arange(4)):
        if (abs(time / digit - np.round(time / digit)) < 1e-3).all():
            return even if abs(time - even).max() < 0.7 * digit else time
    return time
