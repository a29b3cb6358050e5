"""Statements of the paper's text that need a remark, each with numbers or formulas from the engine."""

import sympy as sp

from symoptics._api.derivation import derive
from symoptics._api.laboratory import from_lab
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.steps import equation
from symoptics._model.symbols import eta, f_sat, f_tpa, u
from symoptics._paper.figure_4 import DECADES, K_0, inputs
from symoptics._paper.paper_symbols import F_TPA, F, F_sat, Lambda, Phi, Sigma, k_0, z
from symoptics._printing.article import Paragraph
from symoptics._printing.formula.term_order import Much

_START = 10  # pump depths


def remarks() -> tuple[Paragraph, ...]:
    return _starting_errors(), _high_photoconductivity(), _wave_number(), _long_wavelength(), _heun_series()


def _starting_errors() -> Paragraph:
    """The Wronskian of two solutions is constant, so a small error of Φ goes as 1/U²."""
    point = from_lab(preset="K3C60")
    wave = derive("exponential").U.subs(eta, complex(wave_root(point["eps"]))).subs(point)
    factor = abs(complex(wave.subs(u, sp.exp(-_START))) / complex(wave.subs(u, 1))) ** 2
    U = sp.Function("U")
    return Paragraph(
        "Sec. III C expects errors in the starting values to grow towards the surface of an absorbing medium. They "
        "grow in the fields, but an error in {0} is multiplied by {1}, and so is damped in every coefficient. For the "
        f"K₃C₆₀ row of Table I and a start at {{2}}, the size of that factor is {factor:.2g}.",
        (Phi, U(z) ** 2 / U(0) ** 2, equation(z, _START * Lambda)),
    )


def _high_photoconductivity() -> Paragraph:
    following = derive("exponential").limit("high_photoconductivity", terms=2).terms[1]
    return Paragraph(
        "Eqs. (59)–(61) are the leading order only. The next term of {0} is {1}, which does not vanish in the limit.",
        (Sigma, following),
    )


def _wave_number() -> Paragraph:
    """At a fixed large conductivity, |ν| goes as the root of the wave number."""
    point = inputs()
    size = 2 * point["kappa"] * abs(point["eps"].flat[-1]) ** 0.5
    return Paragraph(
        f"The caption of Fig. 4 gives {{0}} as {K_0} per metre. The largest conductivity, {10 ** DECADES[-1]} S/cm, "
        f"would then have |ν| = {size * 1e-6**0.5:.2g}, and all three panels would be in the long-wavelength limit. "
        f"The discussion fits {K_0} per μm, for which |ν| = {size:.2g}, and we infer that this is meant.",
        (k_0,),
    )


def _long_wavelength() -> Paragraph:
    conditions = tuple(Much(c.relation) for c in derive("exponential").limit("long_wavelength").conditions if c.strong)
    slots = " and ".join(f"{{{index}}}" for index in range(len(conditions)))
    return Paragraph(
        f"The long-wavelength limit needs {slots}: both skin depths must be much larger than the pump depth. The "
        "discussion of Fig. 4 has these inequalities reversed.",
        conditions,
    )


def _heun_series() -> Paragraph:
    plus, minus = (derive("combined").definitions[point] for point in sp.symbols("u_+ u_-"))
    fluence = 10
    radius = min(abs(complex(point.subs({f_sat: fluence, f_tpa: 1}))) for point in (plus, minus))
    (merging,) = set(sp.solve(sp.numer(sp.together((plus - minus) ** 2)), f_sat)) - {0}
    return Paragraph(
        "The power series of the Heun function in Eq. (100) converges only up to the nearer singular point, which may "
        f"come before the surface, {{0}}: at {{1}} and {{2}} its radius is {radius:.3g}, so the function must be "
        "continued. At {3} the two singular points merge.",
        (
            equation(u, sp.S.One),
            equation(F, F_TPA),
            equation(F, fluence * F_sat),
            equation(F_TPA, merging / f_tpa * F_sat),
        ),
    )
