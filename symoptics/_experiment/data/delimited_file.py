"""The table in a text file, as laboratories save it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment.data.cells import SEPARATORS, cells, comment_text, count_numbers, number
from symoptics._experiment.data.headings import Heading, bare_unit, heading, words
from symoptics._experiment.lab.text_encoding import file_name, read_text
from symoptics._model.inputs import as_array, broadcast_shape

MAX_ROWS = 100_000
MAX_LINE = 10_000
MAX_PREAMBLE = 1000
_SAMPLE = 40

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

    def where(self, row: int) -> str:
        return f"{self.source}, " + (f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}")

    def numbers(self, wanted: Sequence[int]) -> list[NDArray[Any]]:
        """These columns, which must agree on the decimal mark."""
        if self.lines is None:
            return [as_array(self.headings[i].spelling, self.columns[i]) for i in wanted]
        values: list[list[Any]] = [[] for _ in wanted]
        marks: dict[str, tuple[int, str]] = {}
        for row, found in enumerate(zip(*(self.columns[i] for i in wanted), strict=True)):
            for column, cell, i in zip(values, found, wanted, strict=True):
                read = number(cell)
                if read is None:
                    raise InputError(f"{self.where(row)}: {self.headings[i].spelling} is {quoted(cell)}, not a number")
                column.append(read[0])
                marks.setdefault(read[1], (row, cell))
        if "," in marks and "." in marks:
            (first, example), (row, cell) = sorted((marks[","], marks["."]))
            raise InputError(
                f"{self.where(row)}: {quoted(cell)} is ambiguous, since line {self.lines[first]} has {quoted(example)};"
                " use one decimal mark, and no thousands separators"
            )
        return [np.array(column) for column in values]


def sheet_of_columns(table: Mapping[str, Any]) -> Sheet:
    """From a mapping of headings to arrays, such as a DataFrame."""
    given = {str(name): values for name, values in table.items()}
    arrays = {name: as_array(name, values) for name, values in given.items() if heading(name).name}
    shape = broadcast_shape(arrays) if arrays else (0,)
    if not 0 < np.prod(shape) <= MAX_ROWS:
        raise InputError(f"the table must have 1 to {MAX_ROWS} rows, under headings such as 'frequency (THz)'")
    columns = [
        np.broadcast_to(arrays[name], shape).ravel() if name in arrays else _other(given[name], shape) for name in given
    ]
    return Sheet("the table", [heading(name) for name in given], columns, None)


def _other(values: Any, shape: tuple[int, ...]) -> NDArray[Any] | None:
    """A column that may hold anything; None unless it has one plain entry a row."""
    try:
        return None if hasattr(values, "magnitude") else np.broadcast_to(values, shape).ravel()
    except (TypeError, ValueError):
        return None


def read_sheet(path: str | os.PathLike[str], columns: str | Sequence[str] | None) -> Sheet:
    """`columns` stands in for the file's own header."""
    text, source = read_text(path), file_name(path)
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if re.search(r'[^\s,;|"]', line)]
    if len(lines) > MAX_ROWS + MAX_PREAMBLE:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS} rows")
    for n, line in lines:
        if len(line) > MAX_LINE:
            raise InputError(f"{source}, line {n}: longer than the limit of {MAX_LINE} characters")
    at, header = _find_header(lines[:MAX_PREAMBLE])
    if columns is not None:
        headings = [heading(str(name)) for name in (words(columns) if isinstance(columns, str) else columns)]
    elif header:
        headings = header
    else:
        raise _no_header(source, lines)
    body = [(n, line) for n, line in lines[at + 1 :] if comment_text(line) is None]
    start = next((i for i, (_, line) in enumerate(body[:MAX_PREAMBLE]) if _is_data(line, len(headings))), None)
    if start is None:
        raise InputError(f"{source} has no rows of numbers")
    sample = [line for _, line in body[start : start + _SAMPLE]]
    separator = max(SEPARATORS, key=lambda separator: _fitness(sample, separator, len(headings)))
    if header and start and columns is None:
        headings = _with_units(headings, cells(body[0][1], separator))
    for n, line in body[:start] if header else ():
        if re.match(r'\s*"?[+-]?[.,]?\d', line) and not re.match(r"\s*1/", line):
            raise InputError(f"{source}, line {n}: expected a row of numbers, not {quoted(line)}")
    _require_one_header(source, lines, body[start][0], body[-1][0], header or headings)
    rows = _rows(source, body[start:], separator, len(headings), lines[at][1] if header else "")
    remarks = [(n, comment_text(line) or line) for n, line in lines if n not in rows]
    return Sheet(source, headings, [list(column) for column in zip(*rows.values(), strict=True)], list(rows), remarks)


