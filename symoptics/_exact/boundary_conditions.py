"""From the forward wave at the surface to the optical coefficients (Lopez et al., Eqs. 27-36).

Sigma for p has the opposite sign to the printed Eq. (36), so that Eq. (33) holds for both polarizations.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from symoptics._model import maxwell
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.definitions import Definitions, residual, unfolded
from symoptics._model.generic_point import generic_residual
from symoptics._model.maxwell import System, local_eps
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import ROOTS, beta, deps, eps, eta, kappa, n1, x

RESULTS = ("Sigma", "Phi", "r", "t", "t_far")
"""Each is written in terms of those before it."""
CONTINUITY = "the coefficients put into the conditions of continuity, at a generic point"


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
    return _Named(system.polarization, system.A, system.B, system.normal, system.steps, names)


def boundary_conditions(
    system: System, names: Mapping[str, sp.Symbol], definitions: Definitions, unpumped: sp.Expr
) -> Step:
    """`unpumped` is Phi with no pump."""
    Sigma, Phi, r = (names[name] for name in ("Sigma", "Phi", "r"))
    Y1, Y2 = system.Y1, unpumped
    unexcited = definitions.symbol("rbar")
    U, V = (field.subs(x, 0) for field in (maxwell.U, maxwell.V))
    perturbation = (Phi - Y2) / (Y1 + Y2)
    reflected = (unexcited - Sigma) / (1 + Sigma)

    def residuals(*shown: sp.Eq) -> list[sp.Expr]:
        known = rules(*shown)
        amplitude = known[r].xreplace(known).xreplace({Phi: known[Phi]})
        return [residual(U * Y1 * (1 - amplitude) - V * (1 + amplitude)), residual(known[Sigma].xreplace({Phi: Y2}))]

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
        residuals_of=residuals,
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
    surface: sp.Expr,
    slope: sp.Expr,
    change: sp.Expr,
    definitions: Definitions,
) -> Step:
    A = system.A.subs(local_eps, eps + change)
    ratio = (sp.I * kappa * eta - slope) / (sp.I * kappa * A)
    return Step(
        "Optical coefficients",
        "Maxwell's first equation gives {0} from the slope of the envelope at the surface. The amplitude {1} is the "
        "electric field just inside the surface, and {2} is that beyond the excited region, referred back to the "
        "surface. A root of a permittivity, such as {3}, has its cut on the negative imaginary axis.",
        (*definitions.not_yet_shown(), *(equation(names[name], results[name]) for name in RESULTS)),
        inline=(names["Phi"], names["t"], names["t_far"], WaveRoot(eps) if system.polarization == "p" else eta),
        check=CONTINUITY,
        residuals_of=continuity(system, names, definitions, ratio, surface, eps + change, eps, system.Y2),
    )


def continuity(
    system: System,
    names: Mapping[str, sp.Symbol],
    definitions: Definitions,
    *wave: sp.Expr,
) -> Callable[..., list[sp.Expr]]:
    """The check of the displayed coefficients against a `wave`.

    That is V/U, U and the permittivity at the surface; the permittivity where its amplitude is 1; and Phi with no pump.
    """

    def residuals(*shown: sp.Eq) -> list[sp.Expr]:
        ratio, surface, inside, last, unpumped = wave
        admittances = {Y: definitions.get(Y, Y) for Y in (system.Y1, system.Y2)}
        results = {line.lhs: line.rhs for line in shown if line.lhs in names.values()}
        Sigma, Phi, r, t, t_far = (unfolded(names[name], results) for name in RESULTS)
        U, V = 1 + r, system.Y1 * (1 - r)
        sums = [Phi - ratio, V - ratio * U, Sigma * (system.Y1 + unpumped) + unpumped - ratio]
        if system.polarization == "s":
            sums += [t - U, t_far * surface - U]
        else:  # U is n times the electric field of a plane wave, and V is the part of that field along the surface
            sums += [
                t * WaveRoot(inside - beta**2) / WaveRoot(inside) - n1 * V,
                t_far * surface * WaveRoot(last) - n1 * U,
            ]
        held = {call: sp.Dummy(f"f{k}") for k, call in enumerate(sp.Tuple(*sums).atoms(sp.Function))}
        return [generic_residual(total.xreplace(held).xreplace(admittances)) for total in sums]

    return residuals
