"""`symoptics evaluate`: the optical coefficients for laboratory parameters."""

from pathlib import Path
from typing import Any

import click

from symoptics._base.errors import InputError, VerificationError
from symoptics._cli.lab_options import derived_sweep, laboratory_options, plot_option, sources
from symoptics._cli.options import TABLE_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options
from symoptics._printing.figures import drawing, save


@click.command("evaluate")
@click.argument("profile")
@model_options
@laboratory_options
@click.option("--explain", is_flag=True, help="Also print the derived solution, and compare the numbers with mpmath.")
@plot_option
@output_options(*TABLE_FORMATS)
def command(
    profile: str,
    model: ModelOptions,
    assignments: tuple[str, ...],
    explain: bool,
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
    **laboratory: Any,
) -> None:
    """Compute r, t and Sigma for laboratory parameters.

    Any value may be a range, START:STOP:COUNT, or a list, "1, 3, 10", followed by its unit. Several of them give
    every combination, with the longest varying fastest.
    """
    format_name = chosen_format(format_name, output, TABLE_FORMATS, profile, *sources(laboratory), plot=plot)
    if explain and format_name != "text":
        raise InputError(f"--explain writes text, not {format_name}")
    from symoptics._cli.evaluate_output import coefficient_table, explanation, render

    derivation, points = derived_sweep(model, profile, assignments, laboratory)
    result = derivation.evaluate(**points.inputs)
    table = coefficient_table(derivation, points, result)
    if explain:
        text, agrees = explanation(derivation, points, result, table)
    else:
        text, agrees = render(table, points, format_name), True
    if plot is not None:
        with drawing():
            from symoptics._experiment.plots.coefficient_sweep import draw_coefficients

            save(draw_coefficients(table, points), plot)
    deliver(text, output)
    if not agrees:
        raise VerificationError("the compiled evaluator and mpmath differ by more than the estimated error allows")
