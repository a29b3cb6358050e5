"""The table in a text file, as laboratories save it."""

import re
from collections.abc import Sequence

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment.files.cells import SEPARATORS, cells, comment_text, count_numbers
from symoptics._experiment.files.headings import Heading, heading, words
from symoptics._experiment.files.sheet import MAX_ROWS, Line, Sheet
from symoptics._experiment.files.units_row import with_units

MAX_LINE = 10_000
MAX_PREAMBLE = 1000
_SAMPLE = 40
_WIDEST = 1000  # columns


def numbered_lines(text: str, source: str) -> list[Line]:
    """Those that are not blank."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if re.search(r'[^\s,;|"]', line)]
    if len(lines) > MAX_ROWS + MAX_PREAMBLE:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS} rows")
    for n, line in lines:
        if len(line) > MAX_LINE:
            raise InputError(f"{source}, line {n}: longer than the limit of {MAX_LINE} characters")
    return lines


def sheet_of_lines(lines: list[Line], source: str, columns: str | Sequence[str] | None = None) -> Sheet:
    """`columns` stands in for the file's own header."""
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
    if header and columns is None:
        between = [(n, line) for n, line in lines[at + 1 :][:MAX_PREAMBLE] if n < body[start][0]]
        headings = with_units(source, headings, between, separator, body[start][1])
    for n, line in body[:start] if header else ():
        if re.match(r'\s*"?[+-]?[.,]?\d', line) and not re.match(r"\s*(1/|10(\^|[⁻¹²³]))", line):
            raise InputError(f"{source}, line {n}: expected a row of numbers, not {quoted(line)}")
    _require_one_header(source, lines, body[start][0], body[-1][0], header or headings)
    rows = table_rows(source, body[start:], separator, len(headings), lines[at][1] if header else "")
    remarks = [
        (n, comment_text(line) or line) for n, line in lines if n not in rows and not (header and line == lines[at][1])
    ]
    return Sheet(source, headings, [list(column) for column in zip(*rows.values(), strict=True)], list(rows), remarks)


def _headings(line: str) -> list[Heading]:
    """The line as a header, split in the way that finds the most known names."""
    splits = [cells(line, separator) for separator in SEPARATORS[:-1]] + [
        re.split(r"\s{2,}", line.strip()),
        words(line),
    ]
    found = max(([heading(cell) for cell in split] for split in splits if len(split) <= _WIDEST), key=_rank, default=[])
    while found and not found[-1].spelling:
        found.pop()
    return found


def _rank(headings: list[Heading]) -> tuple[int, int]:
    """Words alone may seem to name more than the cells that they stand in, but they leave numbers as headings."""
    numbers = any(re.match(r"[\d.]", item.spelling) for item in headings)
    return _known(headings) - numbers, sum(item.known for item in headings)


def _known(headings: list[Heading]) -> int:
    return len({item.name for item in headings} - {None})


def _find_header(lines: list[Line]) -> tuple[int, list[Heading]]:
    """The line above the numbers with the most known names. It may be a comment, as NumPy writes it."""
    best: tuple[tuple[int, bool], int, list[Heading]] = ((2, False), -1, [])
    for position, (_, line) in enumerate(lines):
        comment = comment_text(line)
        if comment is None and best[2] and _is_data(line, len(best[2])):
            break
        found = _headings(line if comment is None else comment) if re.search(r"[^\W\d]{2}", line) else []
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
    below = [line for _, line in lines[first:][:_SAMPLE]]
    if len(below) > 15 and (
        any(item.axis == "time" for item in _headings(comment_text(line) or line))
        or re.search(r"(?i)\btime|^\s*[,;\t]", line)
        or all(max(count_numbers(cells(row, separator)) for separator in ("\t", " ")) == 2 for row in below)
    ):
        return InputError(
            f"{source} looks like a time trace: turn it into a spectrum with `symoptics spectrum` or read_traces. If "
            "it is a spectrum, name its columns with --columns"
        )
    return InputError(
        f"{source}, line {n}: expected a header with known names, not {quoted(line)}; name the columns with "
        "--columns, as in 'frequency (THz), r_ratio_re, r_ratio_im'"
    )


def _is_data(line: str, width: int) -> bool:
    for separator in SEPARATORS:
        if separator == " " and width > 2 and any(_fits(cells(line, other), width) for other in SEPARATORS[:3]):
            break  # a row of comments, such as "GaAs 300 K" in each cell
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


def table_rows(source: str, body: list[Line], separator: str, width: int, header: str) -> dict[int, list[str]]:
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
