"""Joins the exporter to the references against which an export is checked."""

import cmath
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symoptics._base.errors import ComputationError, InputError, SymopticsWarning, quoted
from symoptics._base.inputs import complete
from symoptics._base.results import Coefficients
from symoptics._export.exact import exact_subject
from symoptics._export.exporter import Export, export, printer_for
from symoptics._export.subject import RESULTS, Case, Subject
from symoptics._profiles.profile import Profile
from symoptics._verification.samples import HARD_COUNT, HARD_TOLERANCE, Sample, samples

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation

_TYPICAL_COUNT = 4
_DIGITS = 17


def export_derivation(derivation: "Derivation", language: str, folder: Any, name: str | None, force: bool) -> Export:
    profile, polarization = derivation._profile, derivation.polarization
    name = _default_name(profile, polarization) if name is None else name
    printer_for(language, name)
    subject = exact_subject(profile, polarization)
    return _export(
        subject, lambda: _cases(subject, _points(profile), derivation.reference), language, name, folder, force
    )


def _default_name(profile: Profile, polarization: str) -> str:
    return (profile.name if profile.built_in else "custom") + "_p" * (polarization == "p")


def _export(
    subject: Subject, make_cases: Callable[[], Sequence[Case]], language: str, name: str, folder: Any, force: bool
) -> Export:
    if not isinstance(folder, str | os.PathLike) or "\0" in str(folder):
        raise InputError(f"the folder must be a path, not {quoted(folder)}")
    done = export(subject, make_cases, language, name, Path(folder), force)
    if not done.verified:
        warnings.warn(str(done), SymopticsWarning, stacklevel=4)
    return done


def _points(profile: Profile) -> list[Sample]:
    if profile.rational is None:  # each reference, and each survey of the shape in an interpreter, takes seconds
        (first,) = samples(profile, 1, 0)
        return samples(profile, 2, 3, fixed={name: first.inputs[name] for name in profile.parameter_names})
    points = samples(profile, _TYPICAL_COUNT, HARD_COUNT)
    inputs = points[0].inputs
    free = [symbol.name for symbol in profile.parameters if not profile.rational.rate.has(symbol)]
    turned = {name: complex(inputs[name], round(inputs[name] / 16, 4)) for name in free}
    return [*points, Sample("complex shape parameters", inputs | turned, HARD_TOLERANCE)] if free else points


def _cases(subject: Subject, points: Sequence[Sample], reference: Callable[..., Coefficients]) -> list[Case]:
    """A point is left out if mpmath finds no value there, or one that a double cannot hold."""
    cases = []
    for point in points:
        inputs = complete(point.inputs, subject.parameters)
        try:
            exact = reference(dps=_DIGITS, **inputs)
        except (ComputationError, InputError):
            continue
        expected = tuple(complex(getattr(exact, field)) for field in RESULTS[: 3 + subject.has_t_far])
        if all(map(cmath.isfinite, expected)):
            cases.append(Case(point.name, inputs, expected, point.tolerance))
    if 2 * len(cases) < len(points):
        raise ComputationError("cannot check an export of this: mpmath finds no value at most of the test points")
    return [*cases, Case("an angle that does not exist", cases[0].inputs | {"beta": 7.0}, (), 0.0)]
