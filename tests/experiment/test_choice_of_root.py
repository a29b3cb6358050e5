"""In an optically thick layer, a root is right or it is flagged."""

import numpy as np
import pytest
from benchmarks.roots import count

import symoptics as so

pytestmark = pytest.mark.filterwarnings("ignore::symoptics.SymopticsWarning")
SAMPLE = {"pump_depth": "300 um", "index": 3.42}


def transmitted(frequency, sigma):
    inputs = so.from_lab(frequency=(frequency, "THz"), delta_sigma=(sigma, "S/cm"), **SAMPLE)
    return 1 + so.derive("exponential").evaluate(**inputs).dt_over_t


def inverted(table):
    return so.derive("exponential").invert(so.read_measurement(table, **SAMPLE))


@pytest.mark.parametrize("kind", ["thick THz", "near infrared"])
def test_no_wrong_root_goes_unflagged(kind):
    assert count(kind, 12, points=12)[1] == 0


def test_ordinary_data_are_not_flagged():
    assert count("ordinary THz", 12, points=12).tolist() == [0, 0, 0]


def test_a_phase_is_used_as_given():
    sigma = 8 / (1 - 1.5j / 0.5)
    ratio = transmitted(1.5, sigma)
    given = {"f (THz)": [1.5], "t_ratio_amplitude": [abs(ratio)], "t_ratio_phase (rad)": [np.angle(ratio) - 2 * np.pi]}
    assert inverted(given).delta_sigma == pytest.approx([sigma]) and inverted(given).flags == [""]
    assert "ambiguous" in inverted({"f (THz)": [1.5], "t_ratio": [ratio]}).flags[0]


def test_the_root_is_followed_along_frequency():
    frequency = np.arange(1, 41) * 0.05
    sigma = 8 / (1 - 1j * frequency / 0.5)
    assert inverted({"f (THz)": frequency, "t_ratio": transmitted(frequency, sigma)}).delta_sigma == pytest.approx(
        sigma
    )


def test_the_root_is_followed_along_fluence():
    fluence = np.array([0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1])
    sigma = 8 * fluence / (1 - 1.5j / 0.5)
    found = inverted({"f (THz)": 1.5, "fluence (mJ/cm^2)": fluence, "t_ratio": transmitted(1.5, sigma)})
    assert found.delta_sigma == pytest.approx(sigma) and not any("ambiguous" in flags for flags in found.flags)
