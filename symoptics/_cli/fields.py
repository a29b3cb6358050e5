"""`symoptics fields`: how deep does the probe look?"""

from pathlib import Path
from typing import Any

import click

from symoptics._cli import lab_options as lab
from symoptics._cli.options import TABLE_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options
from symoptics._printing.figures import drawing, save

_ROWS_ON_SCREEN, _ROWS = 21, 201


@click.command("fields")
@click.argument("profile")
@model_options
@lab.laboratory_options
@click.option("--depth", metavar="LENGTHS", help='Such as "0:500:51 nm". By default the film, or five pump depths.')
@lab.plot_option
@output_options(*TABLE_FORMATS)
def command(
    profile: str,
    model: ModelOptions,
    assignments: tuple[str, ...],
    depth: str | None,
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
    **laboratory: Any,
) -> None:
    """List the shape, |E|^2 and the probe's absorption against depth.

    The laboratory parameters are those of `symoptics evaluate`. |E|^2 is relative to that of the incident wave, and the
    absorption is the share of its power that is lost in each nanometre.
    """
    format_name = chosen_format(format_name, output, TABLE_FORMATS, profile, *lab.sources(laboratory), plot=plot)
    from symoptics._cli.fields_output import field_table

    derivation, points = lab.derived_sweep(model, profile, assignments, laboratory)
    table = field_table(derivation, points, depth, _ROWS if format_name in ("csv", "json") else _ROWS_ON_SCREEN)
    if format_name not in ("csv", "json"):
        table = table.only({column.name for column in table.columns} - {"x", "U", "V"})
    if plot is not None:
        with drawing():
            from symoptics._experiment.plots.depth_fields import draw_fields

            save(draw_fields(field_table(derivation, points, depth, _ROWS), points), plot)
    deliver(table.render(format_name), output)
