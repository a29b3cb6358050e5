"""Results as SymPy users take them away: `explicit`, `lambdify`, `latex`, and the measured changes."""

import numpy as np
import pytest
import sympy as sp

import symoptics as so

POINT = {"kappa": 0.3, "eps": 4 + 1j, "deps": 2 + 3j, "n1": 1.1, "beta": 0.4}
CHANGES = ("dr_over_r", "dt_over_t", "reflectance_change", "transmittance_change")


def value(expression, **point):
    formula = so.explicit(expression)
    return so.lambdify(formula)(**{symbol.name: point[symbol.name] for symbol in formula.free_symbols})


@pytest.mark.parametrize(
    ("profile", "polarization", "shape"),
    [
        ("exponential", "s", {}),
        ("exponential", "p", {}),
        ("saturable", "s", {"f_sat": 5}),
        ("combined", "s", {"f_sat": 1, "f_tpa": 2}),
    ],
)
def test_a_lambdified_solution_is_what_evaluate_gives(profile, polarization, shape):
    d = so.derive(profile, polarization=polarization)
    found = d.evaluate(**POINT, **shape)
    for name in ("r", *CHANGES):
        assert value(getattr(d, name), **POINT, **shape) == pytest.approx(getattr(found, name), rel=1e-10)


def test_the_changes_are_those_of_the_coefficients():
    d = so.derive("exponential")
    on, off = d.evaluate(**POINT), d.evaluate(**POINT | {"deps": 0})
    r, t = on.r / off.r, on.t_far / off.t_far
    assert [getattr(on, name) for name in CHANGES] == pytest.approx([r - 1, t - 1, abs(r) ** 2 - 1, abs(t) ** 2 - 1])


def test_a_derivative_sees_the_permittivity():
    d = so.derive("exponential")
    slope = value(so.explicit(d.r).diff(so.symbols.eps), **POINT)
    after, before = d.evaluate(**POINT | {"eps": POINT["eps"] + np.array([1e-5, -1e-5])}).r
    assert slope == pytest.approx((after - before) / 2e-5, rel=1e-7)


def test_real_arrays_and_a_removable_singularity():
    form, f_sat = so.derive("saturable").limit("long_wavelength", 2), np.array([0, 1e-9, 5])
    assert value(form.Sigma, **POINT, f_sat=f_sat) == pytest.approx(
        form.evaluate(**POINT, f_sat=f_sat).Sigma, rel=1e-10
    )
    combined = so.derive("combined").limit("long_wavelength")
    assert np.isfinite(value(combined.Sigma, **POINT, f_sat=1, f_tpa=2))


def test_a_positive_parameter_leaves_its_root():
    form = so.derive("exp(-(x/w)**2)", positive=["w"]).limit("long_wavelength")
    (w,) = (symbol for symbol in form.Sigma.free_symbols if symbol.name == "w")
    assert w not in sp.simplify(form.Sigma / w).free_symbols and r"\sqrt{\pi}" in so.latex(form.Sigma)
    with pytest.raises(so.SymopticsError, match="positive"):
        form.evaluate(**POINT, w=-1)
