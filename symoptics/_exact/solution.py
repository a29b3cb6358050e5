"""The whole derivation for one profile and polarization."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symoptics._exact.boundary_conditions import (
    RESULTS,
    boundary_conditions,
    coefficients,
    results_step,
    with_named_admittances,
)
from symoptics._exact.envelope_function import envelope_function, inputs, surface_value
from symoptics._exact.reduction import classify
from symoptics._exact.reduction.bessel import reduce_to_bessel
from symoptics._exact.reduction.envelope import Envelope, split_off_carrier
from symoptics._exact.reduction.exponents import analyse
from symoptics._exact.reduction.forward_wave import ForwardWave
from symoptics._exact.reduction.frobenius import derive_series
from symoptics._exact.reduction.kummer_gauss_heun import reduce_to_standard
from symoptics._model.definitions import Definitions, tidy, unfolded
from symoptics._model.maxwell import POWER_CHANGES, power_change, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, u

QUANTITIES = ("U", *RESULTS)


@dataclass(frozen=True, eq=False)
class Solution:
    """U and the coefficients are folded: written in the `definitions`, and in the `names` of earlier coefficients."""

    profile: Profile
    polarization: str
    family: str
    steps: tuple[Step, ...]
    definitions: Mapping[sp.Symbol, sp.Expr]
    names: Mapping[str, sp.Symbol]
    U: sp.Expr
    Sigma: sp.Expr
    Phi: sp.Expr
    r: sp.Expr
    t: sp.Expr
    t_far: sp.Expr
    changes: Mapping[str, sp.Expr]
    """dr_over_r and dt_over_t."""

    @property
    def chain(self) -> dict[sp.Symbol, sp.Expr]:
        """The definitions and then the coefficients, each in terms of those before it."""
        return {**self.definitions, **{self.names[name]: getattr(self, name) for name in RESULTS}}

    def unfolded(self, quantity: str) -> sp.Expr:
        """In the symbols of the model and the shape parameters alone."""
        if quantity in POWER_CHANGES:
            return power_change(self.unfolded(POWER_CHANGES[quantity]))
        return unfolded(self.changes.get(quantity) or getattr(self, quantity), self.chain)


def solve(profile: Profile, polarization: str) -> Solution:
    definitions = Definitions(profile.parameters)
    maxwell = with_named_admittances(system(polarization), definitions)
    family = classify.family(profile.rational, polarization)
    names = {name: definitions.symbol(name) for name in RESULTS}
    definitions.steps += [*profile.steps, *maxwell.steps, boundary_conditions(maxwell, names, definitions)]
    envelope = split_off_carrier(profile, maxwell, family, definitions)
    wave = _forward_wave(profile, polarization, family, envelope, definitions)

    change = deps * tidy(
        surface_value(profile.shape if profile.rational is None else envelope.shape.xreplace({envelope.y: u}))
    )
    if polarization == "p" and sp.count_ops(change) > 2:
        change = definitions.define("Delta_epsilon_s", change)
    slope = envelope.rate * wave.slope
    results = coefficients(maxwell, names, wave.surface, slope, change)
    last = results_step(maxwell, names, results, slope, change, definitions)
    Sigma, steps = names["Sigma"], (*definitions.steps, last)
    changes = {
        "dr_over_r": sp.Mul(-2, maxwell.Y1, Sigma, 1 / (maxwell.Y1 - maxwell.Y2), 1 / (1 + Sigma)),
        "dt_over_t": 1 / ((1 + Sigma) * wave.surface) - 1,
    }
    return Solution(profile, polarization, family, steps, dict(definitions), names, wave.U, **results, changes=changes)


def _forward_wave(
    profile: Profile, polarization: str, family: str, envelope: Envelope, definitions: Definitions
) -> ForwardWave:
    shape = profile.rational
    if shape is None:
        definitions.steps.append(_integration(envelope))
    elif family == "series":
        derive_series(shape, system(polarization), envelope, definitions)
    elif family == "bessel":
        return reduce_to_bessel(envelope, definitions)
    else:
        return reduce_to_standard(family, analyse(shape, polarization, envelope, definitions), envelope, definitions)

    def w(order: int, place: sp.Expr) -> sp.Expr:
        return envelope_function((profile.name, profile.absorption, polarization), order, place, *inputs(profile))

    return ForwardWave(envelope.carrier * w(0, u**envelope.rate), w(0, sp.S.One), w(1, sp.S.One) / w(0, sp.S.One))


def _integration(envelope: Envelope) -> Step:
    return Step(
        "Forward wave",
        "The shape is not a rational function of modest degree in a power of {0}, so the equation has no standard "
        "form. The forward wave is the solution that tends to 1 at depth, and is integrated numerically from there "
        "to the surface.",
        (equation(envelope.w.subs(envelope.y, 0), sp.S.One),),
        inline=(u,),
    )
