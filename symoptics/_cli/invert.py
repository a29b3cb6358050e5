"""`symoptics invert`: the surface photoconductivity from a measured spectrum."""

from pathlib import Path
from typing import Any

import click

from symoptics._base.errors import InputError
from symoptics._cli import lab_options as lab
from symoptics._cli.options import (
    TABLE_FORMATS,
    ModelOptions,
    chosen_format,
    deliver,
    model_options,
    output_options,
    read_profile,
    with_table_depth,
)
from symoptics._printing.figures import drawing, save


@click.command("invert")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--profile", "profiles", required=True, multiple=True, metavar="PROFILE", help="Repeat it to compare.")
@model_options
@lab.sample_options
@lab.lab_option("F_sat", "FLUENCE", "Sets f_sat = F/F_sat in each row.")
@lab.lab_option("F_TPA", "FLUENCE", "Sets f_tpa = F/F_TPA in each row.")
@lab.lab_option("F", "FLUENCE", "The pump fluence F, if the file has no such column.", "--F")
@lab.file_options
@lab.plot_option
@output_options(*TABLE_FORMATS)
def command(
    files: tuple[Path, ...],
    profiles: tuple[str, ...],
    model: ModelOptions,
    assignments: tuple[str, ...],
    F: str | None,
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
    **options: Any,
) -> None:
    """Find the surface photoconductivity from measured r or t.

    FILE has a frequency column, and r_ratio, t_ratio, dr_over_r or dt_over_t as _re and _im or as _amplitude and
    _phase. Several profiles, or a list such as --set "f_sat=1, 3, 10", give a result each, and their spread.
    Each fluence and each delay is inverted on its own.
    """
    format_name = chosen_format(format_name, output, TABLE_FORMATS, *files, *profiles, *lab.sources(options), plot=plot)
    scales = {name: text for name in ("F_sat", "F_TPA") if (text := options.pop(name)) is not None}
    from symoptics._experiment.inversion.compare_profiles import compare, make_models, render_comparison
    from symoptics._experiment.inversion.fluence_ratios import pump_fluence
    from symoptics._model.profiles.profile import ALL_NAMES

    if F is not None and not scales:
        raise InputError("--fluence has no effect without --F-sat or --F-TPA")
    read = [read_profile(profile) for profile in profiles]
    if not any(isinstance(profile, str) for profile in read):
        options = with_table_depth(options, read[0])
    measurement = lab.measurement(files, options)
    options["pump_depth"], film = measurement._record.get("pump_depth"), "thickness" in measurement.inputs
    polarization = lab.polarization_for(measurement, model.polarization)
    # Built-in profiles may stand beside a response law, which --absorption is then meant for.
    laws = [name for name in read if isinstance(name, str) and name not in ALL_NAMES] or read
    forwards = [
        model.derive(
            name,
            options,
            polarization=polarization,
            film=film or model.film,
            absorption=model.absorption if any(name is law for law in laws) else None,
        )._forward
        for name in read
    ]
    fluence = pump_fluence(measurement, F, lab.flag)
    comparison = compare(measurement, make_models(forwards, lab.assigned(assignments), scales, fluence, lab.flag))
    record = {"polarization": polarization, "absorption": model.absorption, "F": F}
    text = render_comparison(comparison, {name: value for name, value in record.items() if value}, format_name)
    if plot is not None:
        with drawing():
            from symoptics._experiment.plots.photoconductivity import draw_inversion

            save(draw_inversion(comparison), plot)
    deliver(text, output)
