import numpy as np
import pytest
import sympy as sp
from scipy.constants import c, epsilon_0

import symoptics as so
from symoptics._experiment.lab.presets import TABLE_I

PROBE = {"frequency": "1 THz", "pump_depth": "1 um"}
OMEGA = 2e12 * np.pi


def surface_sigma(inputs):
    """In S/cm, at 1 THz."""
    return inputs["deps"] * OMEGA * epsilon_0 / 100j


def test_the_dimensionless_inputs():
    inputs = so.from_lab(**PROBE, eps_background=5, sigma="2+3j S/cm", delta_sigma="-4i S/cm", n1=2, angle="30 deg")
    expected = {
        "kappa": OMEGA / c * 1e-6,
        "eps": 5 + 1j * (200 + 300j) / (OMEGA * epsilon_0),
        "deps": 400 / (OMEGA * epsilon_0),
        "n1": 2,
        "beta": 1,
    }
    assert type(inputs) is dict
    assert inputs == pytest.approx(expected, rel=1e-8)
    assert {type(value) for value in inputs.values()} == {float, complex}


def test_an_index_is_squared_and_no_excitation_gives_no_deps():
    inputs = so.from_lab(**PROBE, index="3+1j")
    assert inputs["eps"] == 8 + 6j
    assert "deps" not in inputs


@pytest.mark.parametrize(
    ("scales", "gain"),
    [
        ({"profile": "exponential"}, 1),
        ({"F_sat": "1 mJ/cm^2"}, 1 / 4),  # Eq. (5)
        ({"F_TPA": "6 mJ/cm^2"}, 1.5),  # Eq. (10)
        ({"F_TPA": "-6 mJ/cm^2"}, 0.5),
        ({"F_sat": "1 mJ/cm^2", "F_TPA": "6000 uJ/cm^2"}, 1.5 / 5.5),  # Eq. (12)
    ],
)
def test_the_surface_photoconductivity_of_a_fluence(scales, gain):
    inputs = so.from_lab(**PROBE, eps=4, chi_F="2+1j (S/cm)/(mJ/cm^2)", F="3 mJ/cm^2", **scales)
    assert surface_sigma(inputs) == pytest.approx((2 + 1j) * 3 * gain, rel=1e-8)
    assert inputs.get("f_sat") == (pytest.approx(3) if "F_sat" in scales else None)
    assert ("f_tpa" in inputs) == ("F_TPA" in scales)


def test_a_response_law_of_the_user_has_its_own_gain():
    d = so.derive("E/(1+g*E)**2", absorption="linear")
    inputs = so.from_lab(**PROBE, eps=4, chi_F="1 S cm/mJ", F="9 mJ/cm^2", profile=d, parameters={"g": 2})
    assert surface_sigma(inputs) == pytest.approx(1, rel=1e-8)
    assert inputs["g"] == 2


def test_a_saturating_drude_rate_gives_the_drude_permittivity_at_every_depth():
    inputs = so.from_lab(
        **PROBE, eps_background=11.7, plasma_frequency="10 THz", gamma="2 rad/ps", gamma_sat="3 THz",
        F_gamma="1 mJ/cm^2", F="2 mJ/cm^2",
    )  # fmt: skip
    shape = so.derive("saturable").shape
    for u in (1, 0.3, 0):
        rate = 2e12 + (3 * OMEGA - 2e12) * 2 * u / (1 + 2 * u)
        local = complex(shape.subs({s: {"u": u, **inputs}[s.name] for s in shape.atoms(sp.Symbol)}))
        drude = 11.7 + 1j * (10 * OMEGA) ** 2 / (OMEGA * (rate - 1j * OMEGA))
        assert inputs["eps"] + inputs["deps"] * local == pytest.approx(drude, rel=1e-12)


def test_arrays_broadcast_and_a_bad_entry_spares_the_rest():
    with pytest.warns(so.SymopticsWarning, match="frequency must be real and positive: 1 of 3"):
        inputs = so.from_lab(
            preset="K3C60", frequency=([0, 1, np.nan], "THz"), F=([[1], [2]], "mJ/cm^2"), F_sat="1 mJ/cm^2"
        )
    assert np.isnan(inputs["kappa"]).tolist() == [True, False, True]
    assert inputs["f_sat"].tolist() == [[1], [2]]


@pytest.mark.parametrize("name", ["K3C60", "BEDT-TTF", "GaAs", "YBCO6.5 0.8um", "YBCO6.5 16um", "LBCO 2um"])
def test_presets_give_the_printed_bessel_parameters(name):
    inputs, row = so.from_lab(preset=name.lower().replace(" ", "_")), TABLE_I[name]
    for permittivity, printed in ((inputs["eps"], row.abs_nu), (inputs["deps"], row.abs_xi_0)):
        last_digit = 10.0 ** -len(printed.partition(".")[2])
        assert 2 * inputs["kappa"] * abs(permittivity) ** 0.5 == pytest.approx(float(printed), abs=last_digit, rel=0.02)


