"""Identities that move a function off a singular point, so that what is left has a Taylor series.

Liₙ(z) + (−1)ⁿ Liₙ(1/z) = −(2πi)ⁿ Bₙ(½ + ln(−z)/2πi)/n!                     (DLMF 25.12.13)
Liₙ(exp μ) = μⁿ⁻¹(Hₙ₋₁ − ln(−μ))/(n − 1)! + Σ_{k ≠ n−1} ζ(n − k) μᵏ/k!       (DLMF 25.12.12, for whole n)
Γ(z) = Γ(z + 1)/z                                                           (DLMF 5.5.1)
₂F₁(1, a; a + 1; z) = a Σ (a)ₙ (ψ(n + 1) − ψ(a + n) − ln(1 − z)) (1 − z)ⁿ/n!     (DLMF 15.8.10)
"""

import sympy as sp


def regular_form(call: sp.Expr, centre: sp.Expr, count: int) -> sp.Expr | None:
    """The function where its argument tends to `centre`, which may be `zoo`; None if no identity is needed or known.

    An infinite series is cut after `count` terms.
    """
    z = call.args[-1]
    if isinstance(call, sp.polylog) and call.args[0].is_Integer and call.args[0] > 0:
        return {sp.zoo: _polylog_inverted, sp.S.One: _polylog_near_one}.get(centre, _none)(call.args[0], z, count)
    if isinstance(call, sp.hyper) and centre == 1 and len(call.ap) == 2:
        for k, a in (call.ap, call.ap[::-1]):
            if k.is_Integer and k > 0 and sp.expand(call.bq[0] - a) == 1:
                return _gauss_near_one(k, a, z, count)
    if isinstance(call, sp.gamma | sp.polygamma) and centre.is_Integer and centre <= 0:
        if isinstance(call, sp.gamma):
            return sp.gamma(z + 1) / z
        n = call.args[0]
        return sp.polygamma(n, z + 1) - (-1) ** n * sp.factorial(n) / z ** (n + 1)
    if isinstance(call, sp.atan) and centre == sp.zoo:
        return sp.pi / 2 * sp.sqrt(z**-2) * z - sp.atan(1 / z)
    if isinstance(call, sp.asinh | sp.atanh) and centre in (sp.zoo, 1, -1):
        return call.rewrite(sp.log)
    return None


def _gauss_near_one(k: sp.Integer, a: sp.Expr, z: sp.Expr, count: int) -> sp.Expr:
    """₂F₁(k, a; a + 1; z). Integration by parts lowers k to 1."""
    rest = sp.factor(1 - z)
    if k > 1:
        return (a * rest ** (1 - k) + (k - 1 - a) * _gauss_near_one(k - 1, a, z, count)) / (k - 1)
    digammas = (
        sp.harmonic(n) - sp.EulerGamma - sp.digamma(a) - sum(1 / (a + j) for j in range(n)) for n in range(count)
    )
    return a * sp.Add(
        *(sp.rf(a, n) / sp.factorial(n) * (psi - sp.log(rest)) * rest**n for n, psi in enumerate(digammas))
    )


def _none(*_: object) -> None:
    return None


def _polylog_inverted(n: sp.Integer, z: sp.Expr, _: int) -> sp.Expr:
    logarithm, turn = sp.Dummy(), 2 * sp.pi * sp.I
    bernoulli = sp.expand(-(turn**n) * sp.bernoulli(n, sp.S.Half + logarithm / turn) / sp.factorial(n))
    return bernoulli.xreplace({logarithm: sp.log(-z)}) - (-1) ** n * sp.polylog(n, 1 / z, evaluate=False)


def _polylog_near_one(n: sp.Integer, z: sp.Expr, count: int) -> sp.Expr:
    mu = sp.log(z)
    regular = (sp.zeta(n - k) * mu**k / sp.factorial(k) for k in range(n + count) if k != n - 1)
    return mu ** (n - 1) * (sp.harmonic(n - 1) - sp.log(-mu)) / sp.factorial(n - 1) + sp.Add(*regular)
