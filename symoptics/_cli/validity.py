"""`symoptics validity`: which approximation may I use?"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symoptics._cli.lab_options import derived_sweep, laboratory_options, model_record, plot_option, sources
from symoptics._cli.options import TABLE_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation
    from symoptics._api.validity import Validity
    from symoptics._experiment.lab.sweep import Sweep
    from symoptics._printing.tables import Table


@click.command("validity")
@click.argument("profile")
@model_options
@laboratory_options
@click.option("--tolerance", type=float, default=0.01, show_default=True, help="The relative error allowed in Sigma.")
@click.option("--terms", type=int, default=2, show_default=True, help="Try each form with up to this many terms.")
@click.option("--regime", "regimes", multiple=True, help="Try this regime or scaling; by default, each named one.")
@plot_option
@output_options(*TABLE_FORMATS)
def command(
    profile: str,
    model: ModelOptions,
    assignments: tuple[str, ...],
    tolerance: float,
    terms: int,
    regimes: tuple[str, ...],
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
    **laboratory: Any,
) -> None:
    """List the limiting forms with their actual errors.

    The laboratory parameters are those of `symoptics evaluate`, ranges included. With --plot, it draws a map of where
    each form is within the tolerance, over |nu| and |xi_0|.
    """
    format_name = chosen_format(format_name, output, TABLE_FORMATS, profile, *sources(laboratory), plot=plot)
    from symoptics._api.validity import named_forms, read_tolerance
    from symoptics._limits.regimes import read_terms

    tolerance, terms = read_tolerance(tolerance), read_terms(terms)
    derivation, points = derived_sweep(model, profile, assignments, laboratory)
    chosen = [derivation.limit(regime, count) for regime in regimes for count in range(1, terms + 1)]
    validity = derivation.validity(*(chosen or named_forms(derivation, terms)), **points.inputs)
    holding = validity.holding(tolerance)
    if format_name == "text":
        advice = "No form is within the tolerance: use the exact solution, from `symoptics evaluate`."
        if holding:
            advice = f"The simplest form that holds is {holding[0][0]}, with --terms {holding[0][1]}."
        text = f"{validity._text(tolerance)}\n\n{advice}"
    else:
        text = _table(derivation, points, validity).render(format_name)
    if plot is not None:
        from symoptics._printing.figures import save

        save(validity.map(tolerance), plot)
    deliver(text, output)


def _table(derivation: "Derivation", points: "Sweep", validity: "Validity") -> "Table":
    """A row for each form at each point."""
    import numpy as np

    from symoptics._printing.tables import Column, Table

    errors, count = validity.errors, validity._nu.size
    places = [*points.axes, Column("abs_nu", validity._nu), Column("abs_xi_0", validity._xi)]
    columns = [
        *(Column(column.name, np.repeat(column.values, len(errors)), column.unit) for column in places),
        Column("regime", np.tile([regime for regime, _ in errors], count)),
        Column("terms", np.tile([terms for _, terms in errors], count)),
        Column("error", np.transpose(list(errors.values())).ravel()),
    ]
    return Table(model_record(derivation) | points.record, columns)
