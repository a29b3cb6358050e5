"""The paper's laboratory notation, as a substitution that applies to any expression."""

from collections.abc import Iterable
from typing import TypeVar

import sympy as sp

from symoptics._base.errors import unknown
from symoptics._model.definitions import rewritten
from symoptics._model.steps import equation
from symoptics._model.symbols import beta, deps, eps, eta1, f_sat, f_tpa, fresh, kappa, n1

NOTATIONS = ("dimensionless", "laboratory")

Expression = TypeVar("Expression", bound=sp.Basic)


def photoconductivity(normalised: bool) -> str:
    """The name of the shape's coefficient. It is the surface value only if the shape is `normalised` to 1 there."""
    return "Delta_sigma_s" if normalised else "Delta_sigma_0"


def substitution(notation: str, parameters: Iterable[sp.Symbol], normalised: bool) -> dict[sp.Symbol, sp.Expr]:
    """What each symbol of the model is written as. The new symbols avoid the names of the shape `parameters`.

    Δσ_s enters through ωε₀ = k₀/Z₀, so that −iκ·deps becomes Δσ_s Z₀ Λ with no simplification.
    """
    if notation not in NOTATIONS:
        raise unknown("notation", notation, NOTATIONS)
    if notation == "dimensionless":
        return {}
    taken = tuple(parameters)
    names = ("k_0", "Lambda", photoconductivity(normalised), "Z_0", "nbar", "theta_1", "F", "F_sat", "F_TPA")
    k_0, depth, delta_sigma, Z_0, index, angle, F, F_sat, F_TPA = (fresh(name, taken) for name in names)
    fluences = {f_sat.name: F / F_sat, f_tpa.name: F / F_TPA}
    unless_a_parameter = {
        "thickness": fresh("d", taken) / depth,
        "eps_sub": fresh("n_sub", taken) ** 2,
        "dr_over_r": sp.Symbol("dE_r_over_E_r"),
        "dt_over_t": sp.Symbol("dE_t_over_E_t"),
    }
    own = {symbol.name: symbol for symbol in taken}  # these may be declared positive
    return {
        kappa: k_0 * depth,
        eps: index**2,
        deps: sp.I * delta_sigma * Z_0 / k_0,
        beta: n1 * sp.sin(angle),
        eta1: n1 * sp.cos(angle),
        **{own.get(name, sp.Symbol(name)): value for name, value in fluences.items()},
        **{sp.Symbol(name): value for name, value in unless_a_parameter.items() if name not in own},
    }


def rewrite(expression: Expression, notation: str, parameters: Iterable[sp.Symbol], normalised: bool) -> Expression:
    """The expression, equation or inequality in that notation."""
    return rewritten(expression, substitution(notation, parameters, normalised))


def legend(
    expressions: Iterable[sp.Basic], notation: str, parameters: Iterable[sp.Symbol], normalised: bool
) -> tuple[sp.Eq, ...]:
    """The equations that connect the two notations, for the symbols that occur in these dimensionless expressions."""
    present = set().union(*(expression.free_symbols for expression in expressions))
    return tuple(
        equation(*pair) for pair in substitution(notation, parameters, normalised).items() if pair[0] in present
    )
