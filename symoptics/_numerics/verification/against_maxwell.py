"""The closed form and the compiled evaluator, each against a direct integration of Maxwell's equations."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath as mp

from symoptics._base.errors import InputError, quoted, unknown
from symoptics._exact.direct_integration.integrator import integrate, integrate_fields
from symoptics._exact.mpmath_eval import FAILURES
from symoptics._exact.reference import CLOSED_FORM, displayed_field, from_closed_form, from_series, routes
from symoptics._exact.solution import Solution
from symoptics._model.coefficients import FIELDS, Coefficients
from symoptics._model.inputs import exact_point, exact_values
from symoptics._model.precision import own_mpmath
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.verification.sample_points import HARD_COUNT, Sample, samples

MAX_SAMPLES = 1000
DIGITS = 20
_CLOSED_FORM_TOLERANCE = 1e-18
_INSIDE = 0.7  # where U is compared: in pump depths, or as a share of a film
_LARGEST_EXCUSE = 1e-7  # an ill-conditioned point is held to its own estimate, but only up to this

Route = Callable[[Mapping[str, Any]], Coefficients]


@dataclass(frozen=True)
class Discrepancy:
    """The relative error of one quantity, by one route, at one point."""

    route: str
    quantity: str
    error: float
    tolerance: float
    sample: str
    inputs: Mapping[str, Any]

    @property
    def passed(self) -> bool:
        return self.error <= self.tolerance

    def __str__(self) -> str:
        inputs = ", ".join(f"{name}={value:.12g}" for name, value in self.inputs.items())
        verdict = "allowed" if self.passed else "FAILED, allowed"
        finding = f"{self.error:.1e} in {self.quantity} ({verdict} {self.tolerance:.1e})"
        return f"{self.route}: {finding} at {self.sample}: {inputs}"


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found."""

    passed: bool
    samples: int
    worst: tuple[Discrepancy, ...]
    """For each route, its worst failure, or else its largest error."""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        head = f"{'passed' if self.passed else 'FAILED'}: {self.samples} points, against Maxwell's system in mpmath"
        return "\n  ".join([head, *map(str, self.worst)])


def relative_error(value: Any, expected: Any) -> float:
    """Infinite for a NaN. Below the range of doubles, it is relative to the bottom of that range."""
    with own_mpmath(DIGITS + 10):
        error = float(abs(mp.mpc(value) - expected) / max(abs(expected), 1e-300))
    return error if math.isfinite(error) else math.inf


def chosen_samples(profile: Profile, count: int, seed: int, fixed: Mapping[str, Any]) -> list[Sample]:
    """About half are hard."""
    if type(count) is not int or not 1 <= count <= MAX_SAMPLES:
        raise InputError(f"samples must be a whole number from 1 to {MAX_SAMPLES}, not {quoted(count)}")
    if type(seed) is not int:
        raise InputError(f"seed must be a whole number, not {quoted(seed)}")
    for name in fixed:
        if name not in profile.parameter_names:
            raise unknown("shape parameter", name, profile.parameter_names)
    exact = exact_values(fixed, profile, DIGITS)
    values = {name: complex(exact[name]) if exact[name].imag else float(exact[name].real) for name in fixed}
    hard = min(count // 2, HARD_COUNT)
    return samples(profile, count - hard, hard, seed, values)


def compare(
    solution: Solution,
    evaluator: Route,
    points: Sequence[Sample],
    progress: Callable[[int, int], None] | None = None,
) -> Verification:
    profile, polarization = solution.profile, solution.polarization
    found: dict[str, list[Discrepancy]] = {}

    def note(route: str, sample: Sample, errors: Mapping[str, float], tolerance: float) -> None:
        entries = (Discrepancy(route, *item, tolerance, sample.name, sample.inputs) for item in errors.items())
        found.setdefault(route, []).extend(entries)

    for done, sample in enumerate(points):
        if progress:
            progress(done, len(points))
        point = exact_point(sample.inputs, profile, DIGITS)
        truth = integrate(profile, polarization, point, DIGITS)
        for route in routes(solution, point):
            try:
                errors = _errors(
                    (from_closed_form if route == CLOSED_FORM else from_series)(solution, point, DIGITS), truth
                )
                errors |= {"U": _field_error(solution, point)} if sample.typical else {}
            except FAILURES:
                # A closed form may be degenerate at a hard point, and the next route then runs under its own name.
                if sample.typical:
                    note(route, sample, {"Sigma, which has no value": math.inf}, _CLOSED_FORM_TOLERANCE)
                continue
            note(route, sample, errors, _CLOSED_FORM_TOLERANCE)
            break
        fast = evaluator(sample.inputs)
        errors, estimate = _errors(fast, truth), float(fast.error) if math.isfinite(fast.error) else 0.0
        note("evaluator", sample, errors, max(sample.tolerance, min(estimate, _LARGEST_EXCUSE)))
        note("error estimate", sample, {"Sigma": errors["Sigma"]}, estimate)
    if progress:
        progress(len(points), len(points))
    worst = tuple(max(entries, key=lambda entry: (not entry.passed, entry.error)) for entries in found.values())
    return Verification(all(entry.passed for entry in worst), len(points), worst)


def _errors(result: Coefficients, truth: Coefficients) -> dict[str, float]:
    return {name: relative_error(getattr(result, name), getattr(truth, name)) for name in FIELDS}


def _field_error(solution: Solution, point: Mapping[str, Any]) -> float:
    """That of the displayed U inside the medium."""
    with own_mpmath(DIGITS + 10):
        depths = [mp.mpf(0), _INSIDE * (point["thickness"] if solution.profile.film else mp.mpf(1))]
        surface, inside = integrate_fields(solution.profile, solution.polarization, point, DIGITS, depths).U
        return relative_error(displayed_field(solution, point, depths[1], DIGITS), inside / surface)
