"""The reduction against Lopez, Sahota and Dodge, arXiv:2410.21496, with its misprints corrected."""

import pytest
import sympy as sp

import symoptics as so

R, i = sp.Rational, sp.I
kappa, eta, eta1, deps, u, f_sat, f_tpa, u_0, f_peak = sp.symbols("kappa eta eta1 deps u f_sat f_tpa u_0 f_peak")
POINT = {kappa: R(2, 5), eta: R(3, 2) + i / 3, eta1: R(9, 10), deps: -2 + 3 * i / 2}


def named(derivation):
    values = {}
    for name, value in derivation.definitions.items():
        values[name] = value.xreplace(values)
    return {name.name: value for name, value in values.items()}


def agree(left, right, **shape):
    point = POINT | {sp.Symbol(name): value for name, value in shape.items()}
    found, expected = (complex(sp.N(side.xreplace(point), 20)) for side in (left, right))
    return abs(found - expected) <= 1e-14 * abs(expected)


def standard_form(derivation):
    """The coefficients of f′ and of f, and the variable."""
    (step,) = (step for step in derivation.steps if step.title == "Standard form")
    left = step.equation.lhs
    (f,) = left.atoms(sp.core.function.AppliedUndef)
    (variable,) = f.args
    first, zeroth = sp.Dummy(), sp.Dummy()
    plain = left.xreplace({f.diff(variable, 2): 0, f.diff(variable): first, f: zeroth})
    return plain.diff(first), plain.diff(zeroth), variable


def test_exponential_profile_eqs_38_to_45():
    d = so.derive("exponential")
    nu, varrho = 2 * i * kappa * eta, sp.sqrt(deps)
    xi_0 = 2 * kappa * varrho
    assert d.family == "bessel"
    assert named(d) == {"nu": nu, "varrho": varrho, "xi_0": xi_0}
    P, Q, xi = standard_form(d)
    assert (P, sp.expand(xi**2 * Q)) == (1 / xi, xi**2 - sp.Symbol("nu") ** 2)
    assert not (d.U / sp.besselj(-nu, xi_0 * sp.sqrt(u))).has(u)
    assert d.Sigma == -i * sp.besselj(1 - nu, xi_0) / sp.besselj(-nu, xi_0) * varrho / (eta1 + eta)
    assert agree(d.Phi, i * varrho * sp.besselj(-nu, xi).diff(xi).subs(xi, xi_0) / sp.besselj(-nu, xi_0))


def epstein(step, peak, u_0):
    """Eqs. (74), (75) and (78) to (80), for the squares of ς and ϑ."""
    a, c = i * kappa * eta, i * kappa * sp.sqrt(eta**2 + step)
    b = (1 - sp.sqrt(1 + 4 * kappa**2 * peak)) / 2

    def F(shift, argument):
        return sp.hyper((-a + b + c + shift, -a + b - c + shift), (1 - 2 * a + shift,), argument)

    braces = b * u_0 / (u_0 + 1) - u_0 * ((a - b) ** 2 - c**2) / (1 - 2 * a) * F(1, -u_0) / F(0, -u_0)
    return u**-a * (1 + u_0 * u) ** b * F(0, -u_0 * u), i / (kappa * (eta1 + eta)) * braces


STEP, PEAK = deps * (1 - f_peak) * (1 + u_0) / u_0, deps * f_peak * (1 + u_0) ** 2 / u_0


def test_epstein_exponents_eq_75():
    names = named(so.derive("epstein"))
    a, b, c = (names[name] for name in "abc")
    assert a == i * kappa * eta
    assert sp.cancel(sp.expand(b * (b - 1)) - kappa**2 * PEAK) == 0
    assert sp.cancel(c**2 + kappa**2 * (eta**2 + STEP)) == 0


def test_the_p_symbol_obeys_riemanns_relation():
    (scheme,) = (s.equation.rhs for s in so.derive("epstein").steps if s.title == "Singular points and exponents")
    points, *exponents = scheme.rows
    assert points == (0, -1 / u_0, sp.oo)
    assert sum(map(sum, exponents)) == 1


@pytest.mark.parametrize(
    ("name", "mapping", "shape"),
    [
        ("epstein", (STEP, PEAK, u_0), {"u_0": 3, "f_peak": R(3, 10)}),
        ("saturable", (deps * (1 + f_sat) / f_sat, 0, f_sat), {"f_sat": 5}),
        ("tpa", (0, -deps / (f_tpa * (1 + f_tpa)), -f_tpa / (1 + f_tpa)), {"f_tpa": 2}),
    ],
)
def test_hypergeometric_profiles_eqs_69_to_80(name, mapping, shape):
    d, (U, Sigma) = so.derive(name), epstein(*mapping)
    assert d.family == "hypergeometric"
    assert agree(d.U, U, u=R(3, 7), **shape)
    assert agree(d.Sigma, Sigma, **shape)


def test_combined_profile_eqs_90_to_101():
    d = so.derive("combined")
    names, ratio, shift = named(d), f_sat / f_tpa, 1 + 1 / f_tpa
    plus, minus, a, q = (names[name] for name in ("u_+", "u_-", "a", "q"))
    assert d.family == "heun"
    for root in (plus, minus):  # Eq. (93)
        assert sp.cancel(sp.expand(root**2 + (ratio - 2) * shift * root + shift**2)) == 0
    assert agree(plus, shift * (1 - ratio / 2 + ratio / 2 * sp.sqrt(1 - 4 / ratio)), f_sat=9, f_tpa=2)  # Eq. (94)
    assert a == minus / plus

    # Eq. (92), with iχ_F F/(ωε₀) from the surface value.
    Q = kappa**2 * deps / d.surface_gain * shift / f_tpa
    assert agree(q, -Q / plus, f_sat=9, f_tpa=2)
    first, zeroth, zeta = standard_form(d)  # Eq. (99)
    assert first == (1 - sp.Symbol("nu")) / zeta
    assert zeroth == -sp.Symbol("q") / (zeta * (zeta - 1) * (zeta - sp.Symbol("a")))
    nu = 2 * i * kappa * eta
    assert u ** (-nu / 2) * so.HeunG(a, q, 0, -nu, 1 - nu, 0, u / plus) == d.U  # Eq. (100)
