"""The lines between a header and its numbers: Origin and its like put the units in a row of their own."""

import re
from dataclasses import replace

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.files.cells import cells, comment_text
from symoptics._experiment.files.headings import Heading, with_unit, words
from symoptics._experiment.files.sheet import Line


def with_units(source: str, headings: list[Heading], lines: list[Line], separator: str, numbers: str) -> list[Heading]:
    """`numbers` is the first row of the table. A row of comments may follow a row of units; any other is reported."""
    found = False
    for n, line in lines:
        comment = None if re.match(r"\s*%\s*[,;\t%]", line) else comment_text(line)
        row = _cells(line if comment is None else comment.rjust(len(line)), separator, numbers, len(headings))
        read = [with_unit(Heading(item.spelling), cell) for item, cell in zip(headings, row, strict=False)]
        if not any(row[len(headings) :]) and any(_is_unit(item) for item in read):
            read += headings[len(read) :]
            headings = [_merged(f"{source}, line {n}", *pair) for pair in zip(headings, read, strict=True)]
            found = True
        elif not (found or comment or re.search("[:=]", line)) and any(item.unit for item in read if item.known):
            warn(f"{source}, line {n} is ignored, since it holds no known unit: {quoted(line)}")
    return headings


def _cells(line: str, separator: str, numbers: str, width: int) -> list[str]:
    if separator != " ":
        return cells(line, separator)
    for row in (line.split(), re.split(r"\s{2,}", line.strip()), words(line)):
        if len(row) == width:
            return row
    # Some units are blank, so each of the others belongs to the column that it stands above.
    middles = [sum(cell.span()) for cell in re.finditer(r"\S+", numbers)]
    row = [""] * len(middles)
    for word in re.finditer(r"\S+", line):
        distances = [abs(middle - sum(word.span())) for middle in middles]
        row[distances.index(min(distances))] += f" {word[0]}"
    return row


def _is_unit(item: Heading) -> bool:
    decibels = item.unit == "dB"
    return item.known and bool(item.power or item.unit) and bool(decibels or units.conversion(item.unit, item.kind))


def _merged(place: str, old: Heading, new: Heading) -> Heading:
    if not old.known:
        return replace(old, unit=old.unit or new.unit)
    first, second = (units.conversion(item.unit, old.kind) for item in (old, new))
    same = old.unit == new.unit or (first and second and abs(first(2.0) / second(2.0) - 1) < 1e-12)
    scales = [(item.power, item.unit) for item in (old, new) if item.power or (item.unit and old.kind is units.NUMBER)]
    if (old.unit and new.unit and not same) or (len(scales) == 2 and (old.power != new.power or not same)):
        said = [f"{f'1e{item.power}' if item.power else ''} {item.unit}".strip() for item in (old, new)]
        raise InputError(f"{place}: {old.spelling} is in {quoted(said[1])}, but its heading says {quoted(said[0])}")
    return replace(old, unit=old.unit or new.unit, power=old.power or new.power, doubt=old.doubt or new.doubt)
