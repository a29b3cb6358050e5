"""A solution at one point, to any number of digits."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.boundary_conditions import coefficients
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._exact.envelope_function import EnvelopeFunction, polynomial_equation
from symoptics._exact.envelope_series import PolynomialEquation
from symoptics._exact.mpmath_eval import model_values, number
from symoptics._exact.solution import Solution
from symoptics._model.coefficients import FIELDS, Coefficients
from symoptics._model.maxwell import system
from symoptics._model.precision import guard_bits, settled
from symoptics._model.profiles.rational import y
from symoptics._model.symbols import deps

Point = Mapping[str, Any]
# mpmath reports a pole or a series that does not converge in all these ways.
_FAILURES = (ArithmeticError, ValueError, mp.libmp.NoConvergence)


def reference(solution: Solution, point: Point, dps: int) -> Coefficients:
    """From the closed form; where that is degenerate, from the derived series; and last, by integration."""
    equation = polynomial_equation(solution.profile, solution.polarization)
    if equation is not None:
        with mp.workprec(_bits(dps) + guard_bits(point)):
            values = model_values(point)
            equation.require_profile(values)
            follows_ray = equation.follows_ray(values)
        routes = (from_series,) if solution.family == "series" else (from_closed_form, from_series)
        for route in routes if follows_ray else ():
            try:
                return route(solution, point, dps)
            except _FAILURES:
                continue
    return integrate(solution.profile, solution.polarization, point, dps)


def from_closed_form(solution: Solution, point: Point, dps: int) -> Coefficients:
    """The displayed definitions and results, evaluated in turn. Fails where one of them is singular."""
    return _settled(solution, lambda: _evaluated(solution.chain, model_values(point)), point, dps)


def from_series(solution: Solution, point: Point, dps: int) -> Coefficients:
    """By continuing the Frobenius series of the envelope, for a rational shape with a real rate."""
    equation = polynomial_equation(solution.profile, solution.polarization)
    if equation is None:
        raise ComputationError("only a rational shape has a series")
    if solution.family == "series":
        chain = solution.chain
        w, slope = sorted(solution.Sigma.atoms(EnvelopeFunction), key=lambda call: call.order)
    else:
        w, slope = sp.symbols("w slope", cls=sp.Dummy)
        chain = _open_chain(solution, equation, w, slope)

    def compute() -> dict[sp.Expr, Any]:
        values = model_values(point)
        return _evaluated(chain, values | dict(zip((w, slope), equation.solve(values, mp.mpf(1)), strict=True)))

    return _settled(solution, compute, point, dps)


def _open_chain(
    solution: Solution, equation: PolynomialEquation, w: sp.Expr, slope: sp.Expr
) -> dict[sp.Symbol, sp.Expr]:
    shape = equation.shape
    change = deps * (shape.top / shape.bottom).xreplace({y: sp.S.One})
    results = coefficients(system(solution.polarization), solution.names, w, shape.rate * slope / w, change)
    return {solution.names[name]: value for name, value in results.items()}


def _evaluated(chain: Mapping[sp.Symbol, sp.Expr], values: dict[sp.Expr, Any]) -> dict[sp.Expr, Any]:
    for name, expression in chain.items():
        values[name] = number(expression, values)
    return values


def _settled(solution: Solution, compute: Callable[[], dict[sp.Expr, Any]], point: Point, dps: int) -> Coefficients:
    def fields() -> list[Any]:
        values = compute()
        return [mp.mpc(values[solution.names[name]]) for name in FIELDS]

    found, changes = settled(fields, _bits(dps), guard_bits(point))
    with mp.workprec(_bits(dps)):
        rounded = {name: +value for name, value in zip(FIELDS, found, strict=True)}
        return Coefficients(**rounded, error=max(+changes[0], +mp.eps))


def _bits(dps: int) -> int:
    return int(mp.libmp.dps_to_prec(dps + 3))
