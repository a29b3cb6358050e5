"""Differences that vanish at special angles. Factors are split into halves whose products need no rounding."""


def high_half(x: float) -> float:
    spread = 134217728.0 * x + x
    return spread - (spread - x)


def less_square(z: complex, x: float) -> complex:
    """z - x^2, which vanishes at the critical angle, and for matched media."""
    high = high_half(x)
    low = x - high
    return complex(((z.real - high * high) - 2.0 * high * low) - low * low, z.imag)


def brewster_excess(eps: complex, n1: float, beta: float) -> complex:
    """eps (n1^2 - beta^2) - (n1 beta)^2, which vanishes at Brewster's angle."""
    n_high = high_half(n1)
    beta_high = high_half(beta)
    eps_high = high_half(eps.real)
    gap = (n1 - beta) * (n1 + beta)
    gap_high = high_half(gap)
    gap_low = (n_high * n_high - gap_high) - beta_high * beta_high
    gap_low += (n1 - n_high) * (n1 + n_high) - (beta - beta_high) * (beta + beta_high)
    product_high = high_half(n1 * beta)
    product_low = (n_high * beta_high - product_high) + (n_high * (beta - beta_high) + (n1 - n_high) * beta)
    small = (eps.real - eps_high) * gap_high + eps.real * gap_low - product_low * (2.0 * product_high + product_low)
    return complex((eps_high * gap_high - product_high * product_high) + small, eps.imag * gap)
