"""Other physics that leads to the same profiles (Lopez et al., Sec. II E)."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symoptics._model.definitions import residual
from symoptics._model.profiles.pump import SATURATION, F, chi_F, energy
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import f_sat, f_tpa, u, x

omega, omega_p, epsilon_0, gamma_bar, gamma_sat, F_gamma = sp.symbols(
    "omega omega_p epsilon_0 gammabar gamma_sat F_gamma"
)


@dataclass(frozen=True)
class DrudeMapping:
    """The saturable profile's parameters, in terms of those of a Drude metal whose scattering rate saturates."""

    chi_F: sp.Expr
    F_sat: sp.Expr
    step: Step


@cache
def saturating_drude_rate() -> DrudeMapping:
    """Departs from the printed Eqs. (16) and (17), which do not reproduce Eq. (15)."""
    rate, local = sp.Symbol("gamma"), sp.Dummy()
    conductivity = epsilon_0 * omega_p**2 / (rate - sp.I * omega)
    saturating = gamma_bar + (gamma_sat - gamma_bar) * local / (F_gamma + local)
    # The change vanishes with the local fluence and has one pole in it: that fixes both parameters.
    pole = sp.Poly(sp.numer(sp.together(saturating - sp.I * omega)), local)
    scale = F_gamma * sp.expand(pole.nth(0) / F_gamma) / pole.nth(1)
    slope = sp.diff(conductivity, rate).subs(rate, gamma_bar) * sp.diff(saturating, local).subs(local, 0)

    def less_the_saturable(sigma: sp.Eq, pumped: sp.Eq, response: sp.Eq, ratio: sp.Eq) -> list[sp.Expr]:
        change = sigma.rhs.subs(rate, pumped.rhs) - sigma.rhs.subs(rate, pumped.rhs.subs(F, 0))
        return [residual(change - response.rhs * F * SATURATION.subs({energy: u, f_sat: ratio.rhs}))]

    step = Step(
        "Saturating scattering rate",
        "A Drude conductor whose scattering rate {0} saturates has this profile too, with a complex {1}.",
        (equation(chi_F, slope), equation(f_sat, F / scale)),
        substitution=(equation(sp.Symbol("sigma"), conductivity), equation(rate, saturating.subs(local, F * u))),
        inline=(rate, f_sat),
        check="the change in the Drude conductivity less the saturable one",
        residuals_of=less_the_saturable,
    )
    return DrudeMapping(slope, scale, step)


@cache
def excited_state_absorption() -> Step:
    """Eq. (18), scaled to the two-photon absorption equation."""
    coefficient, length, entering = sp.symbols("gamma Lambda F_s")
    fluence, pump = sp.Function("F")(x), sp.Function("I")(x)
    loss = -fluence - coefficient * length * fluence**2
    scaled = sp.expand(loss.subs(fluence, entering * pump) / entering)
    strength = -scaled.coeff(pump, 2)
    return Step(
        "Excited-state and saturable absorption",
        "The fluence obeys the same equation under excited-state absorption ({0}) and saturable absorption ({1}, "
        "with {2}). Here {3} is the fluence that enters the sample.",
        (equation(fluence.diff(x), loss), equation(f_tpa, strength)),
        substitution=(equation(fluence, entering * pump),),
        inline=(coefficient > 0, coefficient < 0, f_tpa > -1, entering),
        check="the scaled equation less that of two-photon absorption",
        residuals_of=lambda scaling, law, ratio: [
            sp.expand(law.rhs.subs(scaling.lhs, scaling.rhs) / entering + pump + ratio.rhs * pump**2)
        ],
    )
