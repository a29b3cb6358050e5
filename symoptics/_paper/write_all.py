"""Everything that `symoptics paper` writes."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from matplotlib.figure import Figure

from symoptics._base.delivery import deliver, require_room
from symoptics._base.progress import counter
from symoptics._base.warning import warn
from symoptics._paper import audit_text, document, figure_4, figures_1_2
from symoptics._paper.audit import claims
from symoptics._paper.claims import Finding, judge
from symoptics._paper.table_1 import COLUMNS, Cell, recomputed
from symoptics._printing import pdf, text
from symoptics._printing.figures import rendered
from symoptics._printing.spreadsheet import csv_text

FIGURES: dict[str, Callable[[], Figure]] = {
    "figure_1": figures_1_2.figure_1,
    "figure_2": figures_1_2.figure_2,
    "figure_4": figure_4.figure_4,
    "figure_4_nonlinear": figure_4.nonlinear_figure,
}
AUDIT, TABLE, SOURCE, TYPESET = "audit.txt", "table_1.csv", "rederived.tex", "rederived.pdf"
_FORMATS = ("png", "pdf")

Item = TypeVar("Item")
Result = TypeVar("Result")


def write_edition(folder: Path, force: bool) -> str:
    """Returns a summary. Nothing is replaced until all is computed."""
    typeset = shutil.which("pdflatex") is not None
    pictures = [f"{name}.{kind}" for name in FIGURES for kind in _FORMATS]
    require_room(folder, [AUDIT, TABLE, SOURCE, *pictures, *[TYPESET] * typeset], force)

    findings = _each("checking equations", judge, claims())
    table = recomputed()
    figures = {name: content for made in _each("drawing figures", _drawn, list(FIGURES)) for name, content in made}
    sections = _each("deriving", _sections, document.DERIVATIONS)
    source = document.document(findings, table, sections)
    texts = {AUDIT: _audit_text(findings), TABLE: _table_csv(table), SOURCE: source}
    deliver(folder, {name: content.encode() for name, content in texts.items()} | figures, force)
    if typeset:
        deliver(folder, {TYPESET: pdf.compiled(source, passes=3, figures=figures)[0]}, force)
    else:
        warn(f"pdflatex is not installed, so {SOURCE} was not typeset")

    corrected = dict.fromkeys(finding.claim.place for finding in findings if finding.verdict == "corrected")
    cells = [cell for row in table.values() for cell in row.values() if cell.computed is not None]
    return "\n".join(
        [
            f"{audit_text.PAPER}, as in its arXiv source",
            audit_text.tally(findings),
            f"corrected: {', '.join(corrected)}",
            f"Table I: {sum(not cell.differs for cell in cells)} of {len(cells)} cells follow from their row",
            f"read {folder / (TYPESET if typeset else AUDIT)}",
        ]
    )


def _each(label: str, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    show, results = counter(label), []
    for item in items:
        results.append(work(item))
        show(len(results), len(items))
    return results


def _drawn(name: str) -> list[tuple[str, bytes]]:
    figure = FIGURES[name]()
    return [(f"{name}.{kind}", rendered(figure, kind)) for kind in _FORMATS]


def _sections(model: tuple[str, str]) -> str:
    profile, polarization = model
    return document.derivation(profile, polarization) + (
        document.limiting_forms(profile) if polarization == "s" else ""
    )


def _audit_text(findings: Sequence[Finding]) -> str:
    rows = (f"{finding.claim.place:>8}  {finding.verdict:<9}  {finding.claim.topic}" for finding in findings)
    listing = "\n".join([f"{'Eq.':>8}  verdict    what it gives", *rows])
    return (
        "\n\n".join([text.page(audit_text.method(findings)), listing, text.page(audit_text.details(findings))]) + "\n"
    )


def _table_csv(table: Mapping[str, Mapping[str, Cell]]) -> str:
    units = {column: " (um)" * column.startswith("delta") for column in COLUMNS}
    headings = (f"{column}_{kind}{units[column]}" for column in COLUMNS for kind in ("printed", "computed"))
    rows = []
    for name, cells in table.items():
        pairs = ((cell.printed, "" if cell.computed is None else f"{cell.computed:.4g}") for cell in cells.values())
        differing = " ".join(column for column, cell in cells.items() if cell.differs)
        rows.append([name, *(entry for pair in pairs for entry in pair), differing])
    return csv_text(["preset", *headings, "differs"], rows)