def test_keywords_override_a_preset_even_in_another_form():
    assert len(TABLE_I) == 11
    inputs = so.from_lab(preset="K3C60", index=3, delta_eps=2j, pump_depth="440 nm")
    assert (inputs["eps"], inputs["deps"]) == (9, 2j)
    assert inputs["kappa"] == pytest.approx(2 * so.from_lab(preset="K3C60")["kappa"])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"preset": "K3C6"}, "did you mean 'K3C60'"),
        ({"preset": None, "frequency": "1 THz"}, "missing pump_depth"),
        ({"preset": None, **PROBE}, "missing the equilibrium medium"),
        ({"preset": None, **PROBE, "sigma": "1 S/cm"}, "missing eps_background"),
        ({"pump_depth": "0 nm"}, "positive"),
        ({"frequency": "0:1:5 THz"}, "positive"),
        ({"frequency": "0 nm"}, "finite"),
        ({"n1": 1 + 0.1j}, "lossless"),
        ({"angle": "90 deg"}, "less than 90"),
        ({"eps": 4, "index": 2}, "not both"),
        ({"eps": 4, "sigma": "1 S/cm"}, "not both"),
        ({"delta_eps": 4, "delta_sigma": "1 S/cm"}, "not both"),
        ({"chi_F": "1 S cm/mJ"}, "missing F"),
        ({"F": "1 mJ/cm^2"}, "no effect"),
        ({"gamma": "1 THz"}, "missing plasma_frequency and gamma_sat and F_gamma"),
        ({"F": "1 mJ/cm^2", "F_sat": "1 mJ/cm^2", "profile": "tpa"}, "does not have"),
        ({"F": "1 mJ/cm^2", "chi_F": "1 S cm/mJ", "profile": "u**2"}, "has no chi_F"),
        ({"F": "1 mJ/cm^2", "chi_F": "1 S cm/mJ", "parameters": {"g": 1}}, "needs the profile"),
        ({"frequency": "1:2:3 THz", "angle": "1:2:4 deg"}, "do not broadcast"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.from_lab(**{"preset": "K3C60", **changes})


@pytest.mark.parametrize("excitation", [{"delta_sigma": "3+4j S/cm"}, {"delta_eps": 2j}])
@pytest.mark.parametrize(
    ("shape", "at_surface"), [("u/(1+g*u)", [1 / 5, 1 / 2]), ("g*u*(1-u)/x", [4, 1]), ("-2j*u/(1+g*(1-u))", [-2j] * 2)]
)
def test_the_excitation_is_the_surface_value_of_any_shape(excitation, shape, at_surface):
    inputs = so.from_lab(**PROBE, **excitation, eps=4, profile=shape, parameters={"g": [4, 1]})
    assert inputs["deps"] * np.array(at_surface) == pytest.approx(so.from_lab(**PROBE, **excitation, eps=4)["deps"])


def test_parameters_are_needed_only_if_the_surface_value_depends_on_them():
    assert so.from_lab(**PROBE, eps=4, delta_eps=2, profile="(1+g)*u/(1+g*u)")["deps"] == 2
    with pytest.raises(so.SymopticsError, match="needs g: give it in parameters="):
        so.from_lab(**PROBE, eps=4, delta_eps=2, profile="u/(1+g*u)")


@pytest.mark.parametrize("shape", ["x*u", "exp(-(x-4)**2)", "exp(-((x-5)/0.05)**2)"])
def test_a_buried_layer_takes_the_coefficient_and_says_so(shape):
    with pytest.warns(so.SymopticsWarning, match="coefficient of the shape as typed") as caught:
        assert so.from_lab(**PROBE, eps=4, delta_eps=2, profile=shape)["deps"] == 2
    assert len(caught) == 1


def test_a_susceptibility_with_no_known_saturation_warns():
    with pytest.warns(so.SymopticsWarning, match="ignores an f_sat"):
        so.from_lab(**PROBE, eps=4, chi_F="1 S cm/mJ", F="3 mJ/cm^2")


@pytest.mark.parametrize("medium", [{"index": "3-4j"}, {"eps": 9 - 1j}, {"sigma": "-5 S/cm", "eps_background": 4}])
def test_a_medium_in_the_other_time_convention_warns(medium):
    with pytest.warns(so.SymopticsWarning, match="time convention"):
        so.from_lab(**PROBE, **medium)
