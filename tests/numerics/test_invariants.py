"""What must hold for any input, on seeded random ones."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symoptics as so
from symoptics._exact.direct_integration.integrator import integrate
from symoptics._model.inputs import exact_point
from symoptics._numerics.verification.against_maxwell import relative_error


def spread(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def passive(low, high):
    return st.builds(cmath.rect, spread(low, high), st.floats(0.001, math.pi - 0.001))


media = st.fixed_dictionaries(
    {"kappa": spread(-6, 1), "eps": passive(-2, 4), "deps": passive(-10, 4), "beta": st.floats(0, 0.999)}
)
f_sats, f_tpas = spread(-4, 7), spread(-4, 4)
polarizations = st.sampled_from("sp")


def combined(polarization, **inputs):
    return so.derive("combined", polarization=polarization).evaluate(**inputs)


def assert_same(first, second):
    assert abs(first.Sigma / second.Sigma - 1) <= first.error + second.error
    assert first.t_far == pytest.approx(second.t_far, rel=1e-10, abs=1e-300)


@given(polarizations, spread(-3, 2), spread(0.01, 2), spread(-3, 2), st.floats(0, 0.99), f_sats, f_tpas)
def test_energy_is_conserved_without_loss(polarization, kappa, eps, deps, beta, f_sat, f_tpa):
    found = combined(polarization, kappa=kappa, eps=eps, deps=deps, beta=beta, f_sat=f_sat, f_tpa=f_tpa)
    carried = math.sqrt((eps - beta**2) / (1 - beta**2)) * abs(found.t_far) ** 2
    assert abs(found.r) ** 2 + carried == pytest.approx(1, abs=1e-11)


@given(polarizations, media, f_sats, f_tpas)
def test_a_passive_medium_reflects_no_more_than_it_gets(polarization, medium, f_sat, f_tpa):
    assert abs(combined(polarization, **medium, f_sat=f_sat, f_tpa=f_tpa).r) <= 1 + 1e-14


@given(media, f_sats, f_tpas)
def test_each_profile_reduces_to_its_special_cases(medium, f_sat, f_tpa):
    assert_same(combined("s", **medium, f_sat=f_sat, f_tpa=0), so.derive("saturable").evaluate(**medium, f_sat=f_sat))
    assert_same(combined("s", **medium, f_sat=0, f_tpa=f_tpa), so.derive("tpa").evaluate(**medium, f_tpa=f_tpa))
    assert_same(combined("s", **medium, f_sat=0, f_tpa=0), so.derive("exponential").evaluate(**medium))


@given(media, spread(-1, 1), spread(-2, 1.5))
def test_a_step_is_a_rescaled_saturable_profile(medium, width, depth):
    f_sat = math.exp(2 * depth)
    step = so.derive("(1-tanh((x-d)/w))/2").evaluate(**medium, d=depth * width, w=width)
    scaled = {"kappa": medium["kappa"] * width / 2, "deps": medium["deps"] * f_sat / (1 + f_sat)}
    same = so.derive("saturable").evaluate(**medium | scaled, f_sat=f_sat)
    assert step.Sigma == pytest.approx(same.Sigma, rel=1e-9, abs=0)


@given(media, f_sats, f_tpas)
def test_p_is_s_at_normal_incidence(medium, f_sat, f_tpa):
    p, s = (combined(polarization, **medium | {"beta": 0}, f_sat=f_sat, f_tpa=f_tpa) for polarization in "ps")
    assert (p.r, p.t, p.t_far) == pytest.approx((-s.r, s.t, s.t_far), rel=1e-10, abs=1e-300)


@settings(max_examples=12)
@given(polarizations, media, f_sats, f_tpas)
def test_error_covers_the_distance_from_direct_integration(polarization, medium, f_sat, f_tpa):
    derivation, inputs = so.derive("combined", polarization=polarization), medium | {"f_sat": f_sat, "f_tpa": f_tpa}
    truth = integrate(derivation._profile, polarization, exact_point(inputs, derivation._profile, 18), 18)
    found = derivation.evaluate(**inputs)
    assert relative_error(found.Sigma, truth.Sigma) <= found.error < 1e-8


def test_no_change_gives_fresnels_formula():
    eps = np.array([4, -3 + 1j, 1e-3j])
    found = combined("s", kappa=0.7, eps=eps, deps=0, f_sat=50, f_tpa=3)
    assert not found.Sigma.any()
    assert found.r == pytest.approx((1 - np.sqrt(eps)) / (1 + np.sqrt(eps)), rel=1e-15)
    assert found.t_far == pytest.approx(found.t, rel=1e-15)
