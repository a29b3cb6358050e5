import numpy as np
import pytest
from experiment.synthetic import F_SAT, NOISE, SAMPLE, chi_F, noisy, table
from scipy.optimize import least_squares

import symoptics as so
from symoptics._experiment.fit.shared_frequencies import shared_frequencies

THICK = {"pump_depth": "4 um", "eps_background": 4}


def fit(profile, columns, sample=SAMPLE, **held):
    return so.fit(profile, so.read_measurement(columns, **sample), **held)


@pytest.mark.parametrize(
    ("profile", "polarization", "measured", "scales"),
    [
        ("saturable", "s", "r", {"F_sat": 0.01}),
        ("saturable", "s", "t", {"F_sat": 300}),
        ("saturable", "p", "r", {"F_sat": 2}),
        ("tpa", "s", "r", {"F_TPA": 3}),
        ("combined", "s", "r", {"F_sat": 2, "F_TPA": 5}),
    ],
)
def test_exact_data_give_the_truth_with_no_starting_values(profile, polarization, measured, scales):
    d, sample = (
        so.derive(profile, polarization=polarization),
        (THICK if measured == "r" else SAMPLE) | {"angle": "30 deg"},
    )
    result = fit(d, table(d, count=4, measured=measured, sample=sample, **scales), sample)
    for name, value in scales.items():
        assert getattr(result, name).value == pytest.approx(value, rel=1e-7)
        assert getattr(result, name).determined
    assert result.chi_F == pytest.approx(chi_F(result.frequency), rel=1e-7)
    assert result.reduced_chi_squared is None


def test_the_result_is_that_of_a_plain_fit_of_all_parameters():
    d, m = so.derive("saturable"), so.read_measurement(noisy(table(count=3, F_sat=F_SAT), 5), **SAMPLE)
    unit = so.from_lab(**SAMPLE, frequency=(m.frequency, "THz"), delta_sigma="1 S/cm")["deps"]

    def residuals(p):
        f_sat = m.fluence / p[0]
        deps = unit * np.tile(p[1:4] + 1j * p[4:], 5) * m.fluence / (1 + f_sat)
        pumped, unpumped = (d.evaluate(**m.inputs, deps=change, f_sat=f_sat).r for change in (deps, 0))
        return ((pumped / unpumped - m.ratio) / NOISE).view(float)

    plain = least_squares(residuals, [1.0, *[30] * 6], x_scale="jac", ftol=1e-13, xtol=1e-13)
    errors = np.sqrt(np.diag(np.linalg.inv(plain.jac.T @ plain.jac)))
    result = so.fit(d, m)
    assert [result.F_sat.value, *result.chi_F.real, *result.chi_F.imag] == pytest.approx(plain.x, rel=1e-5)
    assert [result.F_sat.stderr, *result.chi_F_stderr.real, *result.chi_F_stderr.imag] == pytest.approx(
        errors, rel=1e-3
    )
    assert result.degrees_of_freedom == 30 - 7
    assert result.reduced_chi_squared == pytest.approx(2 * plain.cost / 23)


def test_error_bars_cover_the_truth_as_often_as_they_claim():
    exact = table(count=4, F_sat=F_SAT)
    results = [fit("saturable", noisy(exact, seed)) for seed in range(120)]
    scores = np.array([(r.F_sat.value - F_SAT) / r.F_sat.stderr for r in results])
    of_chi_F = np.array([(r.chi_F - chi_F(r.frequency)).view(float) / r.chi_F_stderr.view(float) for r in results])
    # The margins are three binomial standard deviations.
    for values in (scores, of_chi_F):
        assert np.mean(abs(values) < 1) == pytest.approx(0.683, abs=0.13)
        assert np.mean(abs(values) < 2) > 0.954 - 0.06
    assert np.mean([r.reduced_chi_squared for r in results]) == pytest.approx(1, abs=0.07)


def test_the_error_is_widened_where_chi_squared_is_no_parabola():
    columns = noisy(table(count=4, F_sat=60), 0, 1.3e-3)
    best = fit("saturable", columns)
    far = fit("saturable", columns, F_sat=(best.F_sat.value + 4.8 * best.F_sat.stderr, "mJ/cm^2"))
    assert best.F_sat.determined
    assert 9 < (far.scatter**2 * far.degrees_of_freedom - best.scatter**2 * best.degrees_of_freedom) / 1.3e-3**2 < 13


