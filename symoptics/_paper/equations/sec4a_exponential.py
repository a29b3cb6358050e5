"""Sec. IV A: the exponential profile, Eqs. (37)–(68)."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import I, besselj, cos, exp, gamma, pi, sqrt

from symoptics._api.derivation import derive
from symoptics._model.symbols import deps, eps, eta, kappa, n1, u
from symoptics._paper.claims import Case, Claim
from symoptics._paper.lookup import differential_equation, in_variable, jet, stated, wave_equation
from symoptics._paper.paper_symbols import (
    COMMON,
    NORMAL_INCIDENCE,
    TINY,
    Z_0,
    Lambda,
    Phi,
    Rules,
    Sigma,
    alpha,
    at_normal_incidence,
    dsigma,
    epsilon_0,
    generic,
    k_0,
    mu_0,
    nbar,
    omega,
    r,
    t,
    theta_1,
    z,
)

nu, xi, xi_0, varrho, f, k, C_1, C_2, thetabar_2 = sp.symbols("nu xi xi_0 varrho f k C_1 C_2 thetabar_2")
upper_root, n_ex = sp.symbols("varrho_+ n_ex")
U, U_of_xi = sp.Function("U")(z), sp.Function("f")(xi)
RATIO = besselj(1 - nu, xi_0) / besselj(-nu, xi_0)
ABSORBING = Case(
    "the real part of the photoconductivity is positive", {dsigma: generic(2 + 1j, 0.6 - 1.3j, 2.3 + 2.5j)}
)


def claims() -> Iterator[Claim]:
    free = {C_1: generic(1, 0.4j, 2.1), C_2: generic(2, 1.3, -0.6j), k: generic(2, 1, 5)}
    setting = COMMON | derive("exponential").definitions | free | {xi: xi_0 * sqrt(u), thetabar_2: sp.acos(eta / nbar)}
    yield from _solution(setting | jet(U) | jet(U_of_xi))
    yield from _bessel_functions(setting)
    yield from _small_limits(setting | NORMAL_INCIDENCE)
    yield from _large_limits(setting | NORMAL_INCIDENCE | _roots())


def _solution(setting: Rules) -> Iterator[Claim]:
    claim, d = partial(Claim, setting=setting), derive("exponential")
    change = varrho**2 * exp(-alpha * z)
    yield claim(37, "permittivity", sp.Symbol("epsilon"), nbar**2 + change, eps + deps * d.shape)
    printed = U.diff(z, 2) + k_0**2 * (eta**2 + change) * U
    yield claim(38, "wave equation", None, printed, in_variable(wave_equation(d), U, Lambda))
    printed = xi**2 * U_of_xi.diff(xi, 2) + xi * U_of_xi.diff(xi) + (xi**2 - nu**2) * U_of_xi
    yield claim(39, "Bessel equation", None, printed, xi**2 * differential_equation(d, "Standard form"))

    forward = stated(d, "U").as_independent(u)[1]
    both = C_1 * forward + C_2 * forward.subs(nu, -nu)
    yield claim(40, "its solutions", U, C_1 * besselj(-nu, xi) + C_2 * besselj(nu, xi), both)
    order, argument = 2 * I * eta * k_0 / alpha, 2 * k_0 * varrho / alpha * exp(-alpha * z / 2)
    yield claim(41, "the same in z", U, C_1 * besselj(-order, argument) + C_2 * besselj(order, argument), both)
    printed = C_1 * exp(I * eta * k_0 * z) + C_2 * exp(-I * eta * k_0 * z)
    waves = C_1 * d.U + C_2 * d.U.subs(eta, -eta)
    yield claim(42, "the waves at depth", U, printed, waves, setting=setting | {z: -Lambda * sp.log(TINY)})

    slope = besselj(-nu, xi).diff(xi).subs(xi, xi_0)
    yield claim(43, "field ratio", Phi, I * varrho * slope / besselj(-nu, xi_0), d.Phi)
    printed = -I * RATIO * varrho / (n1 * cos(theta_1) + nbar * cos(thetabar_2))
    yield claim(45, "exact Σ", Sigma, printed, d.Sigma)


def _bessel_functions(setting: Rules) -> Iterator[Claim]:
    claim, J = partial(Claim, setting=setting), besselj(nu, xi)
    derived = sp.expand(J.diff(xi).subs(besselj(nu + 1, xi), 2 * nu / xi * J - besselj(nu - 1, xi)))
    note = "Eq. (45) follows from the companion relation, which raises the order by one."
    slope = sp.Function("J_nu")(xi).diff(xi)
    yield claim(44, "derivative of J", slope, besselj(nu - 1, xi) - nu / z * J, derived, note=note, identity=True)

    # Putting a power of ξ into the Bessel equation gives the ratio of successive terms.
    j = sp.Dummy(integer=True, positive=True)
    power = xi ** (nu + 2 * j)
    residual = differential_equation(derive("exponential"), "Standard form").subs(U_of_xi, power).doit() / power
    lowered, _, kept = reversed(sp.Poly(sp.simplify(xi**2 * residual), xi).all_coeffs())
    product = sp.product(sp.factor(-kept / lowered), (j, 1, k)).rewrite(gamma)
    derived = (xi / 2) ** nu * xi ** (2 * k) * sp.powdenest(sp.gammasimp(product / gamma(nu + 1)), force=True)
    printed = (xi / 2) ** nu * (-1) ** k * (xi / 4) ** (2 * k) / (gamma(k + 1) * gamma(nu + k + 1))
    yield claim(46, "term k of the series of J", sp.Symbol("T_k"), printed, derived)
    yield claim(47, "recurrence of Γ", gamma(nu + 1), nu * gamma(nu), gamma(nu + 1), identity=True)
    printed = sqrt(2 / (pi * xi)) * cos(xi - nu * pi / 2 - pi / 4)
    yield claim(57, "J at large argument", J, printed, J, setting=setting | {xi: xi_0 / TINY}, identity=True)


def _ratio(perturbation: sp.Expr) -> sp.Expr:
    """The ratio of Bessel functions that would give this Σ."""
    return perturbation * RATIO / stated(derive("exponential"), "Sigma")


def _roots() -> Rules:
    """The two roots that the limits take, each on the branch that the engine derives."""
    strong, bulk = (derive("exponential").limit(regime) for regime in ("high_photoconductivity", "bulk"))
    return {upper_root: strong.definitions[varrho], n_ex: bulk.definitions[n_ex]}


def _with_roots_named(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({root: name for name, root in _roots().items()})


def _three(
    claim: partial[Claim], first: int, regime: str, Sigma_printed: sp.Expr, r_printed: sp.Expr, t_printed: sp.Expr
) -> Iterator[Claim]:
    form = derive("exponential").limit(regime)
    for offset, (left, printed) in enumerate({Sigma: Sigma_printed, r: r_printed, t: t_printed}.items()):
        derived = at_normal_incidence(_with_roots_named(getattr(form, left.name)))
        topic = f"{regime.replace('_', '-')} limit of {left.name.replace('Sigma', 'Σ')}"
        yield claim(first + offset, topic, left, printed, derived)


def _added(index: sp.Expr) -> tuple[sp.Expr, ...]:
    """Σ, r and t, as the paper prints them for a term that adds to the index."""
    return index / (n1 + nbar), (n1 - nbar - index) / (n1 + nbar + index), 2 * n1 / (n1 + nbar + index)


def _small_limits(setting: Rules) -> Iterator[Claim]:
    claim, d = partial(Claim, setting=setting), derive("exponential")
    sheet = dsigma * Z_0 * Lambda
    yield claim(48, "Bessel ratio, first term", f, xi_0 / 2 / (1 - nu), _ratio(d.limit("weak").Sigma))
    yield from _three(claim, 49, "weak", *_added(sheet / (1 - 2 * I * k_0 * nbar * Lambda)))
    yield from _three(claim, 52, "long_wavelength", *_added(sheet))

    printed = xi_0 / 2 / (1 - nu) * (1 - xi_0**2 / 4 / (2 - nu)) / (1 - xi_0**2 / 4 / (1 - nu))
    cubic = sum(printed.diff(xi_0, n).subs(xi_0, 0) * xi_0**n / sp.factorial(n) for n in range(4))
    yield claim(55, "Bessel ratio, to third order", f, cubic, _ratio(d.limit("weak", terms=2).Sigma))

    first, second = d.limit("thin_film", terms=2).terms
    laboratory = {kappa: k_0 * Lambda, deps: I * dsigma * Z_0 / k_0}
    correction = (
        sp.expand(second / first).subs(eta, nu / (2 * I * kappa)).subs(laboratory).subs(k_0, mu_0 * omega / Z_0)
    )
    yield claim(
        56,
        "first correction to the long-wavelength limit",
        Sigma,
        sheet / (n1 + nbar) * (1 + I / 2 * mu_0 * dsigma * omega * Lambda**2),
        at_normal_incidence(first.subs(laboratory)) * (1 + sp.expand(correction)),
        provided=Case("ν is neglected, as the text says", {nu: sp.S.Zero}),
        note="The term in ν is of lower order in κ than the one kept, and is the smaller only if |ν| ≪ |ξ₀|²/8.",
    )


def _large_limits(setting: Rules) -> Iterator[Claim]:
    d = derive("exponential")
    note = "The limit needs the root with a positive imaginary part, marked +. It may differ from the principal ϱ."
    claim = partial(Claim, setting=setting, provided=ABSORBING, note=note)
    large = setting | {xi_0: 2 * kappa * varrho / TINY}
    yield claim(
        58, "Bessel ratio as a tangent", f, sp.tan(xi_0 + nu * pi / 2 - pi / 4), RATIO, setting=large, identity=True
    )
    strong = _ratio(d.limit("high_photoconductivity").Sigma)
    yield claim(58, "Bessel ratio at large argument", f, I, _with_roots_named(strong))
    yield from _three(claim, 59, "high_photoconductivity", *_added(sqrt(I * dsigma / (omega * epsilon_0))))

    bulk = _with_roots_named(_ratio(d.limit("bulk").Sigma))
    claim = partial(Claim, setting=setting | {xi: xi_0, f: bulk})
    nested = f
    for _ in range(3):
        nested = 1 / (-2 * nu / xi - nested)
    yield claim(63, "continued fraction in the bulk limit", f, nested, bulk)
    yield claim(64, "its fixed point", f, 1 / (-2 * nu / xi - bulk), bulk)
    yield claim(
        65,
        "root of the bulk quadratic",
        f,
        -nu / xi + sqrt(nu**2 / xi**2 - 1),
        at_normal_incidence(bulk),
        provided=Case(
            "the medium is transparent and the photoconductivity is real and positive",
            {nbar: generic(3, 1.7, 2.1), dsigma: generic(2, 0.6, 2.3)},
        ),
        note="The root is not the principal one in general: the index is continued from equilibrium along the profile.",
    )
    index = sqrt(nbar**2 + I * dsigma / (omega * epsilon_0))
    yield from _three(claim, 66, "bulk", *_added(index - nbar))
