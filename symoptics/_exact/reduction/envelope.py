"""The equation of the envelope w in U = u^(−iκη) w(y), where y is the power of u in which the shape is rational."""

from dataclasses import dataclass

import sympy as sp

from symoptics._model import maxwell
from symoptics._model.definitions import Definitions, residual
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.rational import y as hidden_y
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import beta, deps, eps, eta, kappa, u, x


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

    @property
    def w(self) -> sp.Expr:
        return sp.Function("w")(self.y)

    @property
    def carrier(self) -> sp.Expr:
        return u ** (-sp.I * kappa * eta)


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
    """Eqs. (72) and (99), for any shape and both polarizations."""
    rational, plain = profile.rational, open_envelope(profile)
    rate, k = plain.rate, plain.k
    y = u if rate == 1 else definitions.symbol("y")
    # The paper names the exponent a in Riemann's equation, and −ν/2 in Bessel's.
    h = definitions.define("a", plain.h) if family == "hypergeometric" else definitions.define("nu", 2 * plain.h) / 2
    shape = plain.shape.xreplace({hidden_y: y})
    envelope = Envelope(y, rate, k, h, shape)

    s, permittivity = sp.Function("s")(y), sp.Function("epsilon")(y)
    A = system.A.subs(maxwell.local_eps, permittivity)
    P, Q = coefficients(y, h, k**2 * deps * s, A.diff(y) / A)
    power = (
        ""
        if rate == 1
        else "The shape is rational in {2}" + (". " if rate.is_number else ", with {3} real and positive. ")
    )
    restated = () if rate == 1 and (rational is None or not profile.shape.has(x)) else (equation(s, shape),)
    definitions.steps.append(
        Step(
            "Change of variable",
            power + "Deep in the medium the forward wave tends to {0}. What multiplies it is the envelope {1}.",
            (*definitions.not_yet_shown(), *restated, second_order(envelope.w, P, Q)),
            substitution=(equation(maxwell.U, envelope.carrier * envelope.w),),
            inline=(equation(envelope.carrier, sp.exp(sp.I * kappa * eta * x)), envelope.w, equation(y, u**rate), rate),
            check="the substitution put into the wave equation, less the new equation",
            residuals=(_residual(system),),
        )
    )
    return envelope


def _residual(system: maxwell.System) -> sp.Expr:
    """For any rate and any shape: both are left open, and d/dx acts on the values of w and s by the chain rule."""
    y, rate, s, ds, w, dw, ddw = sp.symbols("y rate s ds w dw ddw", cls=sp.Dummy)

    def d_dy(f: sp.Expr) -> sp.Expr:
        return f.diff(y) + f.diff(s) * ds + f.diff(w) * dw + f.diff(dw) * ddw

    def d_dx(f: sp.Expr) -> sp.Expr:
        """Of exp(iκηx)·f, over that exponential."""
        return sp.I * kappa * eta * f - rate * y * d_dy(f)

    A, B = (entry.subs(maxwell.local_eps, eps + deps * s) for entry in (system.A, system.B))
    wave = A * d_dx(d_dx(w) / A) + kappa**2 * A * B * w
    P, Q = coefficients(y, sp.I * kappa * eta / rate, (kappa / rate) ** 2 * deps * s, d_dy(A) / A)
    return residual((wave - (rate * y) ** 2 * (ddw + P * dw + Q * w)).subs(beta**2, eps - eta**2))
