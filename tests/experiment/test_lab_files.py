"""Each spelling of a heading, each layout and each format gives the same measurement, or says what is wrong."""

import zipfile

import h5py
import numpy as np
import openpyxl
import pint
import pytest
from scipy.io import savemat

import symoptics as so
from symoptics._cli.main import run

SAMPLE = {"pump_depth": "1 um", "index": 3.6}
CHANGE = np.array([-0.002 - 0.001j, -0.001 - 0.003j])
RE, IM = CHANGE.real, CHANGE.imag


@pytest.fixture
def read(tmp_path):
    def read(header, *columns, separator=",", **options):
        rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
        (tmp_path / "data.txt").write_text("\n".join([header, *rows]), encoding="utf-8")
        return so.read_measurement(tmp_path / "data.txt", **SAMPLE | options)

    return read


def is_right(measurement):
    return np.allclose(measurement.ratio - 1, CHANGE, 1e-9, 0) and np.allclose(measurement.frequency, [1, 2])


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("f (THz),Re(dT/T) (x10^-3),Im(dT/T) (x10^-3)", 1e3),
        ("ν [THz],Re ΔT/T (×10⁻³),Im ΔT/T (×10⁻³)", 1e3),
        ("Freq. THz,10^3 Re(dT/T),10³ Im(dT/T)", 1e3),
        ("frequency_THz,Re dT/T x 1000,Im dT/T / 1e-3", 1e3),
        ("Frequency in THz,dT/T (real) [ppm],dT/T (imag) [ppm]", 1e6),
        ("omega/2pi (THz),Re -dT/T,Im(−ΔT/T0)", -1),
        ("frequency (THz),-Re(dT/T) (%),-Im(dT/T) (%)", -100),
        ("Frequency (THz),Re(dT/T),Im(dT/T)\nTHz,%,%", 100),
        ("Frequency (THz),Re(dT/T),Im(dT/T)\n# ,1e-4,1e-4", 1e4),
        ("Frequency,Re(dT/T),Im(dT/T)\nTHz,--,--\n,GaAs 300 K,GaAs 300 K", 1),
        ("frequency (THz),Re(ΔE/E),Im(ΔE/E)", 1),
    ],
)
@pytest.mark.parametrize("separator", [",", "\t", ";", "     "])
def test_a_heading_is_understood_whole(read, header, scale, separator):
    if (separator.isspace() and "GaAs" in header) or (separator == "     " and "#" in header):
        header = header.partition("\n,")[0].replace("# ,", "# THz,")
    assert is_right(
        read(header.replace(",", separator), [1, 2], scale * RE, scale * IM, separator=separator, measured="t")
    )


def test_single_spaces_and_a_unit_above_its_column(read):
    assert is_right(read("Frequency / THz Re dT/T Im dT/T\n-------", [1, 2], RE, IM, separator=" "))
    assert is_right(read("f (THz) Re dT/T Im dT/T\n         %       %", [1, 2], 100 * RE, 100 * IM, separator="     "))


def test_the_minus_of_an_amplitude_and_phase(read):
    assert is_right(read("f (THz),|-dT/T|,arg(-dT/T) (rad)", [1, 2], abs(CHANGE), np.angle(-CHANGE)))


@pytest.mark.parametrize("form", ["{} - {}im", "{} - {}*I", "{} - {} I", "Complex[{}; -{}]"])
def test_complex_cells_of_other_languages(read, form):
    cells = [
        form.format(z.real, -z.imag).replace(";", ",").replace("0.001", "1.*^-3" if "*" in form else "1e-3")
        for z in CHANGE
    ]
    assert is_right(read("omega (rad/ps)\tdT/T", 2 * np.pi * np.array([1, 2]), cells, separator="\t"))