def test_without_uncertainties_the_errors_come_from_the_scatter():
    columns = noisy(table(F_sat=F_SAT), 0)
    weighted = fit("saturable", columns)
    del columns["uncertainty"]
    plain = fit("saturable", columns)
    assert plain.scatter == pytest.approx(NOISE * np.sqrt(weighted.reduced_chi_squared))
    assert plain.F_sat.stderr == pytest.approx(weighted.F_sat.stderr * plain.scatter / NOISE, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_two_photon_absorption_is_undetermined_at_long_wavelength(seed):
    sample = {"pump_depth": "2 nm", "eps_background": 4}
    with pytest.warns(so.SymopticsWarning, match="do not determine F_TPA"):
        result = fit("tpa", noisy(table("tpa", sample=sample, F_TPA=3), seed, 2e-5), sample)
    assert not result.F_TPA.determined
    assert result.F_TPA.value > 0
    assert (abs(result.chi_F - chi_F(result.frequency)) < 3 * abs(result.chi_F_stderr)).all()


def test_linear_data_do_not_determine_saturation():
    with pytest.warns(so.SymopticsWarning, match="do not determine F_sat"):
        assert not fit("saturable", noisy(table("exponential"), 0)).F_sat.determined


def test_an_opaque_sample_determines_nothing():
    with pytest.warns(so.SymopticsWarning, match="do not determine F_sat"):
        assert not fit("saturable", table(count=1, measured="t", F_sat=1) | {"t_ratio": 0j}).F_sat.determined


def test_a_wrong_profile_is_reported():
    with pytest.warns(so.SymopticsWarning, match="does not describe the data"):
        assert fit("exponential", noisy(table(F_sat=F_SAT), 0)).reduced_chi_squared > 100


def test_a_held_fluence_is_not_fitted():
    result = fit("combined", table("combined", count=3, F_sat=2, F_TPA=-40), F_TPA="-40 mJ/cm^2")
    assert (result.F_TPA, result.F_sat.value) == (None, pytest.approx(2))


def test_rows_without_a_value_are_left_out_and_keep_their_places():
    columns = table(count=3, F_sat=F_SAT)
    columns["r_ratio"][[0, 3, 6, 9, 12, 13]] = np.nan
    with pytest.warns(so.SymopticsWarning, match="6 of 15 rows"):
        result = fit("saturable", columns)
    np.testing.assert_allclose(result.ratio, columns["r_ratio"], 1e-6)
    assert np.isnan(result.chi_F).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("profile", "change", "held", "message"),
    [
        ("saturable", {"fluence (mJ/cm^2)": None}, {}, "needs a fluence series"),
        ("saturable", {"fluence (mJ/cm^2)": 1}, {}, "two or more fluences"),
        ("saturable", {"frequency (THz)": np.linspace(1, 2, 40)}, {}, "same frequencies"),
        ("saturable", {"uncertainty": 0}, {}, "above zero"),
        ("saturable", {}, {"f_sat": 1}, "give F_sat"),
        ("saturable", {}, {"F_TPA": "1 mJ/cm^2"}, "does not have"),
        ("saturable", {}, {"F_sat": 1}, "needs a unit"),
        ("saturable", {}, {"F_sat": "-1 mJ/cm^2"}, "pole"),
        ("u**2", {}, {}, "has no chi_F"),
    ],
)
def test_bad_input(profile, change, held, message):
    columns = {name: values for name, values in (table(F_sat=F_SAT) | change).items() if values is not None}
    with pytest.raises(so.SymopticsError, match=message):
        fit(profile, columns, **held)


def test_grids_that_differ_slightly_are_merged_and_others_are_named():
    columns = table(count=4, F_sat=F_SAT)

    def shifted(size):
        return columns | {"frequency (THz)": columns["frequency (THz)"] * (1 + size * columns["fluence (mJ/cm^2)"])}

    result = fit("saturable", shifted(1e-5))
    assert result.frequency == pytest.approx(np.linspace(0.5, 2.4, 4), rel=1e-4)
    assert result.F_sat.value == pytest.approx(F_SAT, rel=1e-3)
    with pytest.raises(so.SymopticsError, match=r"0\.501 and 0\.5025 THz nearly match"):
        fit("saturable", shifted(5e-3))


def test_a_fine_grid_is_not_merged():
    frequency = np.tile(300 + 1e-3 * np.arange(5), 2)
    assert shared_frequencies(frequency, np.repeat([1.0, 2.0], 5)).tolist() == frequency.tolist()


def test_frequencies_that_share_their_noise_do_not_shrink_the_error():
    """Each noise value is repeated at ten frequencies, as it nearly is after a zero-padded transform."""
    coarse, fine = (table(count=count, F_sat=F_SAT) for count in (20, 200))
    noise = np.random.RandomState(3).normal(0, NOISE, 200).view(complex)
    coarse["r_ratio"] += noise
    fine["r_ratio"] += np.repeat(noise, 10)
    with pytest.warns(so.SymopticsWarning, match="share their residual"):
        found = fit("saturable", fine).F_sat
    assert found.stderr == pytest.approx(fit("saturable", coarse).F_sat.stderr, rel=0.2)


def test_a_parameter_that_is_not_fitted_is_explained():
    law = so.derive("1 - exp(-g*E)", absorption="linear")
    with pytest.raises(so.SymopticsError, match="for g: a fit varies only f_sat"):
        fit(law, table(count=3, F_sat=F_SAT))
