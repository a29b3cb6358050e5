"""The whole derivation for one profile and polarization."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from symoptics._exact import film
from symoptics._exact.boundary_conditions import (
    RESULTS,
    boundary_conditions,
    coefficients,
    results_step,
    with_named_admittances,
)
from symoptics._exact.envelope_function import envelope_function, inputs, key_of
from symoptics._exact.reduction import classify
from symoptics._exact.reduction.bessel import reduce_to_bessel
from symoptics._exact.reduction.envelope import Envelope, split_off_carrier
from symoptics._exact.reduction.exponents import analyse
from symoptics._exact.reduction.forward_wave import ForwardWave
from symoptics._exact.reduction.frobenius import derive_series
from symoptics._exact.reduction.kummer_gauss_heun import reduce_to_standard
from symoptics._model.definitions import Definitions, tidy, unfolded
from symoptics._model.maxwell import POWER_CHANGES, System, local_eps, power_change, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, eta, kappa, thickness, u, x

QUANTITIES = ("U", *RESULTS)


@dataclass(frozen=True, eq=False)
class Solution:
    """U and the coefficients are folded: written in the `definitions`, and in the `names` of earlier coefficients."""

    profile: Profile
    polarization: str
    family: str
    steps: tuple[Step, ...]
    definitions: Mapping[sp.Expr, sp.Expr]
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
    family = classify.family(profile, polarization)
    names = {name: definitions.symbol(name) for name in RESULTS}
    unpumped = film.unpumped_film(maxwell, definitions) if profile.film else film.Unpumped(0, maxwell.Y2, sp.S.One)
    definitions.steps += [
        *profile.steps,
        *maxwell.steps,
        boundary_conditions(maxwell, names, definitions, unpumped.Phi),
    ]
    if profile.film:
        U, surface, ratio = _in_film(profile, maxwell, family, unpumped, definitions)
        results = film.film_coefficients(profile, maxwell, unpumped, names, definitions, surface, ratio)
    else:
        envelope = split_off_carrier(profile, maxwell, family, definitions)
        wave = _forward_wave(profile, polarization, family, envelope, definitions)
        change = deps * tidy(profile.surface_value)
        if polarization == "p" and sp.count_ops(change) > 2:
            change = definitions.define("Delta_epsilon_s", change)
        U, surface, slope = wave.U, wave.surface, envelope.rate * wave.slope
        results = coefficients(maxwell, names, surface, slope, change)
        definitions.steps.append(results_step(maxwell, names, results, surface, slope, change, definitions))
    Sigma = names["Sigma"]
    changes = {
        "dr_over_r": sp.Mul(-2, maxwell.Y1, Sigma, 1 / (maxwell.Y1 - unpumped.Phi), 1 / (1 + Sigma)),
        "dt_over_t": unpumped.U / ((1 + Sigma) * surface) - 1,
    }
    steps = tuple(definitions.steps)
    return Solution(profile, polarization, family, steps, dict(definitions), names, U, **results, changes=changes)


def _forward_wave(
    profile: Profile, polarization: str, family: str, envelope: Envelope, definitions: Definitions
) -> ForwardWave:
    shape = profile.rational
    if shape is None:
        definitions.steps.append(_integration(envelope, profile.film))
    elif family == "series":
        derive_series(shape, system(polarization), envelope, definitions)
    elif family == "bessel":
        return reduce_to_bessel(envelope, definitions)
    else:
        return reduce_to_standard(family, analyse(shape, polarization, envelope, definitions), envelope, definitions)

    def w(order: int, place: sp.Expr) -> sp.Expr:
        return envelope_function(key_of(profile, polarization), order, place, *inputs(profile))

    return ForwardWave(envelope.carrier * w(0, u**envelope.rate), w(0, sp.S.One), w(1, sp.S.One) / w(0, sp.S.One))


def _in_film(
    profile: Profile, maxwell: System, family: str, unpumped: film.Unpumped, definitions: Definitions
) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """U, which is 1 at the back face; and U and V/U at the surface."""
    if family in ("series", "numeric"):
        any_shape = replace(profile, rational=None)
        envelope = split_off_carrier(any_shape, maxwell, "numeric", definitions)
        wave = _forward_wave(any_shape, maxwell.polarization, "numeric", envelope, definitions)
        A = maxwell.A.subs(local_eps, eps + deps * profile.surface_value)
        delay = sp.exp(-sp.I * kappa * eta * thickness)
        return wave.U * delay, wave.surface * delay, (eta + sp.I * wave.slope / kappa) / A
    if family == "elementary":
        solutions = film.uniform_solutions(profile, definitions)
    elif family == "airy":
        solutions = film.airy_solutions(profile, definitions)
    else:
        envelope = split_off_carrier(profile, maxwell, family, definitions)
        forward = _forward_wave(profile, maxwell.polarization, family, envelope, definitions).U
        solutions = film.mirrored_solutions(forward, definitions)
    U, V = film.matched(profile, maxwell, unpumped, definitions, *solutions)
    return U, U.subs(x, 0), (V / U).subs(x, 0)


def _integration(envelope: Envelope, in_film: bool) -> Step:
    """A premise: it says which solution is meant."""
    if in_film:
        words = "is 1 at the back face, where the ratio of the fields is the admittance of the substrate"
    else:
        words = "tends to 1 at depth"
    return Step(
        "Forward wave",
        "For this shape, the equation has no standard form. The envelope is the solution that "
        f"{words}. It is integrated numerically from there to the surface.",
        (equation(envelope.w.subs(envelope.y, sp.exp(-thickness) if in_film else 0), sp.S.One),),
    )
