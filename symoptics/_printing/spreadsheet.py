"""CSV in which users' text stays text: a spreadsheet runs any cell that begins like a formula."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any


def csv_text(headings: Iterable[str], rows: Iterable[Iterable[Any]], comments: Iterable[str] = ()) -> str:
    """Numbers keep every digit. The comments stand first, one a line."""
    out = io.StringIO()
    out.writelines(f"# {comment_line(comment)}\n" for comment in comments)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, headings))
    writer.writerows(map(_inert, row) for row in rows)
    return out.getvalue()


def comment_line(text: str) -> str:
    """Nothing in it can end a comment, in CSV or in TeX, open a quoted cell or start a formula."""
    line = "".join(c if c.isprintable() else " " for c in text).replace('"', "'")
    return re.sub(r"([,;])(?=[=+\-@])", r"\1 ", line).replace("^^", "^ ^")


def _inert(cell: Any) -> Any:
    return f" {cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell
