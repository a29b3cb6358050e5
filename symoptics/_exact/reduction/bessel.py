"""No singular point but the origin and an infinity of rank 1/2: Bessel's equation (Lopez et al., Eqs. 38-45)."""

import sympy as sp

from symoptics._exact.reduction.envelope import Envelope, coefficients, second_order
from symoptics._exact.reduction.forward_wave import ForwardWave
from symoptics._model import maxwell
from symoptics._model.definitions import Definitions, residual
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, u


def reduce_to_bessel(envelope: Envelope, definitions: Definitions) -> ForwardWave:
    y, nu = envelope.y, 2 * envelope.h
    varrho = definitions.define("varrho", sp.sqrt(deps * envelope.shape / y))
    xi_0 = definitions.define("xi_0", 2 * envelope.k * varrho)
    xi = definitions.symbol("xi")
    f = sp.Function(definitions.symbol("f").name)(xi)

    P, Q = coefficients(y, envelope.h, envelope.k**2 * deps * envelope.shape, sp.S.Zero)

    def applied(w: sp.Expr) -> sp.Expr:
        """The envelope's equation for w(ξ), scaled so that ξ^ν f gives f'' + ..."""
        place = (xi / xi_0) ** 2
        slope = w.diff(xi) / place.diff(xi)
        total = slope.diff(xi) / place.diff(xi) + P.subs(y, place) * slope + Q.subs(y, place) * w
        scaled = sp.expand(total * place.diff(xi) ** 2 / xi**nu)
        return scaled.xreplace({xi_0: definitions[xi_0]}).xreplace({varrho: definitions[varrho]})

    standard = second_order(f, 1 / xi, 1 - nu**2 / xi**2)
    definitions.steps.append(
        Step(
            "Standard form",
            "The only singular points are {0}, which is regular with the exponents 0 and {1}, and infinity, which is "
            "irregular of rank 1/2. That is the pattern of Bessel's equation, DLMF 10.2.1.",
            (*definitions.not_yet_shown(), standard),
            substitution=(equation(xi, xi_0 * sp.sqrt(y)), equation(envelope.w, xi**nu * f)),
            inline=(equation(y, sp.S.Zero), nu),
            check="the substitution put into the envelope's equation, less Bessel's",
            residuals=(residual(applied(xi**nu * f) - standard.lhs),),
        )
    )

    J, above = sp.besselj(-nu, xi), sp.besselj(1 - nu, xi)
    # DLMF 10.6.1 leaves two orders in every derivative.
    neighbours = {
        sp.besselj(-nu - 2, xi): -2 * (nu + 1) / xi * sp.besselj(-nu - 1, xi) - J,
        sp.besselj(2 - nu, xi): 2 * (1 - nu) / xi * above - J,
        sp.besselj(-nu - 1, xi): -2 * nu / xi * J - above,
    }

    def lowered(expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(neighbours).xreplace(neighbours)

    scale = sp.gamma(1 - nu) * (xi_0 / 2) ** nu
    U = scale * J.xreplace({xi: xi_0 * u ** (envelope.rate / 2)})
    growth = sp.expand(xi / 2 * (nu / xi + lowered(J.diff(xi)) / J))
    definitions.steps.append(
        Step(
            "Forward wave",
            "Of the solutions {0} and {1}, the first goes as {2} at depth (DLMF 10.7.3), so it is the forward wave.",
            (equation(maxwell.U, U),),
            inline=(J, sp.besselj(nu, xi), envelope.carrier),
            check="the solution put back into the envelope's equation",
            residuals=(residual(lowered(applied(xi**nu * J))),),
        )
    )
    ratio = sp.Dummy()
    slope = growth.xreplace({above: ratio * J}).xreplace({xi: definitions[xi_0]})
    slope = slope.xreplace({ratio: (above / J).xreplace({xi: xi_0})})
    return ForwardWave(U, U.xreplace({u: sp.S.One}), slope)
