"""`symoptics fit`: the characteristic fluences and the photosusceptibility from a fluence series."""

from pathlib import Path
from typing import Any

import click

from symoptics._base.warning import warn
from symoptics._cli import lab_options as lab
from symoptics._cli.options import TABLE_FORMATS, ModelOptions, chosen_format, deliver, model_options, output_options
from symoptics._printing.figures import drawing, save


@click.command("fit")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--profile",
    "profiles",
    required=True,
    multiple=True,
    metavar="PROFILE",
    help="A built-in profile, or a response law.",
)
@model_options
@lab.sample_options
@lab.lab_option("F_sat", "FLUENCE", "Hold F_sat at this value.")
@lab.lab_option("F_TPA", "FLUENCE", "Hold F_TPA at this value.")
@lab.file_options
@lab.plot_option
@output_options(*TABLE_FORMATS)
def command(
    files: tuple[Path, ...],
    profiles: tuple[str, ...],
    model: ModelOptions,
    assignments: tuple[str, ...],
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
    **options: Any,
) -> None:
    """Fit F_sat, F_TPA and chi_F to a fluence series.

    FILE is as for invert, with a fluence column too; several files are read as one.
    F_sat and F_TPA are shared by all frequencies, and the complex chi_F is free at each. No starting values are needed.
    """
    *others, profile = profiles
    if others:
        warn("only the last --profile is fitted: run fit once for each, and compare their chi-squared")
    format_name = chosen_format(format_name, output, TABLE_FORMATS, *files, profile, *lab.sources(options), plot=plot)
    held = {name: text for name in ("F_sat", "F_TPA") if (text := options.pop(name)) is not None}
    from symoptics._experiment.fit.fluence_series import fit_series
    from symoptics._experiment.fit.summary import render_fit
    from symoptics._experiment.lab.sweep import recorded

    measurement = lab.measurement(files, options)
    polarization = lab.polarization_for(measurement, model.polarization)
    derivation = model.derive(
        profile, options, polarization=polarization, film=model.film or "thickness" in measurement.inputs
    )
    typed = lab.assigned(assignments)
    parameters = lab.single_values(typed, derivation._profile)
    result = fit_series(derivation._forward, measurement, held, parameters, lab.flag)
    record = lab.model_record(derivation) | recorded(typed) | {f"held_{name}": text for name, text in held.items()}
    text = render_fit(result, record | measurement._record, format_name)
    if plot is not None:
        with drawing():
            from symoptics._experiment.plots.fluence_fit import draw_fit

            save(draw_fit(derivation.name, measurement, result), plot)
    deliver(text, output)
