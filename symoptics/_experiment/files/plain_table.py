"""A table whose columns are known by their places: a trace, a map of traces, or a depth profile."""

import os
import re

from symoptics._base.errors import InputError
from symoptics._experiment import units
from symoptics._experiment.files.any_file import from_lines
from symoptics._experiment.files.binary_files import arrays, binary_format
from symoptics._experiment.files.cells import SEPARATORS, cells, comment_text, count_numbers, number
from symoptics._experiment.files.delimited_file import MAX_PREAMBLE, table_rows
from symoptics._experiment.files.headings import Heading, heading, words
from symoptics._experiment.files.sheet import MAX_ROWS, Line, Sheet
from symoptics._experiment.files.text_encoding import file_name, read_bytes
from symoptics._experiment.files.units_row import with_units


def read_plain_table(path: str | os.PathLike[str]) -> Sheet:
    """A heading that is missing is empty. Those of a map are the text of its delays."""
    data, source = read_bytes(path), file_name(path)
    if binary_format(data) in (None, "xlsx"):
        return from_lines(data, source, _of_lines)
    found = {name: values.squeeze() for name, values in arrays(data, source).items() if values.size > 1}
    if len(found) < 2 or len({values.shape for values in found.values()}) > 1 or next(iter(found.values())).ndim > 1:
        raise InputError(f"{source} must hold vectors of one length, such as time_ps and field")
    if any(values.size > MAX_ROWS for values in found.values()):
        raise InputError(f"{source} has more than the limit of {MAX_ROWS} rows")
    names = sorted(found, key=lambda name: heading(name).axis is None)
    return Sheet(source, [heading(name) for name in names], [found[name] for name in names], None)


def _of_lines(lines: list[Line], source: str) -> Sheet:
    body = [(n, line) for n, line in lines if comment_text(line) is None]
    sample = [line for _, line in body[len(body) // 2 :][:20]]
    separator = max(SEPARATORS, key=lambda mark: sum(_fitness(cells(line, mark)) for line in sample))
    width = max((len(_trimmed(row)) for line in sample if _fitness(row := cells(line, separator))), default=0)
    start = next((i for i, (_, line) in enumerate(body[:MAX_PREAMBLE]) if _is_row(line, separator, width)), None)
    if start is None:
        raise InputError(f"{source} has no rows of two or more numbers")
    if width == 2 and start > 1 and re.search(r"\d\.\d|\d,\d", cells(body[start - 1][1], separator)[-1]):
        start -= count_numbers(cells(body[start - 1][1], separator)[1:])  # a row that lacks its first number
    above = [(n, line) for n, line in lines if n < body[start][0]]
    headings = _header(source, above, separator, width, body[start][1])
    rows = table_rows(source, body[start:], separator, width, "")
    remarks = [(n, comment_text(line) or line) for n, line in lines if n not in rows]
    columns = [list(column) for column in zip(*rows.values(), strict=True)]
    # Columns of text are left out, and one that is named as the time or the depth comes first.
    kept = [
        k for k, column in enumerate(columns) if k == 0 or 2 * count_numbers(column[:20]) > sum(map(bool, column[:20]))
    ]
    kept.sort(
        key=lambda k: (
            not (headings[k].axis and units.conversion(headings[k].unit, headings[k].kind)) or bool(headings[0].axis)
        )
    )
    if len(kept) < 2:
        raise InputError(f"{source} has no second column of numbers")
    return Sheet(source, [headings[k] for k in kept], [columns[k] for k in kept], list(rows), remarks)


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((k + 1 for k, cell in enumerate(row) if cell), default=0)]


def _fitness(row: list[str]) -> float:
    """The share of numbers in a row that has two or more."""
    return count / sum(map(bool, row)) if (count := count_numbers(row)) > 1 else 0.0


def _is_row(line: str, separator: str, width: int) -> bool:
    row = cells(line, separator)
    return len(row) >= width > 1 and bool(re.search(r"\d", row[0])) and number(row[0]) is not None


def _header(source: str, above: list[Line], separator: str, width: int, numbers: str) -> list[Heading]:
    if above and comment_text(above[-1][1]) is None:
        row = _trimmed(cells(above[-1][1], separator))
        corner, delays = ("", row) if separator == " " and number(row[0]) else (row[0], row[1:])
        if delays and count_numbers(delays) == len(delays) and all(re.search(r"\d", cell) for cell in delays):
            return [heading(corner), *(Heading(cell) for cell in [*delays, *[""] * width][: width - 1])]
    candidates = []
    for position, (_, line) in enumerate(above):
        text = comment_text(line) or line
        for row in (
            *(_trimmed(cells(text, mark)) for mark in SEPARATORS[:-1]),
            re.split(r"\s{2,}", text.strip()),
            words(text),
        ):
            if len(row) == width:
                found = [heading(cell) for cell in row]
                candidates.append(((any(item.axis for item in found), bool(found[0].unit), position), position, found))
    if not candidates:
        return [Heading("")] * width
    _, position, found = max(candidates, key=lambda candidate: candidate[0])
    if len(above) > position + 1:
        return with_units(source, found, above[position + 1 :], separator, numbers)
    return found
