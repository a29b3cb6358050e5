"""From synthetic time traces to a spectrum."""

import h5py
import numpy as np
import pytest

import symoptics as so
from symoptics._cli.main import run

TIME = np.arange(400) * 0.05
BAND = {"measured": "t", "frequency": "0.5:2:7 THz"}
LATER = 0.8 * np.exp(2j * np.pi * np.linspace(0.5, 2, 7) * 0.1)  # with exp(−iωt), a delay is a rising phase


def pulse(time):
    return (time - 8) * np.exp(-(((time - 8) / 0.3) ** 2))


def pumped(time):
    return 0.8 * pulse(time - 0.1)


def ratio(table):
    return table["t_ratio_re"] + 1j * table["t_ratio_im"]


def test_the_sign_with_two_time_axes_and_offsets():
    other = 0.37 + np.arange(300) * 0.06
    table = so.read_traces((TIME, pulse(TIME) + 0.01), (other, pumped(other) - 0.02), time_unit="ps", **BAND)
    assert ratio(table) == pytest.approx(LATER, rel=1e-9)


@pytest.mark.parametrize(
    ("header", "scale", "style"),
    [
        ("Time_abs/ps, Signal/nA", 1, "%.3f, %.12e"),
        ("# time (s)\tfield", 1e-12, "%.6e\t%.12e"),
        ("t E\nfs V", 1e3, "%.0f %.12e"),
    ],
)
def test_files_whose_times_are_rounded(tmp_path, header, scale, style):
    time = TIME * 1.0007
    for name, field in (("a", pulse(time)), ("b", pumped(time) - pulse(time))):
        np.savetxt(tmp_path / name, np.c_[(360 + time) * scale, field], style, header=header, comments="")
    assert ratio(so.read_traces(tmp_path / "a", tmp_path / "b", difference=True, **BAND)) == pytest.approx(
        LATER, rel=2e-5
    )


@pytest.mark.parametrize("described", ["Sample,Reference,Baseline", [b"ds2:Ref, ds1:Sample"]])
def test_dotthz(tmp_path, described):
    with h5py.File(tmp_path / "a.thz", "w") as file:
        for name in ("cold", "warm"):
            file[f"{name}/ds1"], file[f"{name}/ds2"] = np.c_[TIME, pumped(TIME)], np.c_[TIME, pulse(TIME)]
            file[name].attrs["dsDescription"] = described
    assert ratio(so.read_traces(f"{tmp_path}/a.thz:warm", **BAND)) == pytest.approx(LATER)
    with pytest.raises(so.SymopticsError, match="cold, warm"):
        so.read_traces(tmp_path / "a.thz", **BAND)


