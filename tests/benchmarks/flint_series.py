"""Sigma, r and t_far for the paper's four profiles in python-flint, by Taylor steps in u at hundreds of bits.

It is written from the wave equation alone and imports nothing from symoptics.
"""

import math

from flint import acb, acb_poly, ctx


def shape_polynomials(profile, f_sat=0, f_tpa=0):
    """T and D of the shape u·T/D."""
    u, f_sat, f_tpa = acb_poly([0, 1]), acb(f_sat), acb(f_tpa)
    saturation = f_sat * (1 + f_tpa)
    bottom = (1 + f_tpa * (1 - u)) ** 2 + saturation * u
    return acb_poly([1 + saturation]), acb_poly([1]) if profile == "exponential" else bottom


def root(z):
    value = z.sqrt().mid()
    return -value if z.real.mid() < 0 and z.imag.mid() < 0 else value


def _roots(polynomial):
    c, b, a = (*(term.mid() for term in polynomial.coeffs()), acb(0), acb(0))[:3]
    if a == 0:
        return [] if b == 0 else [-c / b]
    gap = (b * b - 4 * a * c).mid().sqrt()
    return [(-b + gap) / (2 * a), (-b - gap) / (2 * a)]


def _summed(second, first, zeroth, terms, tolerance):
    """The sum, and the slope at 1, of the series that solves second·w'' + first·w' + zeroth·w = 0."""
    singular = len(terms) == 1
    size = max(second.length(), first.length() + 1, zeroth.length() + 2)
    rows = [
        (second[j].mid(), first[j - 1].mid() if j else acb(0), zeroth[j - 2].mid() if j > 1 else acb(0))
        for j in range(singular, size)
    ]
    value, slope, quiet = sum(terms), terms[-1] * (len(terms) - 1), 0
    for n in range(len(terms), 100_000):
        total = acb(0)
        for back, (a, b, c) in enumerate(rows[1 : n + 1], 1):
            total += ((a * (n - back - 1) + b) * (n - back) + c) * terms[n - back]
        terms.append((-total / ((rows[0][0] * (n - 1) + rows[0][1]) * n)).mid())
        value += terms[n]
        slope += n * terms[n]
        if n % 4 == 0:
            quiet = (
                quiet + 1 if abs(terms[n]).mid() <= (min(abs(value).mid(), abs(slope).mid()) * tolerance).mid() else 0
            )
            if quiet > 2:
                return value.mid(), slope.mid()
    raise ArithmeticError("the series did not converge")


def coefficients(profile, polarization, kappa, eps, deps, n1, beta, **parameters):
    phase = 2 * kappa * (abs(eps) + abs(deps) + beta**2) ** 0.5
    ctx.prec = 250 + int(3 * min(phase, 150)) + 150 * (polarization == "p")
    # This moves a zero of the permittivity off the path. It shifts Sigma by its relative size over kappa·eta.
    loss = 1e-32j * abs(eps) if eps.imag == 0 else 0
    k, eps, deps, n1, beta = map(acb, (kappa, eps, deps, n1, beta))
    eta, u = root(eps - beta * beta), acb_poly([0, 1])
    T, D = shape_polynomials(profile, **parameters)
    h, N = 1j * k * eta, u * T
    E, W = (
        ((eps + loss) * D + deps * N, deps * (N.derivative() * D - N * D.derivative()))
        if polarization == "p"
        else (1, 0 * u)
    )
    second, first, zeroth = u * D * E, (1 - 2 * h) * D * E - u * W, h * W + k * k * deps * T * E
    singular = _roots(D) + (_roots(E) if polarization == "p" else [])

    def distance(place):
        return min((float(abs(point - place).mid()) for point in singular), default=math.inf)

    strength = float(abs(k * k * deps * T[0] / D[0]).mid())
    step = min(1.0, distance(0) / 3, (1000 + 30 * float(abs(h).mid())) / strength)
    here, w, slope = acb(0), acb(1), None
    for _ in range(100_000):
        step = acb(step) if (here + step).real.mid() < 1 else 1 - here
        line = acb_poly([here, step])
        tolerance = 1e-38 * min(1, distance(here) / max(float(here.real), 1e-30)) ** 2
        start = [w] if slope is None else [w, slope * step]
        w, slope = _summed(second(line), first(line) * step, zeroth(line) * step * step, start, tolerance)
        slope, here = (slope / step).mid(), (here + step).mid()
        if here == 1:
            break
        wavenumber = float((abs(h) + abs(k) * abs(eta * eta + deps * N(here) / D(here)).mid().sqrt()).mid())
        step = min(float(here.real) * min(0.4, 60 / wavenumber), 0.4 * distance(here))
    Y1, Y2, Phi = (n1 * n1 - beta * beta).sqrt(), eta, eta + 1j / k * slope / w
    if polarization == "p":
        Y1, Y2, Phi = Y1 / (n1 * n1), Y2 / eps, Phi / (eps + deps)
    t_far = 2 * Y1 / (Y1 + Phi) / w * (n1 / root(eps) if polarization == "p" else 1)
    return [complex(value.mid()) for value in ((Phi - Y2) / (Y1 + Y2), (Y1 - Phi) / (Y1 + Phi), t_far)]
