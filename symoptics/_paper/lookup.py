"""Reading single results out of a derivation, and changing the variable of its equations."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._api.derivation import Derivation
from symoptics._model.maxwell import permittivity
from symoptics._model.symbols import deps, eps, x
from symoptics._paper.paper_symbols import Rules, generic


def stated(derivation: Derivation, name: str, title: str | None = None) -> sp.Expr:
    """The right side of the last equation for this quantity, in any step or in the one with this title."""
    steps = (step for step in derivation.steps if title in (None, step.title))
    equations = (part for step in steps for part in step.equations if isinstance(part, sp.Eq))
    return [e.rhs for e in equations if isinstance(e.lhs, sp.Symbol | AppliedUndef) and e.lhs.name == name][-1]


def differential_equation(derivation: Derivation, title: str) -> sp.Expr:
    """The left side of the equation that a step arrives at."""
    return next(step for step in derivation.steps if step.title == title).equation.lhs


def wave_equation(derivation: Derivation) -> sp.Expr:
    """For U(x), with the profile put in."""
    return differential_equation(derivation, "Wave equation").xreplace({permittivity: eps + deps * derivation.shape})


def in_variable(equation: sp.Expr, unknown: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """An equation of second order in x, as one for `unknown`, whose argument has the x-derivative `rate`.

    Its leading coefficient becomes 1. A permittivity that is still a function of x becomes one of the new variable.
    """
    (variable,) = unknown.args
    old = next(part.expr for part in equation.atoms(sp.Derivative) if part.derivative_count == 2)
    rules = {}
    for before, after in ((old, unknown), (permittivity, permittivity.subs(x, variable))):
        for order in range(3):
            rules[before.diff(x, order)], after = after, rate * after.diff(variable)
    changed = sp.expand_mul(equation.xreplace(rules), deep=True)
    return sp.Add(*(term / rate**2 for term in sp.Add.make_args(changed)))


def jet(function: sp.Expr) -> Rules:
    """Free values for a function and two derivatives: equations that agree for these have the same coefficients."""
    (variable,) = function.args
    return {
        function: generic(1 + 0.5j, -0.7 + 1.1j, 0.3 - 1.9j),
        function.diff(variable): generic(0.5 + 2j, 1.3 - 0.6j, -1.7 + 0.8j),
        function.diff(variable, 2): generic(-1 + 1.5j, 0.9 + 0.4j, 2.3 + 0.1j),
    }
