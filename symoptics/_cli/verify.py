"""`symoptics verify`: the closed form and the compiled evaluator against an integration of Maxwell's system."""

import json
import math
from pathlib import Path
from typing import Any

import click

from symoptics._base.errors import InputError, VerificationError
from symoptics._cli.lab_options import assigned, single_values
from symoptics._cli.options import ModelOptions, chosen_format, deliver, model_options, output_options
from symoptics._printing.spreadsheet import csv_text

FORMATS = ("text", "json", "csv")


@click.command("verify")
@click.argument("profile", required=False)
@model_options
@click.option("--samples", type=int, default=8, show_default=True, help="Points for each profile; half are hard.")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Fix a shape parameter.")
@output_options(*FORMATS)
def command(
    profile: str | None,
    model: ModelOptions,
    samples: int,
    seed: int,
    assignments: tuple[str, ...],
    output: Path | None,
    format_name: str | None,
) -> None:
    """Check a solution against Maxwell's equations, on seeded samples.

    Without PROFILE, it checks each built-in profile. The exit status is 1 if a check fails.
    """
    format_name = chosen_format(format_name, output, FORMATS, profile)
    if profile is None and (assignments or model.absorption):
        raise InputError("--set and --absorption need a PROFILE")
    typed = assigned(assignments)
    from symoptics._model.profiles.profile import NAMES

    results = {}
    for name in NAMES if profile is None else (profile,):
        derivation = model.derive(name)
        fixed = single_values(typed, derivation._profile)
        results[derivation.name] = derivation.verify(samples=samples, seed=seed, parameters=fixed)
    deliver(_written(results, model.polarization, format_name), output)
    if failed := [name for name, result in results.items() if not result.passed]:
        raise VerificationError(f"verification failed for {', '.join(failed)}")


def _written(results: dict[str, Any], polarization: str, format_name: str) -> str:
    if format_name == "text":
        return "\n".join(f"{name}, {polarization} polarization, {result!r}" for name, result in results.items())
    rows: list[dict[str, Any]] = [
        {"profile": name, "polarization": polarization, "route": entry.route, "passed": entry.passed}
        | {"quantity": entry.quantity, "error": entry.error if math.isfinite(entry.error) else None}
        | {"tolerance": entry.tolerance, "sample": entry.sample}
        | {"inputs": {key: f"{value:.12g}" for key, value in entry.inputs.items()}}
        for name, result in results.items()
        for entry in result.worst
    ]
    if format_name == "json":
        return json.dumps({"passed": all(results.values()), "worst": rows}, indent=2)
    flat = (row | {"inputs": " ".join(map("=".join, row["inputs"].items()))} for row in rows)
    return csv_text(rows[0], (row.values() for row in flat))
