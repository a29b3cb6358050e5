"""`symoptics derive`: the exact solution for a profile, step by step."""

import json
from pathlib import Path

import click

from symoptics._cli.latex_options import check_typesetting, deliver_report, typeset_options
from symoptics._cli.options import REPORT_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options


@click.command("derive")
@click.argument("profile")
@model_options
@typeset_options
@output_options(*REPORT_FORMATS)
def command(
    profile: str,
    model: ModelOptions,
    quantity: str | None,
    notation: str,
    layout: str | None,
    narrow: bool,
    output: Path | None,
    format_name: str | None,
) -> None:
    """Derive the exact solution for a profile, step by step.

    With -o NAME.tex it is a LaTeX document, and with -o NAME.pdf that document is compiled.
    """
    format_name = chosen_format(format_name, output, REPORT_FORMATS, profile)
    check_typesetting(format_name, output, layout, narrow)
    from symoptics._printing.as_json import exact_record

    derivation = model.derive(profile)
    if format_name == "json":
        record = exact_record(derivation._solution, derivation._report, quantity, notation)
        deliver(json.dumps(record, indent=2), output)
    else:
        deliver_report(derivation._report, format_name, output, quantity, notation, layout, narrow)
