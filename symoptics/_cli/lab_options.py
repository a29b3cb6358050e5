"""The options for laboratory parameters, named like the keywords of `from_lab`.

A command takes them as `**laboratory`, with the `--set` values as `assignments`, and calls `derived_sweep`.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symoptics._base.errors import InputError, quoted
from symoptics._cli.options import Decorator, ModelOptions, read_profile, stacked, with_table_depth

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation
    from symoptics._experiment.data.measurement import Measurement
    from symoptics._experiment.lab.sweep import Sweep
    from symoptics._model.profiles.profile import Profile


def flag(keyword: str) -> str:
    return "--fluence" if keyword == "F" else "--" + keyword.replace("_", "-")


def lab_option(keyword: str, metavar: str, text: str, *aliases: str) -> Decorator:
    return click.option(flag(keyword), *aliases, keyword, metavar=metavar, help=text)


sample_options = stacked(
    lab_option("pump_depth", "LENGTH", 'The pump attenuation length, such as "220 nm".'),
    lab_option("angle", "ANGLE", 'The angle of incidence, such as "45 deg". Normal by default.'),
    lab_option("n1", "N", "The index of the incident medium; 1 by default."),
    lab_option("index", "N", "The equilibrium medium as a complex index,"),
    lab_option("eps", "N", "or as a permittivity,"),
    lab_option("material", "FILE", "or from a refractiveindex.info file, or a table of n and k,"),
    lab_option("sigma", "SIGMA", 'or as a conductivity, such as "240+350j S/cm",'),
    lab_option("eps_background", "N", "and the permittivity that it adds to."),
    lab_option("thickness", "LENGTH", "The medium is a film of this thickness,"),
    lab_option("substrate", "N|FILE", "on a half-space with this index or material; 1 by default."),
    click.option("--above", multiple=True, metavar="LAYER", help='A uniform layer in front: "2 um: 1.5". Repeatable.'),
    click.option("--below", multiple=True, metavar="LAYER", help="The same behind a film. It keeps its echoes."),
    click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="A shape parameter: f_sat=5."),
)

laboratory_options = stacked(
    lab_option("preset", "NAME", "A row of the paper's Table I, such as K3C60. Other options override it."),
    lab_option("frequency", "PROBE", 'THz, meV, cm^-1 or a wavelength: "1.58 THz", "0.5:3:200 THz".', "--wavelength"),
    sample_options,
    lab_option("delta_sigma", "SIGMA", "The excitation as a surface photoconductivity,"),
    lab_option("delta_eps", "N", "or as a surface change of permittivity,"),
    lab_option("chi_F", "CHI", 'or as a photosusceptibility, such as "50 (S/cm)/(mJ/cm^2)",'),
    lab_option("F", "FLUENCE", 'and the pump fluence, such as "3 mJ/cm^2".', "--F"),
    lab_option("F_sat", "FLUENCE", "Sets f_sat = F/F_sat."),
    lab_option("F_TPA", "FLUENCE", "Sets f_tpa = F/F_TPA. Negative for a saturable absorber."),
    lab_option("plasma_frequency", "RATE", "The excitation of a Drude metal with this plasma frequency,"),
    lab_option("gamma", "RATE", "whose scattering rate goes from this"),
    lab_option("gamma_sat", "RATE", "to this,"),
    lab_option("F_gamma", "FLUENCE", "and is half way at this fluence."),
)

file_options = stacked(
    click.option("--columns", metavar="NAMES", help='For a file with no header: "frequency (THz), r_ratio_re, ...".'),
    click.option(
        "--measured", type=click.Choice(["r", "t"]), help="Which to use, if the file has both or does not say."
    ),
    click.option(
        "--time-convention",
        type=click.Choice(["physics", "engineering", "engineering-ratio"]),
        default="physics",
        show_default=True,
        help="The file has exp(-iwt); or exp(+iwt), as NumPy's FFT does; or exp(+iwt) in its ratio alone.",
    ),
)

plot_option = click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw the results to this PNG, PDF or SVG file."
)


def assigned(assignments: Sequence[str]) -> dict[str, str]:
    """The text of each `--set NAME=VALUE`, by name."""
    values: dict[str, str] = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(f"--set takes NAME=VALUE, such as f_sat=5, not {quoted(assignment)}")
        if name in values:
            raise InputError(f"--set gives {quoted(name)} twice; for several values write '{name}=1, 3, 10'")
        values[name] = value
    return values


def single_values(typed: Mapping[str, str], profile: "Profile") -> dict[str, Any]:
    """The numbers of `assigned`, for a command that takes no ranges."""
    from symoptics._experiment.lab.settings import single
    from symoptics._experiment.lab.to_dimensionless import shape_values

    return {name: single(name, value) for name, value in shape_values(typed, profile.parameter_names).items()}


def derived_sweep(
    model: ModelOptions, profile: str, assignments: Sequence[str], laboratory: dict[str, Any]
) -> tuple["Derivation", "Sweep"]:
    """The derivation, and the points that the options describe. Their `inputs` are the keywords for `evaluate`."""
    from symoptics._experiment.lab.sweep import make_sweep

    read = read_profile(profile)
    sample = with_table_depth(laboratory, read)
    derivation = model.derive(read, sample)
    return derivation, make_sweep(derivation._profile, sample, assigned(assignments), flag)


def measurement(files: Sequence[Path], options: Mapping[str, Any]) -> "Measurement":
    """The files, read as the `sample_options` and `file_options` say."""
    from symoptics._experiment.data.reading import load

    sample = dict(options)
    columns, measured, convention = (sample.pop(name) for name in ("columns", "measured", "time_convention"))
    return load(files, sample, columns, measured, convention, flag)


def polarization_for(measurement: "Measurement", option: str) -> str:
    """The option if it was typed; else what the file states; else the option's default."""
    source = click.get_current_context().get_parameter_source("polarization")
    return (measurement._polarization or option) if source is click.core.ParameterSource.DEFAULT else option


def sources(options: Mapping[str, Any]) -> list[str]:
    """The texts among the sample's options that may name a file."""
    layers = [layer.partition(":")[2].strip() for side in ("above", "below") for layer in options[side]]
    return [text.partition(", k=")[0] for text in (options["material"], options["substrate"], *layers) if text]


def model_record(derivation: "Derivation") -> dict[str, str]:
    absorption = derivation._profile.absorption
    return {
        "profile": derivation.name,
        **({"absorption": absorption} if absorption else {}),
        "polarization": derivation.polarization,
    }
