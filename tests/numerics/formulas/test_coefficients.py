"""The measured changes and the deferred error of `Coefficients`, on Fresnel's formulas for a uniform change."""

import copy
import dataclasses
import pickle

import mpmath as mp
import numpy as np
import pytest

import symoptics as so
from symoptics._model.coefficients import Coefficients, against_unpumped, bare_half_space


def fresnel(inputs, dt_over_t=bare_half_space):
    n, pumped = inputs["eps"] ** 0.5, (inputs["eps"] + inputs["deps"]) ** 0.5
    Sigma, t = inputs["deps"] / (n + pumped) / (1 + n), 2 / (1 + pumped)
    return Coefficients(Sigma, (1 - pumped) / (1 + pumped), t, t, pumped, 0.0, dt_over_t)


@pytest.mark.parametrize("deps", [3 + 2j, 1e-14j])
def test_the_changes_keep_the_digits_of_their_numbers(deps):
    with mp.workdps(80):
        pumped, unpumped = (fresnel({"eps": mp.mpc(4, 1), "deps": mp.mpc(value)}) for value in (deps, 0))
        r, t = pumped.r / unpumped.r, pumped.t / unpumped.t
        expected = {"dr_over_r": r - 1, "reflectance_change": abs(r) ** 2 - 1}
        expected |= {"dt_over_t": t - 1, "transmittance_change": abs(t) ** 2 - 1}
    doubles = fresnel({"eps": np.array([4 + 1j]), "deps": deps})
    for name, value in expected.items():
        assert abs(getattr(pumped, name) - value) < 1e-60 * abs(value)
        scale = abs(value) if name in ("dr_over_r", "reflectance_change") else 1
        assert abs(getattr(doubles, name)[0] - value) < 1e-14 * scale


def test_a_sample_that_reflects_nothing_has_no_relative_change():
    assert np.isnan(fresnel({"eps": np.array([1 + 0j, 2]), "deps": 3j}).dr_over_r).tolist() == [True, False]


def test_a_later_change_of_the_inputs_changes_nothing():
    inputs = {"eps": np.array([4 + 1j]), "deps": np.array([2j])}
    expected, deferred = fresnel(inputs).dt_over_t, fresnel(inputs, against_unpumped(fresnel, inputs))
    inputs["eps"] *= 3
    assert deferred.dt_over_t == pytest.approx(expected, rel=1e-14)


def test_a_deferred_error_is_computed_once_and_is_stored_as_a_number():
    calls = []
    c = Coefficients(1, 2, 3, 4, 5, lambda c: calls.append(c.r) or 0.5, lambda c: 7)
    assert not calls
    for twin in (pickle.loads(pickle.dumps(c)), copy.deepcopy(c)):
        assert (twin.error, twin.dt_over_t, calls) == (0.5, 7, [2])


def test_it_is_a_dataclass_of_six_fields():
    c = dataclasses.replace(Coefficients(1, 2, 3, 4, 5, lambda c: 6), r=0)
    assert dataclasses.asdict(c) == {"Sigma": 1, "r": 0, "t": 3, "t_far": 4, "Phi": 5, "error": 6}
    assert repr(c) == "Coefficients(Sigma=1, r=0, t=3, t_far=4, Phi=5, error=6)"
    with pytest.raises(so.SymopticsError, match="evaluate them again"):
        _ = c.dt_over_t
