"""The probe's first-order system and boundary conditions, from Maxwell's curl equations (Lopez et al., Eqs. 19-36)."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symoptics._base.errors import unknown
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import beta, eps, eta, eta1, kappa, n1, x

POLARIZATIONS = ("s", "p")
POWER_CHANGES = {"reflectance_change": "dr_over_r", "transmittance_change": "dt_over_t"}
"""Each measured change of power, and the change of amplitude that gives it."""

local_eps = sp.Dummy("epsilon")
"""The permittivity at some depth."""
U, V, permittivity = (sp.Function(name)(x) for name in ("U", "V", "epsilon"))


@dataclass(frozen=True)
class System:
    """U' = iκ·A·V and V' = iκ·B·U, with A and B in terms of `local_eps`."""

    polarization: str
    A: sp.Expr
    B: sp.Expr
    normal: sp.Expr
    """The field along the normal over U: Z₀H for s, and E for p."""
    steps: tuple[Step, ...]

    @property
    def Y1(self) -> sp.Expr:
        """The admittance V/U of a plane wave in the incident medium."""
        return eta1 / self.A.subs(local_eps, n1**2)

    @property
    def Y2(self) -> sp.Expr:
        """The admittance of the unexcited medium."""
        return eta / self.A.subs(local_eps, eps)

    def at(self, medium: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A and B for this permittivity."""
        return self.A.subs(local_eps, medium), self.B.subs(local_eps, medium)

    def r(self, Phi: sp.Expr) -> sp.Expr:
        return (self.Y1 - Phi) / (self.Y1 + Phi)

    def surface_field(self, Phi: sp.Expr) -> sp.Expr:
        """U at the surface, 1 + r, for unit incident U."""
        return 2 * self.Y1 / (self.Y1 + Phi)

    def t(self, Phi: sp.Expr, surface_eps: sp.Expr) -> sp.Expr:
        """The electric field just inside the surface, Eqs. (30) and (32)."""
        if self.polarization == "s":
            return self.surface_field(Phi)
        # V is the tangential electric field, and U = n1 for a unit incident one.
        return n1 * Phi * self.surface_field(Phi) * WaveRoot(surface_eps) / WaveRoot(surface_eps - beta**2)

    def admittance(self, medium: sp.Expr) -> sp.Expr:
        """That of any uniform medium, such as a substrate."""
        return WaveRoot(medium - beta**2) / self.A.subs(local_eps, medium)

    def t_far(self, Phi: sp.Expr, surface_U: sp.Expr, last: sp.Expr = eps) -> sp.Expr:
        """`surface_U` is the surface value of the wave that has the amplitude 1 in the `last` medium."""
        amplitude = self.surface_field(Phi) / surface_U
        return amplitude if self.polarization == "s" else amplitude * n1 / WaveRoot(last)


def power_change(change: sp.Expr) -> sp.Expr:
    """|1 + change|² − 1, without the subtraction."""
    return 2 * sp.re(change, evaluate=False) + sp.Abs(change, evaluate=False) ** 2


def system(polarization: str) -> System:
    if polarization not in POLARIZATIONS:
        raise unknown("polarization", polarization, POLARIZATIONS)
    return _derive_system(polarization)


@cache
def _derive_system(polarization: str) -> System:
    along, normal = sp.Dummy("y"), sp.Function("W")(x)
    phase = sp.exp(sp.I * kappa * beta * along)

    def curl(field: sp.Matrix) -> sp.Matrix:
        """Components are across the plane of incidence, along the surface, and into the sample."""
        return sp.Matrix([field[2].diff(along) - field[1].diff(x), field[0].diff(x), -field[0].diff(along)])

    across, in_plane = sp.Matrix([U, 0, 0]) * phase, sp.Matrix([0, V, normal]) * phase
    E, H = (across, in_plane) if polarization == "s" else (-in_plane, across)  # H stands for Z₀H
    laws = [*(curl(E) - sp.I * kappa * H), *(curl(H) + sp.I * kappa * local_eps * E)]
    laws = [sp.expand(law / phase) for law in laws if law != 0]
    unknowns = [U.diff(x), V.diff(x), normal]
    matrix, known = sp.linear_eq_to_matrix(laws, unknowns)
    solved = dict(zip(unknowns, matrix.LUsolve(known), strict=True))
    A = sp.expand(solved[U.diff(x)] / (sp.I * kappa * V))
    B = sp.expand(solved[V.diff(x)] / (sp.I * kappa * U))
    A_x, B_x = (entry.subs(local_eps, permittivity) for entry in (A, B))
    slopes = {U.diff(x): sp.I * kappa * A_x * V, V.diff(x): sp.I * kappa * B_x * U}

    fields = "electric and magnetic" if polarization == "s" else "magnetic and electric"
    first_order = Step(
        "Maxwell's equations",
        f"For {polarization} polarization, {{0}} and {{1}} are the tangential {fields} fields. With the time factor "
        "{2}, {3} and {4}, the curl equations leave two equations of first order.",
        tuple(equation(*pair) for pair in slopes.items()),
        inline=(
            sp.Symbol("U"),
            sp.Symbol("V"),
            sp.exp(-sp.I * sp.Symbol("omega") * sp.Symbol("t")),
            equation(kappa, sp.Symbol("k_0") * sp.Symbol("Lambda")),
            equation(beta, n1 * sp.sin(sp.Symbol("theta_1"))),
        ),
        check="each component of the curl equations",
        residuals_of=lambda *shown: [
            sp.expand(law.xreplace({normal: solved[normal]}).subs(local_eps, permittivity).xreplace(rules(*shown)))
            for law in laws
        ],
    )
    wave = U.diff(x, 2) - A_x.diff(x) / A_x * U.diff(x) + kappa**2 * sp.expand(A_x * B_x) * U
    second_order = Step(
        "Wave equation",
        "Eliminating {0} leaves one equation of second order.",
        (equation(wave, sp.S.Zero),),
        inline=(sp.Symbol("V"),),
        check="the first-order system put into the wave equation",
        residuals_of=lambda shown: [
            sp.expand((shown.lhs - shown.rhs).xreplace({U.diff(x, 2): slopes[U.diff(x)].diff(x)}).xreplace(slopes))
        ],
    )
    return System(
        polarization, A, B, sp.expand(solved[normal] / (U if polarization == "s" else -U)), (first_order, second_order)
    )
