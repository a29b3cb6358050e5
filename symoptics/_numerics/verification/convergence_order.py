"""The order at which a limiting form converges to the solution of Maxwell's equations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._base.errors import InputError
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._exact.direct_integration.shape_samples import require_profile
from symoptics._limits import form_values
from symoptics._limits.expansion import Expansion
from symoptics._model.inputs import exact_point
from symoptics._model.precision import own_mpmath

# An absorbing medium at oblique incidence, with nothing special about it.
_MEDIUM = {"kappa": 0.45, "eps": 2.9 + 2.1j, "deps": -1.3 + 3.7j, "n1": 1.2, "beta": 0.55}
_FILM = {"thickness": 1.3, "eps_sub": 4.4 + 0.3j}
_SHAPE_TRIALS = (0.7, 2.7, -0.3, -2.7, 30.0)
_MAX_HALVINGS = 240
_AGREEMENT = 0.1


@dataclass(frozen=True, repr=False)
class Convergence:
    """How the relative error of Sigma falls with the small parameter λ."""

    order: float
    expected: float
    """The order of the first omitted term, relative to the first term."""
    scales: tuple[float, ...]
    """The values of λ."""
    errors: tuple[float, ...]
    unexplained: float | None
    """The part of the last error that the omitted orders do not account for; None if they do not exist."""
    passed: bool

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        errors = ", ".join(f"{e:.1e} at lambda = {s:.1e}" for s, e in zip(self.scales, self.errors, strict=True))
        wanted = f"{self.expected:g}" if self.unexplained is not None else f"more than {self.expected:g}"
        text = f"{'passed' if self.passed else 'FAILED'}: order {self.order:.2f}, expected {wanted}; error {errors}"
        if self.unexplained is None:
            return text
        return f"{text}; the next orders account for all but {self.unexplained:.1e} of it"


@own_mpmath()
def measure(expansion: Expansion, given: Mapping[str, Any]) -> Convergence:
    """Scale the point, which `given` may alter, until the series falls quickly; then compare at two values of λ."""
    base = _base_point(expansion, given)
    kept, orders = len(expansion.terms), [float(order - expansion.orders[0]) for order in expansion.orders]
    gap = orders[kept] - orders[kept - 1] if expansion.omitted else 1.0
    scale, floor = _small_enough(expansion, base, gap)
    scales, dps = (scale, scale * 2 ** -math.ceil(1 / gap)), max(12, 7 + math.ceil(-mp.log10(floor)))
    errors, unexplained = [], None
    for value in scales:
        point = _scaled(expansion, base, value)
        if expansion.parent is None:
            exact = integrate(expansion.profile, expansion.polarization, point, dps).Sigma
        else:
            (exact,) = form_values.values(expansion.parent, [expansion.parent.Sigma], point, dps)
        (Sigma,) = form_values.values(expansion, [expansion.Sigma], point, dps)
        with mp.workdps(dps):
            errors.append(abs(Sigma / exact - 1))
            if expansion.omitted and value == scales[-1]:
                (rest,) = form_values.values(expansion, [sp.Add(*expansion.omitted) / expansion.denominator], point, 8)
                unexplained = float(abs((exact - Sigma - rest) / rest)) if rest else math.inf
    order = float(mp.log(errors[0] / errors[1]) / mp.log(scales[0] / scales[1])) if all(errors) else math.nan
    if unexplained is None:
        expected, passed = orders[-1], order > orders[-1] + 0.1
    else:
        expected = orders[kept]
        passed = order > expected - 0.4 * min(gap, 1) and unexplained < _AGREEMENT
    return Convergence(order, expected, scales, tuple(map(float, errors)), unexplained, passed)


def _base_point(expansion: Expansion, given: Mapping[str, Any]) -> dict[str, Any]:
    names = expansion.profile.parameter_names
    for trial in _SHAPE_TRIALS:
        shape = {name: trial * (1 + 0.13 * i) for i, name in enumerate(names)}
        try:
            point = exact_point(
                _MEDIUM | (_FILM if expansion.profile.film else {}) | shape | dict(given), expansion.profile, 30
            )
            require_profile(expansion.profile, point)
        except InputError:
            if set(names) <= set(given) or expansion.profile.is_general:
                raise
            continue
        return point
    raise InputError(f"no trial values of {', '.join(names)} make the shape a profile: pass some to verify")


def _scaled(expansion: Expansion, base: Mapping[str, Any], scale: float) -> dict[str, Any]:
    with mp.workdps(30):
        factors = {name: mp.mpf(scale) ** (mp.mpf(p.numerator) / p.denominator) for name, p in expansion.scaling}
        return {name: value * factors[name] if name in factors else value for name, value in base.items()}


def _small_enough(expansion: Expansion, base: Mapping[str, Any], gap: float) -> tuple[float, Any]:
    """A λ at which the first omitted order is far below the last kept one; and the relative error to expect there."""
    # A WKB form needs many wavelengths in the layer, and integrating across them is slow.
    target = max(10 ** (-36 / len(expansion.terms)), 1e-4 if expansion.surface_U is not None else 0.03)
    formulas = [sp.Add(*expansion.terms), expansion.terms[-1], *expansion.omitted[:1]]
    halvings = math.ceil(6 / gap)
    for _ in range(6):
        total, last, *following = map(
            abs, form_values.values(expansion, formulas, _scaled(expansion, base, 2.0**-halvings), 8)
        )
        if not last or not all(following):
            raise InputError("an order of this form vanishes at the point given to verify: choose a less special one")
        ratio = following[0] / last if following else mp.mpf(2) ** -halvings
        if ratio <= target:
            break
        halvings = min(_MAX_HALVINGS, halvings + math.ceil(mp.log(ratio / target, 2) / gap))
    return 2.0**-halvings, last * ratio / total * 2 ** -float(expansion.orders[-1] - expansion.orders[0])
