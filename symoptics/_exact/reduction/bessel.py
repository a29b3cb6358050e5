"""Bessel's equation, f″ + f′/ξ + (1 − ν²/ξ²) f = 0: a regular singular point at 0, and an infinity of rank 1/2.

DLMF 10.2.1; Lopez et al., arXiv:2410.21496, Eqs. (38) to (45).
"""

import sympy as sp

from symoptics._exact.reduction.envelope import Envelope, second_order
from symoptics._exact.reduction.forward_wave import ForwardWave
from symoptics._model import maxwell
from symoptics._model.definitions import Definitions
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, u


def reduce_to_bessel(envelope: Envelope, definitions: Definitions) -> ForwardWave:
    y, nu = envelope.y, 2 * envelope.h
    varrho = definitions.define("varrho", sp.sqrt(deps * envelope.shape / y))
    xi_0 = definitions.define("xi_0", 2 * envelope.k * varrho)
    xi = definitions.symbol("xi")
    f = sp.Function(definitions.symbol("f").name)(xi)

    standard = second_order(f, 1 / xi, 1 - nu**2 / xi**2)
    definitions.steps.append(
        Step(
            "Standard form",
            "The only singular points are {0}, which is regular with the exponents 0 and {1}, and infinity, which is "
            "irregular of rank 1/2. That is the pattern of Bessel's equation, DLMF 10.2.1.",
            (*definitions.not_yet_shown(), standard),
            substitution=(equation(xi, xi_0 * sp.sqrt(y)), equation(envelope.w, xi**nu * f)),
            inline=(equation(y, sp.S.Zero), nu),
            check="the substitution put into the wave equation, less Bessel's, at a generic point",
            residuals_of=envelope.checks.of(envelope.standard_form),
        )
    )

    J, above = sp.besselj(-nu, xi), sp.besselj(1 - nu, xi)
    below = {sp.besselj(-nu - 1, xi): -2 * nu / xi * J - above}  # DLMF 10.6.1
    scale = sp.gamma(1 - nu) * (xi_0 / 2) ** nu
    U = scale * J.xreplace({xi: xi_0 * u ** (envelope.rate / 2)})
    growth = sp.expand(xi / 2 * (nu / xi + J.diff(xi).xreplace(below) / J))
    definitions.steps.append(
        Step(
            "Forward wave",
            "Of the solutions {0} and {1}, the first goes as {2} at depth (DLMF 10.7.3), so it is the forward wave.",
            (equation(maxwell.U, U),),
            inline=(J, sp.besselj(nu, xi), envelope.carrier),
            check="the solution put back into the wave equation, at a generic point, and its limit at depth",
            residuals_of=envelope.checks.forward_wave(envelope.carrier),
        )
    )
    ratio = sp.Dummy()
    slope = growth.xreplace({above: ratio * J}).xreplace({xi: definitions[xi_0]})
    slope = slope.xreplace({ratio: (above / J).xreplace({xi: xi_0})})
    return ForwardWave(U, U.xreplace({u: sp.S.One}), slope)
