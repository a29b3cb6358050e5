"""A table of results with the settings that made it, as text, CSV, JSON or LaTeX."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.version import __version__


@dataclass(frozen=True)
class Column:
    name: str
    values: NDArray[Any]
    unit: str = ""

    def heading(self, suffix: str = "") -> str:
        return f"{self.name}{suffix} ({self.unit})" if self.unit else self.name + suffix

    def parts(self) -> Iterator[tuple[str, list[Any]]]:
        """Stored formats have no complex numbers: a complex column is written as two."""
        if self.values.dtype.kind == "c":
            missing = ~np.isfinite(self.values)
            yield self.heading("_re"), np.where(missing, np.nan, self.values.real).tolist()
            yield self.heading("_im"), np.where(missing, np.nan, self.values.imag).tolist()
        else:
            yield self.heading(), self.values.tolist()


@dataclass(frozen=True)
class Table:
    settings: Mapping[str, str]
    columns: Sequence[Column]

    def only(self, names: Collection[str]) -> "Table":
        return Table(self.settings, [column for column in self.columns if column.name in names])

    def render(self, format_name: str) -> str:
        return getattr(self, format_name)()

    def text(self) -> str:
        cells = [[column.heading(), *(readable(value) for value in column.values.tolist())] for column in self.columns]
        widths = [max(map(len, column)) for column in cells]
        sides = [str.ljust if column.values.dtype.kind in "UO" else str.rjust for column in self.columns]
        return "".join(
            "  ".join(side(cell, width) for cell, width, side in zip(row, widths, sides, strict=True)).rstrip() + "\n"
            for row in zip(*cells, strict=True)
        )

    def csv(self) -> str:
        out = io.StringIO()
        out.writelines(f"# {line}\n" for line in self._record())
        parts = dict(part for column in self.columns for part in column.parts())
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(parts)
        writer.writerows(zip(*parts.values(), strict=True))
        return out.getvalue()

    def json(self, **leading: Any) -> str:
        parts = dict(part for column in self.columns for part in column.parts())
        document = {**leading, "symoptics": __version__, "settings": self.settings, "columns": parts}
        return json.dumps(_without_nan(document), indent=1, allow_nan=False)

    def latex(self, notes: Sequence[str] = ()) -> str:
        """A whole document, on a page wide enough for the table. The notes stand above it."""
        rows = zip(*([_latex_cell(value) for value in column.values.tolist()] for column in self.columns), strict=True)
        width = 3 + 0.2 * max(map(len, self.text().splitlines())) + 0.3 * len(self.columns)
        return "\n".join(
            [
                *(f"% {line}".encode("ascii", "backslashreplace").decode() for line in self._record()),
                r"\documentclass{article}",
                rf"\usepackage[paperwidth={max(width, 21):.0f}cm,paperheight=29.7cm,margin=1.5cm]{{geometry}}",
                r"\usepackage{longtable}",
                r"\begin{document}",
                r"\small",
                *(rf"\noindent{_latex_text(note)}\par" for note in notes),
                rf"\begin{{longtable}}{{{'r' * len(self.columns)}}}",
                r"\hline",
                " & ".join(_latex_text(column.heading()) for column in self.columns) + r" \\ \hline \endhead",
                *(" & ".join(row) + r" \\" for row in rows),
                r"\hline",
                r"\end{longtable}",
                r"\end{document}",
            ]
        )

    def _record(self) -> Iterator[str]:
        """One line a setting. Nothing in it can end a comment, open a quoted cell or start a spreadsheet formula."""
        for name, value in {"symoptics": __version__, **self.settings}.items():
            line = "".join(c if c.isprintable() else " " for c in f"{name}: {value}").replace('"', "'")
            yield re.sub(r"([,;])(?=[=+\-@])", r"\1 ", line).replace("^^", "^ ^")


def readable(value: Any, digits: int = 6) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, complex):
        return f"{value.real:.{digits}g}{value.imag:+.{digits}g}j" if np.isfinite(value) else "nan"
    return f"{value:.{digits}g}"


def _without_nan(item: Any) -> Any:
    if isinstance(item, Mapping):
        return {key: _without_nan(value) for key, value in item.items()}
    if isinstance(item, list):
        return [_without_nan(value) for value in item]
    return None if isinstance(item, float) and not np.isfinite(item) else item


def _latex_text(text: str) -> str:
    escaped = (c if c.isalnum() or c in " ()/.,=+-:;" else f"\\symbol{{{ord(c)}}}" for c in ascii(text)[1:-1])
    return rf"\texttt{{{''.join(escaped)}}}"


def _latex_cell(value: Any) -> str:
    if isinstance(value, str):
        return _latex_text(value)
    if not np.isfinite(value):
        return "---"
    number = re.sub(r"e([+-]\d+)", lambda power: rf"{{\times}}10^{{{int(power[1])}}}", readable(value))
    return "$" + number.replace("j", r"\,i") + "$"
