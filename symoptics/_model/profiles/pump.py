"""From the pump's absorption and the medium's response to a depth profile (Lopez et al., Eqs. 1-18)."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symoptics._base.errors import InputError, unknown
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import f_sat, f_tpa, u, x

energy = sp.Symbol("E")
"""The absorbed energy density in units of (1 − R)F/Λ: under linear absorption it is 1 at the surface."""

ABSORPTIONS = {"linear": sp.S.Zero, "two_photon": f_tpa}
SATURATION = energy / (1 + f_sat * energy)

shape_symbol = sp.Function("s")(x)
chi_F, F, delta_sigma_s = sp.symbols("chi_F F Delta_sigma_s")


@dataclass(frozen=True)
class Excitation:
    shape: sp.Expr
    """The photoconductivity at depth, over its value at the surface."""
    surface_gain: sp.Expr | None
    """Δσ_s/(χ_F F); None if the response is not linear at low fluence, so that χ_F does not exist."""
    steps: tuple[Step, ...]


def excite(law: sp.Expr, absorption: str) -> Excitation:
    """The profile of a medium whose photoconductivity is proportional to law(E)."""
    if absorption not in ABSORPTIONS:
        raise unknown("absorption", absorption, ABSORPTIONS)
    if law.has(x, u) or not law.has(energy):
        raise InputError("a response law is a formula in E, the absorbed energy density, and not in x or u")
    density, absorbed = _absorb(ABSORPTIONS[absorption])
    top, bottom = sp.fraction(density)
    surface = law.subs(energy, density.subs(u, 1))
    if surface == 0 or surface.has(sp.zoo, sp.nan):
        raise InputError("the response law must be finite and not zero at the surface")
    # Clearing fractions over placeholders keeps the factors of the density whole.
    slots = sp.symbols("top bottom surface", cls=sp.Dummy)
    ratio = law.subs(energy, slots[0] / slots[1]) / law.subs(energy, slots[2])
    ratio = sp.together(ratio) if law.is_rational_function(energy) else ratio
    shape = ratio.xreplace(dict(zip(slots, (top, bottom, density.subs(u, 1)), strict=True)))
    slope = sp.diff(law, energy).subs(energy, 0)
    gain = None if slope == 0 or slope.has(sp.zoo, sp.nan, sp.oo) else surface / slope
    direct = law.subs(energy, density) / surface
    responded = Step(
        "Response",
        "The photoconductivity is proportional to {0}. Its ratio to the surface value is the shape {1}.",
        (*([] if gain is None else [equation(delta_sigma_s, chi_F * F * gain)]), equation(shape_symbol, shape)),
        inline=(law, shape_symbol),
        check="the shape less the normalised response",
        residuals=(sp.S.Zero if shape == direct else sp.cancel(shape - direct),),
    )
    return Excitation(shape, gain, (absorbed, responded))


@cache
def _absorb(strength: sp.Expr) -> tuple[sp.Expr, Step]:
    """The absorbed energy density, from dI/dx = −I − strength·I² with I = 1 at the surface."""
    depth = sp.Dummy()
    # J = 1/I obeys J' = J + strength, so (uJ)' = strength·u, with d/dx = −u d/du.
    intensity = u / (1 + strength * sp.Poly(-1, depth).integrate().as_expr().subs(depth, u - 1))
    top, bottom = sp.fraction(intensity)
    density = sp.factor(u * (sp.diff(top, u) * bottom - top * sp.diff(bottom, u))) / bottom**2
    pump = sp.Function("I")(x)
    step = Step(
        "Pump absorption",
        "With {0} and {1}, the pump intensity {2} falls from 1 at the surface. What it loses is the absorbed energy "
        "density {3}, in units of its surface value under linear absorption.",
        (
            equation(pump.diff(x), -pump - strength * pump**2),
            equation(pump, intensity),
            equation(energy, density),
        ),
        inline=(equation(x, sp.Symbol("z") / sp.Symbol("Lambda")), equation(u, sp.exp(-x)), pump, energy),
        check="the intensity put back into the absorption equation",
        residuals=(
            sp.cancel(-u * sp.diff(intensity, u) + intensity + strength * intensity**2),
            sp.cancel(density - u * sp.diff(intensity, u)),
            intensity.subs(u, 1) - 1,
        ),
    )
    return density, step