def test_a_map_goes_through_to_the_plots(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a", np.c_[TIME, pulse(TIME), pulse(TIME)], delimiter="\t", header="\t.2", comments="")
    np.savetxt("b", np.c_[TIME, 0.8 * pulse(TIME), 0.9 * pulse(TIME)], delimiter="\t", header="\t.2\t4.50", comments="")
    assert run(["spectrum", "a", "b", "--measured", "t", "--time-unit", "ps", "-o", "s.csv", "--plot", "s.png"]) == 0
    sample = ["--profile", "uniform", "--index", "2", "--thickness", "50 nm"]
    assert run(["invert", "s.csv", *sample, "-o", "out.csv", "--plot", "map.png"]) == 0
    assert set(so.read_measurement("s.csv", index=2, thickness="50 nm", substrate=1).delay) == {0.2, 4.5}
    assert "# window: 0:19.95 ps" in (tmp_path / "out.csv").read_text() and (tmp_path / "map.png").stat().st_size
    assert run(["invert", "a", *sample]) == 2 and "symoptics spectrum" in capsys.readouterr().err


@pytest.mark.parametrize("offset", [0, 0.01])
def test_the_uncertainty_covers_the_error_as_often_as_it_should(offset):
    rng, scores = np.random.default_rng(0), []
    for _ in range(150):
        first, second = (field + offset + rng.normal(0, 3e-4, TIME.size) for field in (pulse(TIME), pumped(TIME)))
        table = so.read_traces((TIME, first), (TIME, second), time_unit="ps", **BAND)
        scores.append(((ratio(table) - LATER) / table["uncertainty"]).view(float))
    assert np.mean(np.abs(scores) < 1) == pytest.approx(0.683, abs=0.03)
    assert np.mean(np.abs(scores) < 2) == pytest.approx(0.954, abs=0.02)


def test_the_default_band_is_where_the_reference_is_clear():
    noise = np.random.default_rng(1).normal(0, 1e-3, (2, TIME.size))
    table = so.read_traces(
        (TIME, pulse(TIME) + noise[0]), (TIME, pumped(TIME) + noise[1]), measured="r", time_unit="ps"
    )
    assert 1.5 < table["frequency (THz)"].max() < 2.5 and table["uncertainty"].max() < 0.2


def test_a_window_that_cuts_the_pulse_is_reported():
    with pytest.warns(so.SymopticsWarning, match="cuts the pulse"):
        so.read_traces((TIME, pulse(TIME)), (TIME, pumped(TIME)), time_unit="ps", window="2:8.4 ps", **BAND)


@pytest.mark.parametrize(
    ("time", "options", "cause"),
    [
        (TIME + 30, {}, "do not overlap"),
        (TIME, {"time_unit": None}, "time_unit ps"),
        (TIME, {"time_unit": "mm"}, "unit of time"),
        (np.r_[TIME[:200], TIME[:200]], {}, "row 201"),
        (TIME, {"frequency": "11 THz"}, "up to 10 THz"),
        (TIME, {"window": "30:40 ps"}, "share 0 to 19.95 ps"),
    ],
)
def test_bad_traces_name_their_cause(time, options, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        so.read_traces((TIME, pulse(TIME)), (time, pumped(TIME)), **BAND | {"time_unit": "ps"} | options)


def test_an_echo_is_reported_inside_the_window_alone():
    traces = [(TIME, shape(TIME) + 0.2 * shape(TIME - 7)) for shape in (pulse, pumped)]
    with pytest.warns(so.SymopticsWarning, match="second pulse at 1[45].* 20% of the peak"):
        so.read_traces(*traces, time_unit="ps", **BAND)
    assert ratio(so.read_traces(*traces, time_unit="ps", window="2:13 ps", **BAND)) == pytest.approx(LATER, rel=1e-9)


@pytest.mark.parametrize(
    ("header", "words"),
    [("Stage (mm), X (V), Y (V)", "6.671 ps a millimetre"), ("time (ps), 1 (mJ/cm2), 2 (mJ/cm2)", "are delays")],
)
@pytest.mark.filterwarnings("ignore:.*is used")
def test_columns_that_are_no_times_are_refused(tmp_path, header, words):
    np.savetxt(tmp_path / "a", np.c_[TIME, pulse(TIME), pumped(TIME)], delimiter=",", header=header, comments="")
    with pytest.raises(so.SymopticsError, match=words):
        so.read_traces(tmp_path / "a", tmp_path / "a", **BAND)


def test_spectra_that_state_their_fluence_are_read_as_a_series(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sample, tables = {"pump_depth": "1 um", "index": 3.6}, []
    np.savetxt("off", np.c_[TIME, pulse(TIME)], header="time (ps), field", delimiter=",")
    for fluence in (16, 2):
        np.savetxt("on", np.c_[TIME, pulse(TIME) / (1 + fluence / 50)], header="time (ps), field", delimiter=",")
        tables.append(so.read_traces("off", "on", **BAND, fluence=f"{1000 * fluence} uJ/cm^2"))
        options = ["--measured", "t", "--frequency", BAND["frequency"], "--fluence", f"{fluence} mJ/cm^2"]
        assert run(["spectrum", "off", "on", *options, "-o", f"{fluence}.csv"]) == 0
    for sources in (tables, [tables[0], dict(reversed(tables[1].items()))], ["16.csv", "2.csv"]):
        series = so.read_measurement(sources, **sample)
        assert series.fluence.tolist() == [2] * 7 + [16] * 7
        assert series.ratio == pytest.approx(1 / (1 + series.fluence / 50))
    assert run(["invert", "16.csv", "2.csv", "--profile", "exponential", "--pump-depth", "1 um", "--index", "3.6"]) == 0
    assert len(capsys.readouterr().out.splitlines()) > 14
    (tmp_path / "2.csv").write_text((tmp_path / "2.csv").read_text().replace("\n0.5,", "\nhalf,"))
    with pytest.raises(so.SymopticsError, match=r"'2\.csv', line"):
        so.read_measurement(["16.csv", "2.csv"], **sample)
    with pytest.raises(so.SymopticsError, match="differ in their headings"):
        so.read_measurement([tables[0], so.read_traces("off", "on", **BAND)], **sample)
    with pytest.warns(so.SymopticsWarning, match="states the time convention physics"):
        so.read_measurement("16.csv", **sample, time_convention="engineering")
    with pytest.warns(so.SymopticsWarning, match="free-standing"):
        so.read_measurement("16.csv", **sample, thickness="1 um")