def _headings(line: str) -> list[Heading]:
    """The line as a header, split in the way that finds the most known names."""
    splits = [cells(line, separator) for separator in SEPARATORS[:-1]] + [words(line)]
    found = max(([heading(cell) for cell in split] for split in splits), key=_known)
    while found and not found[-1].spelling:
        found.pop()
    return found


def _known(headings: list[Heading]) -> int:
    return len({item.name for item in headings} - {None})


def _find_header(lines: list[Line]) -> tuple[int, list[Heading]]:
    """The line above the numbers with the most known names. It may be a comment, as NumPy writes it."""
    best: tuple[tuple[int, bool], int, list[Heading]] = ((2, False), -1, [])
    for position, (_, line) in enumerate(lines):
        comment = comment_text(line)
        if comment is None and best[2] and _is_data(line, len(best[2])):
            break
        found = _headings(line if comment is None else comment) if re.search("[A-Za-z]{3}", line) else []
        rank = (_known(found), comment is None)
        if rank[0] >= 2 and (rank >= best[0] or (comment is None and 2 * rank[0] > len(found))):
            best = (rank, position, found)
    _, position, found = best
    # A header further down belongs to a later block: the rows above it must not be lost.
    earlier = (line for _, line in lines[: max(position, 0)] if comment_text(line) is None)
    if any(count_numbers(cells(line, s)) >= max(len(found), 3) for line in earlier for s in SEPARATORS):
        return -1, []
    return position, found


def _require_one_header(source: str, lines: list[Line], first: int, last: int, header: list[Heading]) -> None:
    """A comment among the rows may repeat the header, but not change it."""
    for n, line in lines:
        if not first < n < last or (comment := comment_text(line)) is None:
            continue
        found = _headings(comment)
        if _known(found) < 2 or not (len(found) == len(header) or 2 * _known(found) > len(found) > 2):
            continue
        if not any(item.name not in (None, "frequency", "fluence") for item in found):
            continue
        if len(found) != len(header) or any(
            new.name != old.name or (new.unit and new.unit != old.unit) for new, old in zip(found, header, strict=True)
        ):
            raise InputError(
                f"{source}, line {n}: a second header gives other columns than the first, {quoted(line)}; "
                "save each block as a file of its own"
            )


def _no_header(source: str, lines: list[Line]) -> InputError:
    if not lines:
        return InputError(f"{source} is empty")
    first = next((i for i, (_, line) in enumerate(lines[:MAX_PREAMBLE]) if _is_data(line, 3)), 1)
    n, line = lines[max(first - 1, 0)]
    return InputError(
        f"{source}, line {n}: expected a header with known names, not {quoted(line)}; name the columns with "
        "--columns, as in 'frequency (THz), r_ratio_re, r_ratio_im'"
    )


def _is_data(line: str, width: int) -> bool:
    for separator in SEPARATORS:
        row = [cell for cell in cells(line, separator) if cell]
        count = count_numbers(row)
        if count >= 2 and re.search(r"\d", line) and (2 * count > len(row) or 2 * count > width):
            return True
        if separator != " " and len(cells(line, separator)) >= width and row and count == len(row):
            return bool(re.search(r"\d", line))
    return False


def _fitness(sample: list[str], separator: str, width: int) -> tuple[int, int]:
    """The numbers in rows of the right width, then in all rows."""
    rows = [cells(line, separator) for line in sample]
    counts = [count_numbers(row) for row in rows]
    return sum(count for row, count in zip(rows, counts, strict=True) if _fits(row, width)), sum(counts)


def _fits(row: list[str], width: int) -> bool:
    return len(row) >= width and not any(row[width:])


def _with_units(headings: list[Heading], row: list[str]) -> list[Heading]:
    """Origin and its like put the units in a row of their own."""
    if any(item.unit for item in headings) or any(row[len(headings) :]):
        return headings
    units = [bare_unit(cell[1:-1] if re.fullmatch(r"\[.*]|\([^()]*\)", cell) else cell) for cell in row]
    units += [""] * len(headings)
    return [Heading(item.spelling, unit) for item, unit in zip(headings, units, strict=False)]


def _rows(source: str, body: list[Line], separator: str, width: int, header: str) -> dict[int, list[str]]:
    end = len(body)
    while not re.match(r'\s*"?[+-]?[.,]?\d', body[end - 1][1]) and not _is_data(body[end - 1][1], width):
        end -= 1
    if end < len(body):
        n, line = body[end]
        warn(f"{source}, line {n}: the text after the table is ignored: {quoted(line)}")
    rows = {}
    for n, line in body[:end]:
        if line.strip() == header.strip():
            continue
        row = cells(line, separator)
        if not _fits(row, width):
            hint = "; decimal commas need another separator" if separator == "," and len(row) > width else ""
            raise InputError(f"{source}, line {n}: expected {width} cells, not {len(row)}, in {quoted(line)}{hint}")
        rows[n] = row[:width]
    return rows
