"""Films, layers and fields, against tmm and against invariants."""

import numpy as np
import pytest
import tmm
from hypothesis import given, settings
from hypothesis import strategies as st

import symoptics as so

POINT = {"kappa": 0.7, "eps": 4 + 0.3j, "deps": -3 + 5j, "n1": 1.2, "beta": 0.6}
FILM = POINT | {"thickness": 1.6, "eps_sub": 3.8}
LAYERS = {"above": [(2.1, 0.7), (5 + 1j, 0.2)], "below": [(11.7, 4.0)]}
both = pytest.mark.parametrize("polarization", "sp")


@both
@settings(max_examples=20)
@given(st.floats(-3, 1), st.floats(-6, 1), st.floats(-20, 20), st.floats(0, 1.1))
def test_a_uniform_film_agrees_with_tmm(polarization, wave, size, change, beta):
    point = FILM | LAYERS | {"kappa": 10**wave, "thickness": 10**size, "deps": change + 0.2j, "beta": beta}
    found = so.derive("uniform", film=True, polarization=polarization).evaluate(**point)
    layers = [*LAYERS["above"], (point["eps"] + point["deps"], point["thickness"]), *LAYERS["below"]]
    indices = np.sqrt([1.44, *(eps for eps, _ in layers), 3.8 + 0j])
    widths = [np.inf, *(width for _, width in layers), np.inf]
    expected = tmm.coh_tmm(polarization, indices, widths, np.arcsin(beta / 1.2), 2 * np.pi / point["kappa"])
    assert found.r == pytest.approx(expected["r"], abs=1e-11)
    assert found.t_far == pytest.approx(expected["t"], abs=1e-11)


@both
@pytest.mark.parametrize(
    ("profile", "shape"),
    [("saturable", {"f_sat": 5}), ("1-x/thickness", {}), ("u*cos(3*x)**2", {}), ("min(1, g*u)", {"g": 2})],
)
@pytest.mark.parametrize("deps", [1e-9j, -3 + 5j])
def test_the_error_covers_the_distance_from_mpmath(profile, shape, polarization, deps):
    d, point = so.derive(profile, film=True, polarization=polarization), FILM | LAYERS | shape | {"deps": deps}
    found, exact = d.evaluate(**point), d.reference(dps=18, **point)
    assert abs(found.Sigma / complex(exact.Sigma) - 1) <= found.error < 1e-10
    assert found.t_far == pytest.approx(complex(exact.t_far), rel=1e-10)


@both
def test_a_thick_absorbing_film_is_the_half_space(polarization):
    film = so.derive("tpa", film=True, polarization=polarization).evaluate(**FILM | {"thickness": 1e3}, f_tpa=2)
    assert film.r == pytest.approx(so.derive("tpa", polarization=polarization).evaluate(**POINT, f_tpa=2).r, rel=1e-12)


def test_a_layer_of_the_incident_medium_changes_only_a_phase():
    d, phase = so.derive("exponential"), np.exp(0.7j * np.sqrt(1.44 - 0.36) * 3)
    bare, covered = d.evaluate(**POINT), d.evaluate(**POINT, above=[(1.44, 3)])
    assert (covered.r, covered.t_far) == pytest.approx((bare.r * phase**2, bare.t_far * phase), rel=1e-12)


@both
def test_what_is_not_reflected_or_transmitted_is_absorbed(polarization):
    d, point = so.derive("saturable", film=True, polarization=polarization), FILM | {"f_sat": 5, "above": [(2.1, 0.7)]}
    nodes, weights = np.polynomial.legendre.leggauss(40)
    absorbed = 0.8 * weights @ d.fields(x=0.8 * (nodes + 1), **point).absorption
    c = d.evaluate(**point)
    transmitted = abs(c.t_far) ** 2 * np.sqrt((3.8 - 0.36) / (1.44 - 0.36))
    assert abs(c.r) ** 2 + transmitted + absorbed == pytest.approx(1, abs=1e-10)


@both
def test_a_table_converges_as_the_fourth_power_of_its_step(polarization):
    exact = so.derive("exponential", film=True, polarization=polarization).evaluate(**FILM).Sigma
    errors = []
    for rows in (321, 641):
        x = np.linspace(0, 1.6, rows)
        d = so.derive(so.tabulated(x, np.exp(-x)), film=True, polarization=polarization)
        errors.append(abs(d.evaluate(**FILM).Sigma - exact))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.6)


def test_a_dead_layer_is_a_cover_layer():
    dead = so.derive("step(x - a)*exp(a - x)").evaluate(**POINT, a=0.4)
    assert dead.r == pytest.approx(so.derive("exponential").evaluate(**POINT, above=[(4 + 0.3j, 0.4)]).r, rel=1e-11)


@pytest.mark.parametrize(("profile", "family"), [("uniform", "elementary"), ("1-x/thickness", "airy")])
def test_the_closed_forms_of_films_verify(profile, family):
    d = so.derive(profile, film=True)
    assert d.family == family and d.verify(samples=2, progress=False).passed


@pytest.mark.parametrize(
    ("profile", "changes", "cause"),
    [
        ("uniform", {"thickness": -1}, "thickness must be real and positive"),
        ("1/(1-x)", {}, "pole"),
        ("uniform", {"above": [(2, 1)] * 101}, "at most 100 layers"),
        ("uniform", {"below": [(2, -1)]}, "not negative"),
    ],
)
def test_a_bad_film_names_its_cause(profile, changes, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.derive(profile, film=True).evaluate(**FILM | changes)
