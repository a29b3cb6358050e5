"""`symoptics export`: a stand-alone function in another language, checked by running it."""

from pathlib import Path

import click

from symoptics._base.errors import InputError
from symoptics._cli.options import ModelOptions, model_options


@click.command("export")
@click.argument("profile")
@click.option(
    "--language", required=True, type=click.Choice(["python", "c", "fortran", "matlab"], case_sensitive=False)
)
@click.option(
    "-o", "--output", "folder", default=".", type=click.Path(path_type=Path), help="The folder; by default, this one."
)
@click.option("--name", help="Of the function and its files; by default, made from the profile's name.")
@click.option("--limit", "regime", metavar="REGIME", help="Export this limiting form, not the exact solution.")
@click.option("--terms", type=int, help="Non-vanishing orders of Sigma in the limiting form; by default, 1.")
@model_options
@click.option("--force", is_flag=True, help="Overwrite files that symoptics did not write, or that were edited.")
def command(
    profile: str,
    language: str,
    folder: Path,
    name: str | None,
    regime: str | None,
    terms: int | None,
    model: ModelOptions,
    force: bool,
) -> None:
    """Write a function in Python, C, Fortran or MATLAB.

    The function is compiled and run against mpmath first, and is not written if it fails. A self-test and a report go
    beside it. If the compiler, or Octave, is not installed, the files are written and marked "not run".
    """
    if terms is not None and regime is None:
        raise InputError("--terms belongs to a limiting form: give --limit REGIME too")

    derivation = model.derive(profile)
    subject = derivation if regime is None else derivation.limit(regime, 1 if terms is None else terms)
    done = subject.export(language, folder, name=name, force=force)
    for file in done.files:
        click.echo(file)
    if done.verified:
        click.echo(str(done), err=True)
