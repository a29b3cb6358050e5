"""The equation of the envelope w in U = u^(−iκη) w(y), where y is the power of u in which the shape is rational:

    w″ + ((1 − 2h)/y − A′/A) w′ + (h A′/(A y) + k² deps·shape/y²) w = 0,    with k = κ/rate and h = ikη.

Lopez et al., arXiv:2410.21496, Eqs. (72) and (99), for any shape and both polarizations.
"""

from dataclasses import dataclass

import sympy as sp

from symoptics._exact.mpmath_eval import number
from symoptics._exact.residuals import Residuals, Sums, Values, at_depth
from symoptics._model import maxwell
from symoptics._model.definitions import Definitions
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.rational import y as hidden_y
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import deps, eta, kappa, u, x


@dataclass(frozen=True)
class Envelope:
    y: sp.Symbol
    rate: sp.Expr
    """y = u**rate."""
    k: sp.Expr
    """κ/rate."""
    h: sp.Expr
    """ikη, by its name: the forward wave has the exponent −h at y = 0."""
    shape: sp.Expr
    """In y."""
    residuals: Residuals | None = None
    in_film: bool = False

    @property
    def w(self) -> sp.Expr:
        return sp.Function("w")(self.y)

    @property
    def carrier(self) -> sp.Expr:
        return u ** (-sp.I * kappa * eta)

    @property
    def checks(self) -> Residuals:
        assert self.residuals is not None
        return self.residuals

    def in_u(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace({self.y: u**self.rate})

    def standard_form(self, values: Values, variable: sp.Eq, w: sp.Eq, *shown: sp.Eq) -> Sums:
        """Checks a step that substitutes a new variable and a new unknown, and ends with the equation for that."""
        (unknown,) = {slope.expr for slope in shown[-1].atoms(sp.Derivative)}
        slot = sp.Function("unknown")(sp.Dummy())
        factor = w.rhs.xreplace({unknown: slot}).xreplace({variable.lhs: variable.rhs})
        U = self.carrier * self.in_u(factor).xreplace({slot: unknown})
        return self.checks.transformed(values, U, self.in_u(variable.rhs), shown[-1], unknown)


def open_envelope(profile: Profile) -> Envelope:
    """With no named quantity, and in the variable of the profile's rational shape."""
    rational = profile.rational
    if rational is None:
        rate, shape = sp.S.One, profile.shape.xreplace({x: -sp.log(hidden_y), u: hidden_y})
    else:
        rate, shape = rational.rate, rational.top / rational.bottom
    return Envelope(hidden_y, rate, kappa / rate, sp.I * kappa * eta / rate, shape)


def coefficients(y: sp.Symbol, h: sp.Expr, drive: sp.Expr, gradient: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """P and Q of w'' + P w' + Q w = 0, for drive = k²·deps·shape and gradient = A'/A, with Maxwell's A."""
    return (1 - 2 * h) / y - gradient, h * gradient / y + drive / y**2


def second_order(function: sp.Expr, P: sp.Expr, Q: sp.Expr) -> sp.Eq:
    (variable,) = function.args
    return equation(function.diff(variable, 2) + P * function.diff(variable) + Q * function, sp.S.Zero)


def split_off_carrier(profile: Profile, system: maxwell.System, family: str, definitions: Definitions) -> Envelope:
    rational, plain = profile.rational, open_envelope(profile)
    rate, k = plain.rate, plain.k
    y = u if rate == 1 else definitions.symbol("y")
    # The paper names the exponent a in Riemann's equation, and −ν/2 in Bessel's.
    h = definitions.define("a", plain.h) if family == "hypergeometric" else definitions.define("nu", 2 * plain.h) / 2
    shape = plain.shape.xreplace({hidden_y: y})
    checks = Residuals(profile, system.polarization, definitions)
    envelope = Envelope(y, rate, k, h, shape, checks, profile.film)

    s, permittivity = sp.Function("s")(y), sp.Function("epsilon")(y)
    A = system.A.subs(maxwell.local_eps, permittivity)
    P, Q = coefficients(y, h, k**2 * deps * s, A.diff(y) / A)
    power = (
        ""
        if rate == 1
        else "The shape is rational in {2}"
        + (". " if rate.is_number or profile.film else ", with {3} real and positive. ")
    )
    restated = () if rate == 1 and (rational is None or not profile.shape.has(x)) else (equation(s, shape),)

    def sums(values: Values, U: sp.Eq, *shown: sp.Eq) -> Sums:
        stated = rules(*shown).get(s, checks.shape.xreplace({x: -sp.log(y) / rate, u: y ** (1 / rate)}))
        place = values | {y: at_depth(u**rate, values, values[x])}
        yield number(stated, place), -number(checks.shape, values)
        yield from checks.transformed(values, U.rhs, u**rate, checks.open_functions(shown[-1], y, stated), envelope.w)

    definitions.steps.append(
        Step(
            "Change of variable",
            power + "With no pump, the forward wave is {0}. What multiplies it is the envelope {1}.",
            (*definitions.not_yet_shown(), *restated, second_order(envelope.w, P, Q)),
            substitution=(equation(maxwell.U, envelope.carrier * envelope.w),),
            inline=(equation(envelope.carrier, sp.exp(sp.I * kappa * eta * x)), envelope.w, equation(y, u**rate), rate),
            check="the substitution put into the wave equation, less the new equation, at a generic point",
            residuals_of=checks.of(sums),
        )
    )
    return envelope
