"""The paper's symbols, how the engine's symbols follow from them, and the points at which formulas are compared."""

import sympy as sp
from sympy import I, Rational

from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.symbols import beta, deps, eps, eta, eta1, f_sat, f_tpa, kappa, n1, u, x

Rules = dict[sp.Expr, sp.Expr]

z, alpha, Lambda, omega, k_0, Z_0, epsilon_0, mu_0 = sp.symbols("z alpha Lambda omega k_0 Z_0 epsilon_0 mu_0")
nbar, theta_1, sigmabar, dsigma, chi_F = sp.symbols("nbar theta_1 sigmabar Delta_sigma_s chi_F")
F, F_sat, F_TPA, dsigma_sat, dsigma_TPA = sp.symbols("F F_sat F_TPA Delta_sigma_sat Delta_sigma_TPA")
Sigma, Phi, r, t = sp.symbols("Sigma Phi r t")


def generic(*values: complex) -> sp.Tuple:
    """The value of a free quantity at each of the three points, as exact decimals."""
    return sp.Tuple(*(Rational(str(value.real)) + I * Rational(str(value.imag)) for value in values))


# Each quantity is free, or is in terms of those before it. The units are consistent, and no constant is 1 in them, so
# that a missing factor shows. All three media are passive; in the last the pump lowers the real conductivity.
COMMON: Rules = {
    epsilon_0: Rational(1, 4),
    mu_0: Rational(16, 25),
    omega: generic(2, 0.7, 1.3),
    Lambda: generic(0.5, 1.7, 0.9),
    z: generic(0.3, 2.3, 0.8),
    n1: generic(1.5, 1.1, 1.9),
    theta_1: generic(0.5, 0.9, 0.2),
    nbar: generic(3 + 1j, 1.7 + 0.2j, 2.1 + 2.6j),
    sigmabar: generic(2 + 1j, 0.3 - 0.7j, 1.1 + 2.3j),
    chi_F: generic(0.2 + 0.1j, 0.9 - 0.4j, -0.1 + 0.6j),
    F: generic(3, 0.7, 5.3),
    F_sat: generic(1.5, 1.9, 0.6),
    F_TPA: generic(4, 9.7, 1.7),
    dsigma: generic(2 + 1j, 0.6 - 1.3j, -2.3 + 2.5j),
    dsigma_sat: chi_F * F_sat,
    dsigma_TPA: chi_F * F_TPA,
    alpha: 1 / Lambda,
    k_0: omega * sp.sqrt(epsilon_0 * mu_0),
    Z_0: sp.sqrt(mu_0 / epsilon_0),
    x: alpha * z,
    u: sp.exp(-alpha * z),
    kappa: k_0 * Lambda,
    eps: nbar**2,
    deps: I * dsigma / (omega * epsilon_0),
    beta: n1 * sp.sin(theta_1),
    eta1: n1 * sp.cos(theta_1),
    eta: WaveRoot(eps - beta**2),
    f_sat: F / F_sat,
    f_tpa: F / F_TPA,
}

NORMAL_INCIDENCE: Rules = {theta_1: sp.S.Zero}
TINY = Rational(1, 10**20)
"""Stands for the small quantity where a printed limit is compared with a function itself."""


def spelled(expression: sp.Expr, *symbols: sp.Symbol) -> sp.Expr:
    """With these symbols of the engine written in those of the paper."""
    return expression.xreplace({symbol: COMMON[symbol] for symbol in symbols})


def at_normal_incidence(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({eta: nbar, eta1: n1, beta: sp.S.Zero})
