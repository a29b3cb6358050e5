"""A film on a substrate: the two solutions U_a and U_b of the wave equation, matched at the back face x = d.

    U = U_a + ρU_b,    with V/U = Y₃ at x = d,

where Y₃ is the substrate's admittance (Born and Wolf, Principles of Optics, Sec. 1.6).
"""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from symoptics._exact.boundary_conditions import CONTINUITY, RESULTS, continuity
from symoptics._exact.mpmath_eval import number
from symoptics._exact.residuals import Residuals, Sums, Values
from symoptics._model import maxwell
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.definitions import Definitions, needed, tidy
from symoptics._model.maxwell import System, local_eps
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import deps, eps, eps_sub, eta, in_depth, kappa, thickness, x


class Unpumped(NamedTuple):
    """A uniform film: the substrate's admittance, and V/U and U at the surface for U = 1 at the back."""

    Y3: sp.Expr
    Phi: sp.Expr
    U: sp.Expr


def unpumped_film(system: System, definitions: Definitions, end: sp.Expr = thickness) -> Unpumped:
    """From the characteristic matrix of a uniform layer."""
    Y2, Y3 = system.Y2, definitions.define("Y_3", system.admittance(eps_sub))
    phase = kappa * eta * end
    U = definitions.define("Ubar", sp.cos(phase) - sp.I * Y3 / Y2 * sp.sin(phase))
    return Unpumped(Y3, definitions.define("Phibar", (Y3 * sp.cos(phase) - sp.I * Y2 * sp.sin(phase)) / U), U)


def uniform_solutions(profile: Profile, definitions: Definitions) -> tuple[str, sp.Expr, sp.Expr]:
    index = definitions.define("n_ex", WaveRoot(eta**2 + deps * profile.shape))
    words = "The film is uniform, so its standing waves are elementary."
    return words, sp.cos(kappa * index * x), sp.sin(kappa * index * x)


def airy_solutions(profile: Profile, definitions: Definitions) -> tuple[str, sp.Expr, sp.Expr]:
    gradient, surface = deps * tidy(profile.shape.diff(x)), eta**2 + deps * profile.surface_value
    scale = definitions.define("gamma", (kappa**2 * gradient) ** sp.Rational(1, 3))
    turning_point = definitions.define("x_t", -surface / gradient)
    words = (
        "The permittivity is linear in the depth. Measured from its turning point, and scaled, the depth obeys Airy's "
        "equation, DLMF 9.2.1. Any cube root will do."
    )
    return words, sp.airyai(scale * (turning_point - x)), sp.airybi(scale * (turning_point - x))


def mirrored_solutions(forward: sp.Expr, definitions: Definitions) -> tuple[str, sp.Expr, sp.Expr]:
    """The wave equation holds only η², so the forward wave with −η for η is a solution too."""
    mirror = {eta: -eta}
    for name, value in needed(definitions, forward).items():
        if (image := value.xreplace(mirror)) != value:
            mirror[name] = -name if image == -value else definitions.define(name.name.replace("_", "") + "_-", image)
    words = (
        "The equation holds only the square of η, so changing its sign gives the backward wave. Where the exponents "
        "of the two differ by a whole number, the coefficients are the limits of these formulas."
    )
    return words, in_depth(forward), in_depth(forward.xreplace(mirror))


def matched(
    profile: Profile,
    system: System,
    unpumped: Unpumped,
    definitions: Definitions,
    words: str,
    *solutions: sp.Expr,
) -> tuple[sp.Expr, sp.Expr]:
    """U and V, with U = 1 at the back face."""
    checks = Residuals(profile, system.polarization, definitions)
    A = system.A.subs(local_eps, eps + deps * in_depth(profile.shape))
    fields = [definitions.define(definitions.function(f"U_{name}"), f) for name, f in zip("ab", solutions, strict=True)]
    partners = [
        definitions.define(definitions.function(f"V_{name}"), f.diff(x) / (sp.I * kappa * A))
        for name, f in zip("ab", solutions, strict=True)
    ]
    (U_a, U_b), (V_a, V_b) = fields, partners

    def solves(values: Values, *shown: sp.Eq) -> Sums:
        for field, partner in zip(fields, partners, strict=True):
            yield checks.wave_equation(values, field)
            slope = number(sp.Derivative(field, x), values)
            yield slope, -1j * values[kappa] * checks.matrix(values, values[x])[0] * number(partner, values)

    check = "each solution put back into Maxwell's equations, at a generic point"
    shown = definitions.not_yet_shown()
    definitions.steps.append(Step("Two solutions", words, shown, check=check, residuals_of=checks.of(solves)))

    back = {x: thickness}
    rho = definitions.define("rho", ((unpumped.Y3 * U_a - V_a) / (V_b - unpumped.Y3 * U_b)).subs(back))
    norm = (U_a + rho * U_b).subs(back)
    U, V = (U_a + rho * U_b) / norm, (V_a + rho * V_b) / norm

    def meets_substrate(*shown: sp.Eq) -> list[sp.Expr]:
        known = rules(*shown)
        at_back = [known[field].subs(back).xreplace({rho: known[rho]}) for field in (maxwell.U, maxwell.V)]
        return [sp.cancel(at_back[0] - 1), sp.cancel(at_back[1] - unpumped.Y3)]

    definitions.steps.append(
        Step(
            "Back face",
            "The substrate holds only a wave that travels away, so the ratio of the fields at {0} is its admittance "
            "{1}. That fixes the mixture of the two solutions.",
            (*definitions.not_yet_shown(), equation(maxwell.U, U), equation(maxwell.V, V)),
            inline=(equation(x, thickness), unpumped.Y3),
            check="the fields at the back face less those of the substrate",
            residuals_of=meets_substrate,
        )
    )
    return U, V


def film_coefficients(
    profile: Profile,
    system: System,
    unpumped: Unpumped,
    names: Mapping[str, sp.Symbol],
    definitions: Definitions,
    surface: sp.Expr,
    ratio: sp.Expr,
) -> dict[str, sp.Expr]:
    """From U and V/U at the surface. It adds the last step."""
    Phi, inside, total = names["Phi"], eps + deps * profile.surface_value, system.Y1 + unpumped.Phi
    results = {
        "Sigma": (ratio - unpumped.Phi) / total,
        "Phi": unpumped.Phi + total * names["Sigma"],
        "r": system.r(Phi),
        "t": system.t(Phi, inside),
        "t_far": system.t_far(Phi, surface, eps_sub),
    }
    definitions.steps.append(
        Step(
            "Optical coefficients",
            "The amplitude {0} is the electric field just inside the surface, and {1} is that at the face of the "
            "substrate. A root of a permittivity, such as {2}, has its cut on the negative imaginary axis.",
            (*definitions.not_yet_shown(), *(equation(names[name], results[name]) for name in RESULTS)),
            inline=(names["t"], names["t_far"], eta),
            check=CONTINUITY,
            residuals_of=continuity(system, names, definitions, ratio, surface, inside, eps_sub, unpumped.Phi),
        )
    )
    return results
