"""A formula as a row of pieces, and its division into lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

# What it costs to start a line at each kind of place. One line more costs 10.
AT_RELATION, AT_SIGN, AT_COMMA, AT_FACTOR, IN_WORD = 0, 1, 3, 7, 60
_INSIDE_BRACKETS, _INSIDE_SMALL_ONES = 8, 20
_LINE, _OVERFLOW = 10, 1000


@dataclass(frozen=True)
class Piece:
    code: str
    cost: float | None = None
    """Of starting a line here; None if no line may."""
    lead: str = ""
    """What such a line starts with, such as ×."""
    nesting: int = 0
    """How many brackets deep its contents go."""


Row = list[Piece]


def joined(row: Sequence[Piece]) -> str:
    return "".join(piece.code for piece in row)


def whole(code: str, *contents: Row) -> Row:
    """One piece that cannot be broken."""
    return [Piece(code, nesting=max((piece.nesting for row in contents for piece in row), default=0))]


def deeper(row: Row) -> Row:
    """Inside brackets a break costs more, and much more if they hold little."""
    extra = _INSIDE_BRACKETS + _INSIDE_SMALL_ONES * (len(row) < 8)
    return [piece if piece.cost is None else replace(piece, cost=piece.cost + extra) for piece in row]


def broken(row: Row, measure: Callable[[str], float], first: float, later: float) -> list[str]:
    """The cheapest lines that fit: the first into the width `first`, and the others into `later`."""
    edges = [0.0, *accumulate(measure(piece.code) for piece in row)]
    if edges[-1] <= first:
        return [joined(row)]
    starts = [0, *(index for index, piece in enumerate(row) if index and piece.cost is not None), len(row)]
    best = [(0.0, 0)]
    for stop in range(1, len(starts)):
        options: list[tuple[float, int]] = []
        for start in reversed(range(stop)):
            head = row[starts[start]]
            used = edges[starts[stop]] - edges[starts[start]] + (measure(head.lead) if start else 0)
            spare = 1 - used / (later if start else first)
            if spare < 0 and options:
                break
            shape = _OVERFLOW * -spare + _LINE if spare < 0 else 3 * spare**2
            options.append((best[start][0] + _LINE + (head.cost or 0) + shape, start))
        best.append(min(options))
    lines, stop = [], len(starts) - 1
    while stop:
        start = best[stop][1]
        lines.append((row[starts[start]].lead if start else "") + joined(row[starts[start] : starts[stop]]))
        stop = start
    return lines[::-1]
