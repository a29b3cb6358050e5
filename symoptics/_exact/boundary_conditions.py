"""From the forward wave at the surface to the optical coefficients (Lopez et al., Eqs. 27-36).

Sigma for p has the opposite sign to the printed Eq. (36), so that Eq. (33) holds for both polarizations.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symoptics._model import maxwell
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.definitions import Definitions, residual
from symoptics._model.maxwell import System, local_eps
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import ROOTS, deps, eps, eta, kappa, x

RESULTS = ("Sigma", "Phi", "r", "t", "t_far")
"""Each is written in terms of those before it."""


@dataclass(frozen=True)
class _Named(System):
    admittances: tuple[sp.Symbol, sp.Symbol]

    @property
    def Y1(self) -> sp.Expr:
        return self.admittances[0]

    @property
    def Y2(self) -> sp.Expr:
        return self.admittances[1]


def with_named_admittances(system: System, definitions: Definitions) -> System:
    """The same system, whose formulas say Y₁ and Y₂ unless each is one symbol already."""
    if system.Y1.is_Symbol and system.Y2.is_Symbol:
        return system
    names = definitions.define("Y_1", system.Y1), definitions.define("Y_2", system.Y2)
    return _Named(system.polarization, system.A, system.B, system.steps, names)


def boundary_conditions(system: System, names: Mapping[str, sp.Symbol], definitions: Definitions) -> Step:
    Sigma, Phi, r = (names[name] for name in ("Sigma", "Phi", "r"))
    Y1, Y2 = system.Y1, system.Y2
    unexcited = definitions.symbol("rbar")
    U, V = (field.subs(x, 0) for field in (maxwell.U, maxwell.V))
    perturbation = (Phi - Y2) / (Y1 + Y2)
    reflected = (unexcited - Sigma) / (1 + Sigma)
    return Step(
        "Boundary conditions",
        "The permittivity is {0}. Let {1} and {2}. Both fields are continuous at the surface, where a unit incident "
        "wave has {3} and {4}. The parameter {5} measures how far their ratio is from that of the unexcited medium, "
        "whose reflection amplitude is {6}.",
        (
            *definitions.not_yet_shown(),
            equation(Phi, V / U),
            equation(Sigma, perturbation),
            equation(unexcited, system.r(Y2)),
            equation(r, reflected),
        ),
        inline=(
            equation(maxwell.permittivity, eps + deps * sp.Function("s")(x)),
            *(equation(*pair) for pair in ROOTS.items()),
            equation(U, 1 + r),
            equation(V, Y1 * (1 - r)),
            Sigma,
            unexcited,
        ),
        check="the reflection amplitude put back into the conditions of continuity",
        residuals=(
            residual(
                (Y1 * (1 - r) - Phi * (1 + r))
                .xreplace({r: reflected})
                .xreplace({unexcited: system.r(Y2), Sigma: perturbation})
            ),
            residual(1 + system.r(Phi) - system.surface_field(Phi)),
        ),
    )


def coefficients(
    system: System, names: Mapping[str, sp.Symbol], surface: sp.Expr, slope: sp.Expr, change: sp.Expr
) -> dict[str, sp.Expr]:
    """`surface` is the envelope there, `slope` is −d ln w/dx, and `change` is that of the permittivity."""
    Sigma, Phi, t = (names[name] for name in ("Sigma", "Phi", "t"))
    A = system.A.subs(local_eps, eps + change)
    # Phi − Y₂ with the subtraction done by hand, so that nothing cancels as deps → 0.
    excess = sp.I * slope / kappa - (A - system.A.subs(local_eps, eps)) * system.Y2
    inside, far = system.t(Phi, eps + change), system.t_far(Phi, surface)
    total = system.Y1 + system.Y2
    return {
        "Sigma": excess / (A * total),
        "Phi": system.Y2 + total * Sigma,
        "r": system.r(Phi),
        "t": inside,
        "t_far": t / surface if far * surface == inside else far,
    }


def results_step(
    system: System,
    names: Mapping[str, sp.Symbol],
    results: Mapping[str, sp.Expr],
    slope: sp.Expr,
    change: sp.Expr,
    definitions: Definitions,
) -> Step:
    A = system.A.subs(local_eps, eps + change)
    ratio = (sp.I * kappa * eta - slope) / (sp.I * kappa * A)
    Phi = results["Phi"].xreplace({names["Sigma"]: results["Sigma"]})
    admittances = {Y: definitions.get(Y, Y) for Y in (system.Y1, system.Y2)}
    return Step(
        "Optical coefficients",
        "Maxwell's first equation gives {0} from the slope of the envelope at the surface. The amplitude {1} is the "
        "electric field just inside the surface, and {2} is that beyond the excited region, referred back to the "
        "surface. A root of a permittivity, such as {3}, has its cut on the negative imaginary axis.",
        (*definitions.not_yet_shown(), *(equation(names[name], results[name]) for name in RESULTS)),
        inline=(names["Phi"], names["t"], names["t_far"], WaveRoot(eps) if system.polarization == "p" else eta),
        check="the field ratio less that of the forward wave",
        residuals=(_difference(Phi.xreplace(admittances), ratio),),
    )


def _difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """Sums of shape parameters alone are held fixed, so that the cost does not grow with the shape."""
    model = (kappa, eps, deps, *ROOTS)
    held = {part: sp.Dummy() for part in sp.Tuple(left, right).atoms(sp.Add, sp.Function) if not part.has(*model)}
    return residual((left - right).xreplace(held)) and residual(left - right)
