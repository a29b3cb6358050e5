"""The options and the output that `derive` and `limit` share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from symoptics._base.errors import InputError
from symoptics._base.files import write_atomically
from symoptics._cli.options import deliver, stacked

if TYPE_CHECKING:
    from symoptics._printing.report import Report

typeset_options = stacked(
    click.option("--quantity", metavar="NAME", help="Only this one, such as Sigma, r or dt_over_t."),
    click.option(
        "--notation", type=click.Choice(["dimensionless", "laboratory"]), default="dimensionless", show_default=True
    ),
    click.option(
        "--layout",
        type=click.Choice(["formula", "expression", "fragment", "document"]),
        help="Of LaTeX. By default a file is a document, and the screen gets a fragment, or one quantity's formula.",
    ),
    click.option("--narrow", is_flag=True, help="Break LaTeX equations for a two-column journal."),
)


def check_typesetting(format_name: str, output: Path | None, layout: str | None, narrow: bool) -> None:
    """Call it before any long work."""
    if format_name != "latex" and (layout or narrow):
        raise InputError(f"--{'layout' if layout else 'narrow'} applies to LaTeX: add --format latex, or -o NAME.tex")
    if _is_pdf(output):
        if format_name != "latex" or layout not in (None, "document"):
            raise InputError("a PDF is made from a whole LaTeX document: leave out --format and --layout")
        from symoptics._printing.pdf import require_pdflatex

        require_pdflatex()


def deliver_report(
    report: "Report",
    format_name: str,
    output: Path | None,
    quantity: str | None,
    notation: str,
    layout: str | None,
    narrow: bool,
) -> None:
    """As text, as LaTeX, or as a PDF if the output's name says so."""
    if format_name == "text":
        return deliver(report.text(quantity, notation), output)
    source = report.latex(quantity, layout or ("document" if output else None), notation, narrow)
    if output is None or not _is_pdf(output):
        return deliver(source, output)
    from symoptics._printing.pdf import compiled

    return write_atomically(output, compiled(source)[0])


def _is_pdf(output: Path | None) -> bool:
    return output is not None and output.suffix.lower() == ".pdf"
