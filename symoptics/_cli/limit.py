"""`symoptics limit`: a limiting form of the solution, with its steps and its conditions."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symoptics._base.errors import VerificationError, unknown
from symoptics._cli.common import chosen_format, deliver, model_options, output_options
from symoptics._cli.typeset import check_typesetting, deliver_report, typeset_options

if TYPE_CHECKING:
    from symoptics._api.form import Form

FORMATS = ("text", "latex", "json")


@click.command("limit")
@click.argument("profile")
@click.argument("regime")
@click.option("--terms", type=int, default=1, show_default=True, help="Non-vanishing orders of Sigma, at most 12.")
@model_options
@click.option("--verify", is_flag=True, help="First measure the order of convergence against the exact solution.")
@typeset_options
@output_options(*FORMATS)
def command(
    profile: str,
    regime: str,
    terms: int,
    polarization: str,
    absorption: str | None,
    verify: bool,
    quantity: str | None,
    notation: str,
    layout: str | None,
    narrow: bool,
    output: Path | None,
    format_name: str | None,
) -> None:
    """Derive a limiting form, step by step.

    REGIME is weak, long_wavelength, thin_film, bulk, high_photoconductivity or deep_saturation; or a scaling such as
    kappa=1,deps=-1, which multiplies each named input by that power of a small parameter.
    """
    format_name = chosen_format(format_name, output, FORMATS)
    check_typesetting(format_name, output, layout, narrow)
    from symoptics._api.derivation import derive

    form = derive(profile, polarization=polarization, absorption=absorption).limit(regime, terms)
    if verify:
        convergence = form.verify()
        if not convergence.passed:
            raise VerificationError(str(convergence))
        click.echo(str(convergence), err=True)
    if format_name == "json":
        deliver(json.dumps(_record(form, quantity, notation), indent=2), output)
    else:
        deliver_report(form._report, format_name, output, quantity, notation, layout, narrow)


def _record(form: "Form", quantity: str | None, notation: str) -> dict[str, Any]:
    """Each formula is given in SymPy's plain text and in LaTeX."""
    from symoptics._display.latex import formula
    from symoptics._symbolic.notation import rewrite

    expansion = form._expansion
    profile = expansion.profile

    def written(expression: Any) -> dict[str, str]:
        expression = rewrite(expression, notation, profile.parameters)
        return {"sympy": str(expression), "latex": formula(expression)}

    if quantity is not None and quantity not in expansion.results:
        raise unknown("quantity", quantity, expansion.results)
    return {
        "profile": profile.name,
        "absorption": profile.absorption,
        "polarization": expansion.polarization,
        "parameters": list(profile.parameter_names),
        "regime": form.regime,
        "notation": notation,
        "definitions": {str(name): written(value) for name, value in form.definitions.items()},
        "terms": [written(term / expansion.denominator) for term in expansion.terms],
        "results": {name: written(value) for name, value in expansion.results.items() if quantity in (None, name)},
        "conditions": [{**written(c.relation), "strong": c.strong, "phrase": c.phrase} for c in form.conditions],
    }
