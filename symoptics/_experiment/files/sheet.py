"""A table under its headings, wherever it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.files.cells import number
from symoptics._experiment.files.headings import Heading, heading
from symoptics._model.inputs import as_array, broadcast_shape

MAX_ROWS = 100_000

Line = tuple[int, str]


@dataclass(frozen=True)
class Sheet:
    source: str
    headings: list[Heading]
    columns: list[Any]
    """Arrays of numbers, or lists of cells: a column that is not used need not hold numbers."""
    lines: list[int] | None
    remarks: Sequence[Line] = ()
    """The comments and the title lines."""
    parts: Sequence["Sheet"] = ()
    """The sheets whose rows it holds in turn, if it was joined."""

    def __len__(self) -> int:
        return max(len(column) for column in self.columns if column is not None)

    def where(self, row: int) -> str:
        for part in self.parts:
            if row < len(part):
                return part.where(row)
            row -= len(part)
        return f"{self.source}, " + (f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}")

    def numbers(self, wanted: Sequence[int]) -> list[NDArray[Any]]:
        """These columns in their own units, with their scale factors applied."""
        found = self._as_written(wanted)
        for item in (self.headings[i] for i in wanted):
            if item.doubt:
                warn(f"{self.source}, the column {item.spelling}: {item.doubt}")
        return [values * 10.0 ** self.headings[i].power for i, values in zip(wanted, found, strict=True)]

    def _as_written(self, wanted: Sequence[int]) -> list[NDArray[Any]]:
        """The columns must agree on the decimal mark."""
        if self.lines is None:
            return [as_array(self.headings[i].spelling, self.columns[i]) for i in wanted]
        values: list[list[Any]] = [[] for _ in wanted]
        marks: dict[str, tuple[int, str]] = {}
        for row, found in enumerate(zip(*(self.columns[i] for i in wanted), strict=True)):
            for column, cell, i in zip(values, found, wanted, strict=True):
                read = number(cell)
                if read is None:
                    raise InputError(f"{self.where(row)}: {self.headings[i].spelling} is {quoted(cell)}, not a number")
                column.append(read[0] / 100 if cell.endswith("%") and "%" not in self.headings[i].unit else read[0])
                marks.setdefault(read[1], (row, cell))
        if "," in marks and "." in marks:
            (first, example), (row, cell) = sorted((marks[","], marks["."]))
            raise InputError(
                f"{self.where(row)}: {quoted(cell)} is ambiguous, since line {self.lines[first]} has {quoted(example)};"
                " use one decimal mark, and no thousands separators"
            )
        return [np.array(column) for column in values]


def joined(sheets: Sequence[Sheet]) -> Sheet:
    """The rows of sheets that have the same quantities, in any order. What any of them states holds for all."""
    first = sheets[0]
    if len(sheets) == 1:
        return first
    for other in sheets:
        differing = set(first.headings) ^ set(other.headings)
        doubtful = differing | {item for item in other.headings if other.headings.count(item) > 1}
        if any(item.known for item in doubtful) or (other.lines is None) != (first.lines is None):
            raise InputError(f"{first.source} and {other.source} differ in their headings, units or kind of file")
    if sum(map(len, sheets)) > MAX_ROWS:
        raise InputError(f"together, the {len(sheets)} tables have more than the limit of {MAX_ROWS} rows")
    headings = [item for item in first.headings if all(item in sheet.headings for sheet in sheets)]
    columns = [_in_turn([sheet.columns[sheet.headings.index(item)] for sheet in sheets]) for item in headings]
    lines = None if first.lines is None else [line for sheet in sheets for line in sheet.lines or ()]
    remarks = list(dict.fromkeys(remark for sheet in sheets for remark in sheet.remarks))
    return Sheet(f"{first.source} with {len(sheets) - 1} more", headings, columns, lines, remarks, sheets)


def _in_turn(parts: Sequence[Any]) -> Any:
    if any(part is None for part in parts):
        return None
    return [cell for part in parts for cell in part] if isinstance(parts[0], list) else np.concatenate(parts)


def sheet_of_columns(table: Mapping[str, Any], source: str = "the table", remarks: Sequence[Line] = ()) -> Sheet:
    """From a mapping of headings to arrays, such as a DataFrame."""
    given = [_plain_column(str(name), values) for name, values in table.items()]
    arrays = {f"{k}, {item.spelling}": as_array(item.spelling, v) for k, (item, v) in enumerate(given, 1) if item.name}
    shape = broadcast_shape({f"column {name}": values for name, values in arrays.items()}) if arrays else (0,)
    if not 0 < np.prod(shape) <= MAX_ROWS:
        raise InputError(f"{source} must have 1 to {MAX_ROWS} rows, under headings such as 'frequency (THz)'")
    columns = [_other(as_array(item.spelling, v) if item.name else v, shape) for item, v in given]
    return Sheet(source, [item for item, _ in given], columns, None, remarks)


def _plain_column(name: str, values: Any) -> tuple[Heading, Any]:
    """A Pint array brings its own unit."""
    item, values = heading(name), getattr(getattr(values, "array", None), "quantity", values)  # as in pint-pandas
    if not (item.known and hasattr(values, "magnitude")):
        return item, values
    return replace(item, unit=next(iter(item.kind.conversions))), units.to_si(name, values, item.kind)


def _other(values: Any, shape: tuple[int, ...]) -> NDArray[Any] | None:
    """A column that may hold anything; None unless it has one plain entry a row."""
    try:
        return None if hasattr(values, "magnitude") else np.broadcast_to(values, shape).ravel()
    except (TypeError, ValueError):
        return None
