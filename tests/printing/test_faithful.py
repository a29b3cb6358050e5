"""The printed formula is the verified formula: read back, with its definitions, it gives the same number."""

import cmath
import math

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from printing.reader import read, read_fragment

import symoptics as so
from symoptics._printing import latex, text

MEDIUM = {"kappa": 0.3, "eps": 3 + 2j, "deps": -1 + 1.5j, "n1": 1.25, "beta": 0.5}
ETA = cmath.sqrt(MEDIUM["eps"] - 0.25)
DIMENSIONLESS = {
    **{r"\kappa": 0.3, r"\bar{\epsilon}": 3 + 2j, r"\Delta\epsilon": -1 + 1.5j, r"\beta": 0.5},
    **{r"\eta_{1}": math.sqrt(1.25**2 - 0.25), r"f_{\mathrm{sat}}": 0.5, r"f_{\mathrm{TPA}}": 2},
}
LABORATORY = {
    **{"k_{0}": 0.1, r"\Lambda": 3, r"\bar{n}": cmath.sqrt(3 + 2j), "Z_{0}": 377, r"\theta_{1}": math.asin(0.4)},
    **{r"\Delta\sigma_{\mathrm{s}}": (-1 + 1.5j) * 0.1 / 377j, "F": 4, r"F_{\mathrm{sat}}": 8, r"F_{\mathrm{TPA}}": 2},
    r"\Delta\sigma_{0}": (-1 + 1.5j) * 0.1 / 377j,
}
COMMON = {"n_{1}": 1.25, r"\eta": ETA, "g": 0.7, "u_{0}": 3, r"f_{\mathrm{peak}}": 0.25}
SHAPE = {"f_sat": 0.5, "f_tpa": 2, "g": 0.7, "u_0": 3, "f_peak": 0.25}


def compare(subject, parameters, quantities):
    expected = subject.reference(dps=15, **MEDIUM, **{name: SHAPE[name] for name in parameters})
    for name in quantities:
        for notation, values, narrow in (("dimensionless", DIMENSIONLESS, False), ("laboratory", LABORATORY, True)):
            source = subject.latex(name, layout="fragment", notation=notation, narrow=narrow)
            found = read_fragment(source, COMMON | values)
            assert complex(found) == pytest.approx(complex(getattr(expected, name)), rel=1e-11), source


@pytest.mark.parametrize("profile", ["exponential", "saturable", "tpa", "epstein", "u*(1-g*u)", "1-tanh(x-g)"])
def test_exact_solutions(profile):
    d = so.derive(profile)
    compare(d, d.parameters, ("Sigma", "Phi", "r", "t", "t_far"))


@pytest.mark.parametrize(("profile", "polarization"), [("combined", "s"), ("exponential", "p")])
def test_heun_solutions(profile, polarization):
    d = so.derive(profile, polarization=polarization)
    compare(d, d.parameters, ("Sigma", "t_far"))


@pytest.mark.parametrize(
    ("profile", "polarization", "regime", "terms"),
    [
        ("exponential", "s", "thin_film", 5),
        ("exponential", "s", "high_photoconductivity", 4),
        ("saturable", "s", "long_wavelength", 2),
        ("saturable", "s", "deep_saturation", 2),
        ("tpa", "s", "weak", 1),
        ("combined", "s", "long_wavelength", 2),
        ("combined", "p", "bulk", 3),
    ],
)
def test_limiting_forms(profile, polarization, regime, terms):
    d = so.derive(profile, polarization=polarization)
    compare(d.limit(regime, terms=terms), d.parameters, ("Sigma", "Phi", "r", "t"))


VALUES = {"a": 0.7 + 0.3j, "b": -1.3 + 0.4j, "n": 0.4 - 1.1j, "u": 0.6 + 0.1j}
leaves = st.sampled_from([*map(sp.Symbol, VALUES), sp.I, *map(sp.Rational, ("-1", "1", "2", "-3", "1/2", "-2/3"))])
exponents = st.sampled_from([*map(sp.Rational, ("-1", "-1", "2", "-2", "3", "1/2", "-1/2", "3/2")), -sp.Symbol("a")])
expressions = st.recursive(
    leaves,
    lambda parts: st.one_of(
        st.lists(parts, min_size=2, max_size=4).map(lambda terms: sp.Add(*terms)),
        st.lists(parts, min_size=2, max_size=4).map(lambda factors: sp.Mul(*factors)),
        st.builds(lambda base, power: (base + sp.Symbol("u")) ** power, parts, exponents),
        st.builds(lambda function, part: function(part - sp.Symbol("b")), st.sampled_from([sp.exp, sp.log]), parts),
    ),
    max_leaves=25,
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(expressions)
def test_arranging_and_breaking_never_change_a_value(expression):
    expected = complex(expression.xreplace({sp.Symbol(name): sp.S(value) for name, value in VALUES.items()}).evalf(20))
    assume(1e-6 < abs(expected) < 1e6)
    assert complex(read(latex.formula(expression, narrow=True), VALUES)) == pytest.approx(expected, rel=1e-8)


kappa, deps, eta, eta1, a, zeta, f_sat = sp.symbols("kappa deps eta eta1 a zeta f_sat")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (sp.I * kappa * deps / ((2 * a - 1) * (eta + eta1)), "−iκ Δε/((η₁ + η)(1 − 2a))"),
        ((eta1 - eta) / (eta + eta1), "(η₁ − η)/(η₁ + η)"),
        (kappa * (sp.I * eta + sp.I * a), "iκ(η + a)"),
        (1 / (zeta * (zeta - 1)), "1/(ζ(ζ − 1))"),
        (f_sat**2 + 1 + 2 * f_sat, "1 + 2 f_sat + f_sat²"),
    ],
)
def test_signs_and_terms_stand_where_a_person_would_put_them(expression, expected):
    assert text.formula(expression) == expected


def test_a_series_ascends():
    written = so.derive("exponential").limit("long_wavelength", terms=4).latex("Sigma")
    places = [written.index(power) for power in (r"\kappa\,", r"\kappa^{2}", r"\kappa^{3}", r"\kappa^{4}")]
    assert places == sorted(places)
