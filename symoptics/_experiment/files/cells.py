"""The cells of a line, and the number in a cell."""

import csv
import math
import re

from symoptics._experiment.parse_quantity import plain

SEPARATORS = (";", "\t", ",", "|", " ")

_EMPTY = {"", "nan", "+nan", "-nan", "na", "n/a", "#n/a", "#div/0!", "#num!", "#value!", "null", "none", "-", "--"}
_EMPTY |= {"inf", "+inf", "-inf", "infinity", "-infinity"}
_REAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}(?:[ij]|[+-]{_REAL}[ij])?")
_GROUPED = re.compile(r"[+-]?\d{1,3}([,. '’])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|DIV/0|NUM!|VALUE!)|%|//|!)+")


def comment_text(line: str) -> str | None:
    """What a comment line says; None for any other line."""
    match = _COMMENT.match(line)
    return line[match.end() :] if match else None


def cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"\s#(\s.*|[a-z].*)?$", "", line)
    if separator == " ":
        line = re.sub(r"(?<=[\d.]) ([+-]) (?=[\d.][\w.+*^-]*(?:im|[ijI])\b)", r"\1", line)
        return [cell.strip('"') for cell in line.split()]
    found = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [cell.strip() for cell in found]


def number(cell: str) -> tuple[complex | float, str] | None:
    """The value, which is NaN for an empty cell, and the decimal mark if there is one. None if it is no number.

    A closing % is left to the caller, who knows the unit of the column.
    """
    text = (cell if cell.isascii() else plain(cell)).lower().removeprefix("'").removesuffix("%").rstrip()
    if text in _EMPTY:
        return math.nan, ""
    if "*" in text or "`" in text or "[" in text or text.endswith("im"):
        text = _from_other_languages(text)
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    elif text.endswith(("i", "j", "j)")):
        text = re.sub(r" ?\+?([+-]) ?| (?=[ij]$)", r"\1", text.strip("()"))
    if not _NUMBER.fullmatch(text):
        return None
    mark = "," if "," in text else "." if "." in text else ""
    text = text.replace(",", ".").replace("d", "e").replace("i", "j")
    return (complex(text) if text.endswith("j") else float(text)), mark


def _from_other_languages(text: str) -> str:
    """Julia's 1.0 + 2.0im, and Mathematica's 1.5*^-3 + 2.*I or Complex[1., 2.]."""
    text = re.sub(r"`[\d.]*", "", text).replace("*^", "e")
    return re.sub(r"(\* ?i|im)$", "j", re.sub(r"^complex\[(.*), ?(.*)]$", r"\1+\2j", text))


def count_numbers(row: list[str]) -> int:
    return sum(1 for cell in row if cell and number(cell) is not None)
