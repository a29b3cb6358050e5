import math
from fractions import Fraction

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symoptics import SymopticsError, SymopticsWarning
from symoptics._experiment import units
from symoptics._experiment.units import (
    ANGLE,
    CONDUCTIVITY,
    FLUENCE,
    FREQUENCY,
    LENGTH,
    NUMBER,
    RATE,
    SUSCEPTIBILITY,
    to_si,
)


@pytest.mark.parametrize(
    "text",
    ["1 THz", "1THz", "1 thz", "1000 GHz", "4.135667696924 meV", "33.35640951982 cm^-1", "33.35640951982 cm-1",
     "33.35640951982/cm", "33.35640951982 cm⁻¹", "299.792458 um", "299.792458 µm", "6.28318530718 rad/ps", " 1e0 THz"],
)  # fmt: skip
def test_every_way_to_give_one_terahertz(text):
    assert to_si("probe", text, FREQUENCY) == pytest.approx(1e12, rel=1e-11)


@pytest.mark.parametrize(
    "text",
    ["-2+3j S/cm", "-2 + 3i S/cm", "(-2+3j) S/cm", "−2+3i S/cm", "-200+300j S/m", "-2+3jS/cm", "-2+3j 1/(ohm cm)",
     "-2+3j/(Ohm*cm)", "-2+3j 1/ohm cm", "-2+3i Ω⁻¹ cm⁻¹", "-2+3j (ohm-cm)^-1", "-2e3+3e3j mS/cm", "-2+3j S/CM"],
)  # fmt: skip
def test_every_way_to_give_a_conductivity(text):
    assert to_si("sigma", text, CONDUCTIVITY) == pytest.approx(-200 + 300j, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("45°", ANGLE, math.pi / 4),
        ("0", ANGLE, 0),
        ("1 in", LENGTH, 0.0254),
        ("1 MJ/CM2", FLUENCE, 10),
        ("1 MJ/cm^2", FLUENCE, 1e10),
        ("1 (S/cm)/(mJ/cm^2)", SUSCEPTIBILITY, 10),
        ("1 THz", RATE, 1e12),
        ("1:2:3 THz", FREQUENCY, [1e12, 1.5e12, 2e12]),
        ("1, 10", NUMBER, [1, 10]),
        ("1,3,10", NUMBER, [1, 3, 10]),
    ],
)
def test_other_kinds(text, kind, expected):
    assert to_si("value", text, kind) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("value", "kind", "cause"),
    [
        ("220", LENGTH, "needs a unit"),
        (220, LENGTH, "needs a unit"),
        ("45", ANGLE, "needs a unit"),
        ("220 THz", LENGTH, "must be a length"),
        ("45 percent", ANGLE, "must be an angle"),
        ("5 nm", NUMBER, "pure number"),
        ("2 ms/m", CONDUCTIVITY, "must be a conductivity"),
        ("nan nm", LENGTH, "finite"),
        ("1e999 nm", LENGTH, "finite"),
        ("1,58 THz", FREQUENCY, "ambiguous"),
        ("1,000,000 nm", LENGTH, "ambiguous"),
        ("240,5+350j S/cm", CONDUCTIVITY, "ambiguous"),
        ("1 000 nm", LENGTH, "cannot read"),
        ("240+350 S/cm", CONDUCTIVITY, "cannot read"),
        ("1:2 THz", FREQUENCY, "START:STOP:COUNT"),
        ("1:2:0.1 THz", FREQUENCY, "START:STOP:COUNT"),
        ("1:2:1e9 THz", FREQUENCY, "1000000 points"),
        ("1 m**9**9**9", LENGTH, "must be a length"),
        ("1 " + "(" * 500 + "m" + ")" * 500, LENGTH, "must be a length"),
        ("9**9**9 m", LENGTH, "must be a length"),
        ("1 degC", LENGTH, "must be a length"),
    ],
)
def test_refusals_name_the_cause(value, kind, cause):
    with pytest.raises(SymopticsError, match=cause):
        to_si("value", value, kind)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"1290.,:+-*/^() eij°%", "m", "nm", "dB", "degC", "nan", "S", "rad"]), max_size=9))
def test_any_text_is_a_length_or_a_refusal(pieces):
    try:
        value = to_si("value", "1" + "".join(pieces), LENGTH)
    except SymopticsError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(value).all()


def test_quantities_of_a_foreign_registry_even_with_a_context():
    registry = pint.UnitRegistry()
    registry.enable_contexts("spectroscopy")
    lengths = np.array([150, 300]) * registry.um
    expected = units.LIGHT_SPEED / np.array([150e-6, 300e-6])
    for value in (lengths, list(lengths), ([150, 300], "um"), ["150 um", "0.3 mm"]):
        assert to_si("probe", value, FREQUENCY) == pytest.approx(expected, rel=1e-14)
    with pytest.raises(SymopticsError, match="must be a length"):
        to_si("depth", 1 * registry.THz, LENGTH)


def test_no_setting_of_a_registry_changes_a_result():
    registry = pint.UnitRegistry(system="imperial", non_int_type=Fraction)
    registry.define("fringe = 316 nm")
    shrunk = pint.Context("shrunk")
    shrunk.redefine("inch = 0.5 cm")
    registry.add_context(shrunk)
    registry.enable_contexts("shrunk", "spectroscopy", "boltzmann")
    assert to_si("depth", 2 * registry.inch, LENGTH) == pytest.approx(0.0508, rel=1e-14)
    assert to_si("depth", 2 * registry.fringe, LENGTH) == pytest.approx(632e-9, rel=1e-14)
    assert to_si("probe", 300 * registry.um, FREQUENCY) == pytest.approx(units.LIGHT_SPEED / 300e-6, rel=1e-14)
    with pytest.raises(SymopticsError, match="must be a frequency"):
        to_si("probe", 300 * registry.K, FREQUENCY)


@pytest.mark.parametrize(
    ("kind", "hertz", "taken"), [(RATE, 1e12 / (2 * math.pi), "angular"), (FREQUENCY, 1e12, "cyclic")]
)
def test_a_bare_inverse_time_says_how_it_was_taken(kind, hertz, taken):
    for value in ("1 1/ps", "1e12 s^-1", 1 / units._registry().ps):
        with pytest.warns(SymopticsWarning, match=f"is taken as {taken}"):
            assert to_si("value", value, kind) == pytest.approx(hertz, rel=1e-14)


@pytest.mark.parametrize(
    ("unit", "kind"),
    [
        ("dB", NUMBER),
        ("Np", NUMBER),
        ("octave", NUMBER),
        ("dB THz", FREQUENCY),
        ("dBm s/m^2", FLUENCE),
        ("degC/K", NUMBER),
    ],
)
def test_a_unit_that_is_no_scale_factor_is_refused(unit, kind):
    with pytest.raises(SymopticsError, match="not a unit of that"):
        to_si("value", f"3 {unit}", kind)


def test_a_logarithmic_pint_quantity_is_refused():
    with pytest.raises(SymopticsError, match="not a unit of that"):
        to_si("value", pint.UnitRegistry().Quantity(3, "dB"), NUMBER)
