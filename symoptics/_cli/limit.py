"""`symoptics limit`: a limiting form of the solution, with its steps and its conditions."""

import json
from pathlib import Path

import click

from symoptics._base.errors import InputError, VerificationError
from symoptics._cli.latex_options import check_typesetting, deliver_report, typeset_options
from symoptics._cli.options import REPORT_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options


@click.command("limit")
@click.argument("profile")
@click.argument("regime")
@click.option("--terms", type=int, default=1, show_default=True, help="Non-vanishing orders of Sigma, at most 12.")
@model_options
@click.option("--verify", is_flag=True, help="First measure the order of convergence against the exact solution.")
@click.option("--then", metavar="REGIME", help="Take this limit of the form, with the same number of terms.")
@click.option("--inverse", is_flag=True, help="Only deps as a formula in Sigma; in the laboratory notation, Δσ_s.")
@typeset_options
@output_options(*REPORT_FORMATS)
def command(
    profile: str,
    regime: str,
    terms: int,
    model: ModelOptions,
    verify: bool,
    then: str | None,
    inverse: bool,
    quantity: str | None,
    notation: str,
    layout: str | None,
    narrow: bool,
    output: Path | None,
    format_name: str | None,
) -> None:
    """Derive a limiting form, step by step.

    REGIME is weak, long_wavelength, thin_film, bulk, high_photoconductivity, low_fluence, high_fluence or
    deep_saturation; or a scaling such as kappa=1,deps=-1, which multiplies each named input by that power of a small
    parameter.
    """
    format_name = chosen_format(format_name, output, REPORT_FORMATS, profile)
    check_typesetting(format_name, output, layout, narrow)
    from symoptics._printing.as_json import limiting_record

    if inverse and quantity is not None:
        raise InputError("--inverse is a quantity of its own: leave out --quantity")
    quantity = "inverse" if inverse else quantity
    form = model.derive(profile).limit(regime, terms)
    form = form if then is None else form.limit(then, terms)
    if verify:
        convergence = form.verify()
        if not convergence.passed:
            raise VerificationError(str(convergence))
        click.echo(str(convergence), err=True)
    if format_name == "json":
        deliver(json.dumps(limiting_record(form._expansion, form._report, quantity, notation), indent=2), output)
    else:
        deliver_report(form._report, format_name, output, quantity, notation, layout, narrow)