def test_the_pumps_wavelength_is_not_the_probes(read):
    with pytest.warns(so.SymopticsWarning, match="wavelength disagrees"):
        assert is_right(read("wavelength (nm),energy (meV),dT/T", [800, 800], [4.135667697, 8.271335394], CHANGE))


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("f (THz),Re(dT/T) (%),Im(dT/T) (%)\nTHz,ppm,ppm", "its heading says"),
        ("f (THz),Re(dT/T),Im(dT/T)\nTHz,mOD,mOD", "mOD"),
        ("f (THz),Re(dT/T) normalised,Im(dT/T) normalised", "expected a header"),
        ("f (THz),Re(dE/E),Im(dE/E)", "--measured"),
        ("f (THz),ΔR/R,uncertainty", "power"),
        ("wavelength (um),energy (meV),dT/T", "disagree|power"),
    ],
)
def test_what_is_not_understood_is_refused(read, header, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        read(header, [1, 2], -RE, -IM)


@pytest.mark.parametrize(
    "line", ["# Incident angle: 30 deg", "AOI = 30°", "# theta (deg): 30", "# T = 5 K, angle of incidence 30 deg"]
)
def test_an_angle_in_other_words(read, line):
    assert read(f"{line}\nf (THz),dT/T", [1, 2], CHANGE).inputs["beta"] == pytest.approx(0.5)


@pytest.mark.parametrize("line", ["# probe at 30 degrees to the normal", "# thickness: 0.5 mm", "# substrate: 1.95"])
def test_a_line_about_the_geometry_that_is_not_used_is_reported(read, line):
    with pytest.warns(so.SymopticsWarning, match="line 1"):
        assert "thickness" not in read(f"{line}\nf (THz),dT/T", [1, 2], CHANGE).inputs


def test_the_geometry_of_an_output_is_read_back(tmp_path):
    sample = ["--index", "2.2", "--pump-depth", "50 nm", "--thickness", "80 nm", "--substrate", "1.95"]
    sample += ["--above", "2 um: 1.5", "--above", "1 um: 2", "--below", "5 um: 3.4", "--angle", "30 deg"]
    pump = ["--frequency", "1, 2 THz", "--delta-sigma", "100+40j S/cm", "--polarization", "p"]
    assert run(["evaluate", "exponential", *sample, *pump, "-o", str(tmp_path / "out.csv")]) == 0
    measurement = so.read_measurement(tmp_path / "out.csv", measured="t")
    found = so.derive("exponential", film=True, polarization="p").invert(measurement)
    assert found.delta_sigma == pytest.approx([100 + 40j] * 2, rel=1e-8)


def test_tinkhams_column_uses_the_film_and_its_substrate():
    sample, d = {"index": 2.2, "thickness": "8 nm", "substrate": 1.95}, so.derive("uniform", film=True)
    change = d.evaluate(**so.from_lab(frequency="1 THz", delta_sigma="900 S/cm", profile=d, **sample)).dt_over_t
    measurement = so.read_measurement({"f (THz)": [1], "dT/T": [change]}, **sample)
    assert d.invert(measurement).delta_sigma_tinkham == pytest.approx([900], rel=2e-3)
    with pytest.raises(so.SymopticsError, match="pump depth"):
        so.derive("exponential", film=True).invert(measurement)


def test_pint_arrays_are_columns():
    unit = pint.UnitRegistry()
    assert is_right(
        so.read_measurement({"frequency": [1e3, 2e3] * unit.GHz, "dT/T": 100 * CHANGE * unit.percent}, **SAMPLE)
    )


def save_workbook(path):
    book = openpyxl.Workbook()
    for row in (
        ["run 7"],
        [],
        [None, "f (THz)", "Re dT/T (%)", "Im dT/T (%)"],
        *zip([None] * 2, [1, 2], RE, IM, strict=True),
    ):
        book.active.append(row)
    for cell in ("C4", "C5", "D4", "D5"):
        book.active[cell].number_format = "0.00%"
    book.save(path)


def save_hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["frequency_THz"] = [[1.0, 2.0]]
        file["t_ratio"] = np.rec.fromarrays([1 + RE, IM], names="real,imag")


SAVERS = {
    "a.xlsx": save_workbook,
    "a.npz": lambda path: np.savez_compressed(path, frequency_THz=[1, 2], dt_over_t=CHANGE),
    "a.mat": lambda path: savemat(
        path, {"run": {"freq_THz": [[1, 2]], "t_ratio": 1 + CHANGE[:, None]}}, do_compression=True
    ),
    "b.mat": save_hdf5,
}


@pytest.mark.parametrize("name", SAVERS)
def test_binary_formats(tmp_path, name):
    SAVERS[name](tmp_path / name)
    assert is_right(so.read_measurement(tmp_path / name, **SAMPLE))
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-60])
    with pytest.raises(so.SymopticsError, match="damaged"):
        so.read_measurement(tmp_path / name, **SAMPLE)


def test_nothing_is_unpickled_or_unpacked_past_the_limit(tmp_path):
    np.savez(tmp_path / "a.npz", frequency_THz=np.array([{}]))
    with zipfile.ZipFile(tmp_path / "b.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.npy", bytes(101_000_000))
    savemat(tmp_path / "c.mat", {"run": {"a": np.zeros(13_000_000)}}, do_compression=True)
    for name, cause in (("a.npz", "never loaded"), ("b.npz", "limit"), ("c.mat", "limit")):
        with pytest.raises(so.SymopticsError, match=cause):
            so.read_measurement(tmp_path / name, **SAMPLE)


def index_of(tmp_path, name, text, probe, suffix=""):
    (tmp_path / name).write_text(text)
    return np.sqrt(so.from_lab(frequency=probe, pump_depth="1 um", material=f"{tmp_path / name}{suffix}")["eps"])


def test_tables_of_n_and_k(tmp_path):
    assert index_of(tmp_path, "a.csv", "f (THz),n,k\n1,3,0.1\n3,4,0.3", "2 THz") == pytest.approx(3.5 + 0.2j)
    blocks = "wl,n\n0.5,4\n0.9,3\n\nwl,k\n0.5,0.2\n0.7,0.1\n"
    assert index_of(tmp_path, "b.csv", blocks, "600 nm") == pytest.approx(3.75 + 0.15j)
    with pytest.raises(so.SymopticsError, match=r"the k of .* covers only .* 'b\.csv, k=0'"):
        index_of(tmp_path, "b.csv", blocks, "800 nm")
    assert index_of(tmp_path, "b.csv", blocks, "800 nm", ", k=0") == pytest.approx(3.25)


def test_half_a_term_of_a_dispersion_formula_is_refused(tmp_path):
    text = "DATA:\n  - type: formula 2\n    wavelength_range: 0.4 2\n    coefficients: 0 1 0.1"
    assert index_of(tmp_path, "a.yml", text, "1 um") == pytest.approx(np.sqrt(1 + 1 / 0.9))
    with pytest.raises(so.SymopticsError, match="lacks a coefficient"):
        index_of(tmp_path, "a.yml", text + " 2", "1 um")
