"""What a form says about itself: its laboratory symbols, and its error."""

import pytest

import symoptics as so
from symoptics._api.validity import percent


@pytest.mark.parametrize(
    ("shape", "mark", "other"),
    [("u/(1+g*u)**3", "0", "s"), ("x*u", "0", "s"), ("(1+g)*u/(1+g*u)", "s", "0"), ("saturable", "s", "0")],
)
def test_only_a_surface_value_is_called_one(shape, mark, other):
    d = so.derive(shape)
    form = d.limit("long_wavelength")
    names = {symbol.name for symbol in form.laboratory(form.r).free_symbols}
    assert f"Delta_sigma_{mark}" in names and f"Delta_sigma_{other}" not in names
    typeset = {"0": r"\Delta\sigma_{0}", "s": r"\Delta\sigma_{\mathrm{s}}"}
    for page in (form.latex(notation="laboratory"), form.latex("r", notation="laboratory")):
        assert typeset[mark] in page and typeset[other] not in page
    assert (r"\Delta\sigma(z) = " in form.latex(notation="laboratory")) == (mark == "0")


def test_laboratory_needs_an_expression():
    with pytest.raises(so.SymopticsError, match="SymPy expression"):
        so.derive("exponential").limit("weak").laboratory(3)


def test_every_error_is_a_percentage():
    assert [percent(v) for v in (16.04, 2.671, 0.00123, 3e-9)] == ["1600%", "267%", "0.12%", "3e-07%"]


def test_deeply_nested_orders_still_estimate_the_error():
    d, point = so.derive("u**a/(1+g*u**a)"), {"kappa": 0.05, "eps": 3 + 1j, "deps": 20j, "a": 1.5, "g": 2}
    found = d.limit("thin_film", 6).evaluate(**point)
    assert found.error == pytest.approx(abs(found.Sigma / complex(d.reference(**point).Sigma) - 1), rel=0.5)


@pytest.mark.parametrize("regime", ["bulk", "high_photoconductivity"])
def test_the_error_is_the_distance_from_the_exact_solution_even_with_gain(regime):
    d, point = so.derive("exponential"), {"kappa": 5, "eps": 4 - 1j, "deps": 400 + 9j}
    found, exact = d.limit(regime).evaluate(**point), complex(d.reference(dps=15, **point).Sigma)
    assert found.error >= 0.999 * abs(found.Sigma / exact - 1) > 1e-3
