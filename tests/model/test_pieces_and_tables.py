import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.interpolate import CubicSpline

import symoptics as so
from symoptics._model.profiles.profile import make_profile
from symoptics._model.symbols import in_depth, x

DEPTHS = np.linspace(0.003, 5.9, 23)
g, w = sp.symbols("g w")


@pytest.mark.parametrize(
    ("formula", "direct", "count"),
    [
        ("step(w-x)", lambda x: x < 1.5, 2),
        ("step(x-w)*exp(w-x)", lambda x: (x > 1.5) * np.exp(1.5 - x), 2),
        ("min(1, g*u)", lambda x: np.minimum(1, 4 * np.exp(-x)), 2),
        ("min(1, u/g)", lambda x: np.exp(-x) / 4, 1),
        ("max(0, 1-(x-2)**2/w)", lambda x: np.maximum(0, 1 - (x - 2) ** 2 / 1.5), 3),
        ("min(1, g*exp(-(x-2)**2))", lambda x: np.minimum(1, 4 * np.exp(-((x - 2) ** 2))), 3),
        ("min(u, exp(-x**2))", lambda x: np.minimum(np.exp(-x), np.exp(-(x**2))), 2),
        ("abs(u-g*u**2)", lambda x: abs(np.exp(-x) - 4 * np.exp(-2 * x)), 2),
        ("min(1, 9*u/(1+g*u)**2*w*2)", lambda x: np.minimum(1, 27 * np.exp(-x) / (1 + 4 * np.exp(-x)) ** 2), 2),
        ("min(1, g*sech(x-3))", lambda x: np.minimum(1, 4 / np.cosh(x - 3)), 3),
        ("min(1, g/(1+x)**2)", lambda x: np.minimum(1, 4 / (1 + x) ** 2), 2),
        ("max(0, min(x, 1, 3-x))", lambda x: np.clip(np.minimum(x, 3 - x), 0, 1), 4),
        ("+".join(f"step({k}-x)" for k in range(1, 10)), lambda x: 9 - np.floor(x), 10),
        (
            sp.Piecewise((1, (x > 1) & (x <= w)), (sp.exp(-x), True)),
            lambda x: np.where(abs(x - 1.25) < 0.25, 1, np.exp(-x)),
            3,
        ),
        (
            sp.Heaviside(g - x) * sp.Abs(x - w) + sp.Max(0, 1 - x),
            lambda x: (x < 4) * abs(x - 1.5) + (x < 1) * (1 - x),
            4,
        ),
    ],
)
def test_the_pieces_are_the_formula(formula, direct, count):
    profile, values = make_profile(formula), {"g": 4, "w": 1.5}
    pieces = profile.pieces(values)
    picked = [next(piece.shape for piece in pieces if piece.start <= depth < piece.end) for depth in DEPTHS]
    found = [float(in_depth(shape).xreplace({g: 4, w: 1.5, x: at})) for shape, at in zip(picked, DEPTHS, strict=True)]
    assert len(pieces) == count
    np.testing.assert_allclose(found, direct(DEPTHS), 1e-13)
    np.testing.assert_allclose(profile.shape_at(DEPTHS, values), direct(DEPTHS), 1e-13)
    assert float(profile.surface_value.subs(values)) == pytest.approx(float(direct(1e-14)), abs=1e-12)


def test_a_response_law_may_saturate_hard():
    profile = make_profile("min(g*E, 1)", "two_photon")
    density = 3 * np.exp(-DEPTHS) / (3 - 2 * np.exp(-DEPTHS)) ** 2
    np.testing.assert_allclose(profile.shape_at(DEPTHS, {"g": 4, "f_tpa": 2}), np.minimum(4 * density, 1), 1e-13)
    assert len(profile.pieces({"g": 4, "f_tpa": 2})) == 2


def test_a_break_needs_a_real_parameter():
    with pytest.raises(so.SymopticsError, match="w places a break"):
        so.derive("step(w-x)").reference(kappa=1, eps=2, deps=1, w=1j)


@pytest.mark.parametrize("rows", [2, 3, 4, 5, 200])
def test_the_spline_is_scipys(rows):
    rng = np.random.default_rng(rows)
    depths = np.r_[0, np.cumsum(rng.uniform(0.01, 1, rows - 1))]
    values = rng.normal(size=rows) + 1j * rng.normal(size=rows)
    table, inside = so.tabulated(depths, values), np.linspace(0, depths[-1], 500)
    np.testing.assert_allclose(table(inside), CubicSpline(depths, values)(inside), atol=1e-11)
    assert table(depths[-1] + 1e-9) == 0
    with mp.workdps(30):
        np.testing.assert_allclose(np.array(table.precise_coefficients(), complex), table.coefficients, 1e-9, 1e-11)


@pytest.mark.parametrize(
    ("depths", "values", "cause"),
    [
        ([0, 1, 1], [1, 1, 0], "row 3 .*repeats"),
        ([0, 2, 1], [1, 1, 0], "row 3 .*falls"),
        ([0, 1, 2], [1, np.nan, 0], "row 2 .*missing"),
        ([1, 2, 3], [1, 1, 0], "row 1 .*surface"),
        ([0, 1], [1, 1, 0], "one value for each depth"),
        (np.arange(100_001), np.ones(100_001), "100,000 rows"),
    ],
)
def test_a_bad_table_names_its_row(depths, values, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.tabulated(depths, values)


def test_a_table_that_ends_far_from_zero_gets_a_warning_unless_it_is_a_films():
    table = so.tabulated([0, 1], [1, 0.4])
    so.derive(table, film=True)
    with pytest.warns(so.SymopticsWarning, match="ends at 40% of its peak"):
        so.derive(table)
