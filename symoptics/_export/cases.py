"""The cases that an export must pass, with their values from mpmath."""

import cmath
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symoptics._base.errors import ComputationError, InputError
from symoptics._exact.direct_integration.shape_samples import require_profile
from symoptics._export.limit.form_kernel import without_subtraction
from symoptics._export.subject import RESULTS, Case
from symoptics._limits import form_values
from symoptics._limits.expansion import DEPARTURE, Expansion
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import complete, exact_point
from symoptics._model.profiles.profile import Profile
from symoptics._model.symbols import eta, eta1
from symoptics._numerics.formulas.on_arrays import ROUNDING, OnArrays
from symoptics._numerics.formulas.rounding_bounds import Number
from symoptics._numerics.verification.sample_points import HARD_COUNT, HARD_TOLERANCE, Sample, samples

_DIGITS = 17
_FEWEST = 3
_QUADRATURE_ERROR = 1e-14

Reference = Callable[[Mapping[str, Any]], Sequence[Any]]


def exact_cases(profile: Profile, reference: Callable[..., Coefficients]) -> list[Case]:
    def values(inputs: Mapping[str, Any]) -> list[Any]:
        found = reference(dps=_DIGITS, **inputs)
        return [getattr(found, name) for name in RESULTS]

    return _cases(profile, _points(profile), values)


def limiting_cases(expansion: Expansion, plain: bool) -> list[Case]:
    """They test the code against the form, so they need not lie where the form is a good approximation."""
    profile = expansion.profile
    slow = any(formula.has(sp.Integral) for formula in expansion.chain(*expansion.results.values()).values())
    points = [_for_a_form(point) for point in _points(profile, slow)]
    if (
        not plain
        and profile.built_in
        and profile.parameters
        and profile.parameter_names[0] not in dict(expansion.scaling)
    ):
        faint = points[0].inputs | dict.fromkeys(profile.parameter_names, 1e-9)
        points.append(Sample("shape parameters at which closed forms cancel", faint, HARD_TOLERANCE))
    cases = _cases(
        profile, points, lambda inputs: _form_values(expansion, inputs, plain or not profile.is_smooth_half_space)
    )
    return cases[:-1] if plain else cases  # a plain function refuses nothing


def _for_a_form(point: Sample) -> Sample:
    """At the critical angle itself a form may vanish, and then has no relative error."""
    beta = point.inputs["beta"]
    if point.inputs["eps"] == beta**2:
        return Sample(f"close to {point.name}", point.inputs | {"beta": beta - 2**-24}, HARD_TOLERANCE)
    return Sample(point.name, point.inputs, HARD_TOLERANCE)


def _points(profile: Profile, slow: bool = False) -> list[Sample]:
    if profile.rational is None or profile.film or slow:  # each reference, and each shape in Octave, takes seconds
        (first,) = samples(profile, 1, 0)
        return samples(
            profile, 2, 3, fixed={name: first.inputs[name] for name in profile.input_names[5:] if name != "eps_sub"}
        )
    points = samples(profile, 4, HARD_COUNT)
    inputs = points[0].inputs
    free = [symbol.name for symbol in profile.parameters if not (profile.rational.rate.has(symbol) or symbol.is_real)]
    turned = {name: complex(inputs[name], round(inputs[name] / 16, 4)) for name in free}
    return [*points, Sample("complex shape parameters", inputs | turned, HARD_TOLERANCE)] if free else points


def _cases(profile: Profile, points: Sequence[Sample], reference: Reference) -> list[Case]:
    """A point is left out if mpmath finds no value there, or one that a double cannot hold."""
    cases = []
    for point in points:
        inputs = complete(point.inputs, profile)
        try:
            expected = tuple(map(complex, reference(inputs)))
        except (ComputationError, InputError):
            continue
        if all(map(cmath.isfinite, expected)):
            cases.append(Case(point.name, inputs, expected, point.tolerance, profile.film))
    if len(cases) < _FEWEST:
        raise ComputationError("cannot check an export of this: it has no value at most of the test points")
    return [*cases, Case("an angle that does not exist", cases[0].inputs | {"beta": 7.0}, (), 0.0, profile.film)]


def _form_values(expansion: Expansion, inputs: Mapping[str, Any], closed: bool) -> list[Any]:
    """Refuses a point at which the form's own sums cancel, whatever evaluates them in double precision."""
    point = exact_point(inputs, expansion.profile, _DIGITS)
    require_profile(expansion.profile, point)
    names = [name for name in RESULTS if name in expansion.results]
    chain = expansion.computed
    surfaces = [link.surface for link in expansion.iterated.links] if expansion.iterated and not closed else []
    given = [eta, eta1, *(name for name in surfaces if name in chain)]
    found = form_values.values(expansion, [*(expansion.results[name] for name in names), *given], point, _DIGITS)
    known = {sp.Symbol(name): Number(np.complex128(value)) for name, value in inputs.items()}
    for name, value in zip(given, found[len(names) :], strict=True):
        known[name] = Number(np.complex128(value), _QUADRATURE_ERROR if name in chain else ROUNDING)
    number = OnArrays(known).number
    with np.errstate(all="ignore"):
        for name, formula in {
            **chain,
            DEPARTURE: sp.Add(*expansion.stable_terms),
            **without_subtraction(expansion),
        }.items():
            known[name] = known.get(name) or number(formula)
        if not all(number(expansion.from_departure[name]).error < HARD_TOLERANCE / 4 for name in names):
            raise ComputationError("double precision is not enough for this form here")
    return found[: len(names)]
