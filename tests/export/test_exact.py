import ctypes
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from export.support import LANGUAGES, assert_clean, load, needs

import symoptics as so
from symoptics._base.errors import VerificationError
from symoptics._export.cases import exact_cases
from symoptics._export.exact_solution import exact_subject
from symoptics._export.exporter import export
from symoptics._export.subject import Case
from symoptics._model.maxwell import POLARIZATIONS

# Keywords of each language, names of the kernel and of the entry, a macro, Fortran's case rules, and the name.
AWKWARD = "u/(1 + (lambda + 2*end - 3*int + 5*R + 7*shape + 11*Shape + 13*NAN + 17*probe)*u)"


@cache
def exponential():
    derivation = so.derive("exponential")
    return exact_subject(derivation._profile, "s"), exact_cases(derivation._profile, derivation.reference)


def case_of(derivation, **inputs):
    exact = derivation.reference(dps=17, **inputs)
    return Case("one", inputs, tuple(map(complex, (exact.Sigma, exact.r, exact.t, exact.t_far))), 1e-12)


def run(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("language", LANGUAGES)
def test_typical_and_hard_cases_pass(language, tmp_path):
    subject, cases = exponential()
    done = export(subject, lambda: cases, language, "solve", tmp_path, False)  # the name of a routine of the kernel
    assert_clean(done)
    assert 0 < done.worst_error < 1e-13
    assert all(case.name in done.files[-1].read_text() for case in cases)
    assert sorted(tmp_path.iterdir()) == sorted(done.files)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_corrupted_kernel_is_not_delivered(language, tmp_path):
    subject, cases = exponential()
    solve = subject.source.replace("def solve(", "def sound_solve(")
    arguments = "shape: Complexes, kappa: float, eps: complex, deps: complex, n1: float, beta: float"
    corrupted = f"""{solve}
def solve({arguments}) -> tuple[int, int, complex, complex, complex, complex, complex, float]:
    return sound_solve(shape, kappa, eps, 1.000000001 * deps, n1, beta)
"""
    with pytest.raises(VerificationError, match=r"not delivered.*2 of 2 cases failed.*off by \d\.\de-(09|10)"):
        export(replace(subject, source=corrupted), lambda: cases[:2], language, "f", tmp_path / "out", False)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("language", LANGUAGES)
def test_awkward_parameter_names_keep_their_places(language, tmp_path):
    derivation = so.derive(AWKWARD, polarization="p")
    values = {name: 0.01 * (place + 1) + 0.002j for place, name in enumerate(derivation.parameters)}
    case = case_of(derivation, kappa=0.3, eps=4 + 1j, deps=2 + 3j, n1=1.2, beta=0.5, **values)
    assert_clean(export(exact_subject(derivation._profile, "p"), lambda: [case], language, "probe", tmp_path, False))


@needs("c")
@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_a_shape_that_is_not_rational(polarization, tmp_path):
    derivation = so.derive("exp(-x**2)", polarization=polarization)
    case = case_of(derivation, kappa=0.1, eps=4 + 1j, deps=2 + 3j, n1=1.0, beta=0.5)
    assert_clean(export(exact_subject(derivation._profile, polarization), lambda: [case], "c", "f", tmp_path, False))


def test_python_broadcasts_and_marks_bad_points(tmp_path):
    derivation = so.derive("saturable")
    case = case_of(derivation, kappa=0.3, eps=4 + 1j, deps=2 + 3j, n1=1.0, beta=0.0, f_sat=5.0)
    export(exact_subject(derivation._profile, "s"), lambda: [case], "python", "f", tmp_path, False)
    f = load(tmp_path / "f.py")
    found = f([[0.3], [0.3j], [np.nan], [-1]], 4 + 1j, 2 + 3j, f_sat=[1, 5, -2, np.inf])
    assert found._fields == ("Sigma", "r", "t", "t_far", "error")
    for field in found:
        assert np.argwhere(~np.isnan(field)).tolist() == [[0, 0], [0, 1]]
    assert found.Sigma[0, 1] == pytest.approx(case.expected[0], rel=1e-13)
    assert np.isscalar(f(0.3, 4, 0, f_sat=0).r)
    assert f([], 4, 1, f_sat=0).r.shape == (0,)
    with pytest.raises(TypeError, match="f_sat needs a number"):
        f(0.3, 4, 1)


def test_python_is_right_when_numba_compiles_it(tmp_path):
    subject, cases = exponential()
    export(subject, lambda: cases, "python", "f", tmp_path, False)
    compiled = run(tmp_path, sys.executable, "f_test.py", "--numba").partition("Numba")[2]
    assert compiled.count("\nok") == len(cases)
    assert list(tmp_path.glob("__pycache__/*.nbi"))


@needs("fortran")
def test_fortran_is_elemental(tmp_path):
    subject, cases = exponential()
    export(subject, lambda: cases[:1], "fortran", "f", tmp_path, False)
    (tmp_path / "main.f90").write_text("""
use f_module
complex(8), dimension(2) :: Sigma, r, t, t_far
real(8) :: error(2)
integer :: status(2)
call f([1d0, -1d0], (4d0, 0d0), (0d0, 0d0), 1d0, 0d0, Sigma, r, t, t_far, error, status)
print *, real(r), status
end
""")
    run(tmp_path, "gfortran", "-fcheck=all", "f.f90", "main.f90", "-o", "main")
    printed = [float(word) for word in run(tmp_path, "./main").split()]
    assert printed == pytest.approx([-1 / 3, np.nan, 0, 2], nan_ok=True)


@needs("matlab")
def test_matlab_expands_its_arguments(tmp_path):
    subject, cases = exponential()
    export(subject, lambda: cases[:1], "matlab", "f", tmp_path, False)
    script = "c = f([1; 1i], int8([4 9 1]), 0, 1, 0); fprintf('%.15g ', size(c.error), real(c.r))"
    printed = [float(word) for word in run(tmp_path, "octave-cli", "--no-history", "--eval", script).split()]
    assert printed == pytest.approx([2, 3, -1 / 3, np.nan, -1 / 2, np.nan, 0, np.nan], nan_ok=True)


def test_the_c_function_for_arrays_agrees_with_evaluate_and_uses_its_vectors(tmp_path):
    if not shutil.which("gcc"):
        pytest.skip("needs gcc")
    d, count = so.derive("tpa"), 1501
    d.export("c", tmp_path, name="f")
    rng, out = np.random.default_rng(0), np.empty((count, 9))
    kappa, f_tpa = 10 ** rng.uniform(-3, 0.5, count), rng.uniform(0, 5, count) + 0j
    kappa[7] = -1
    arrays = (kappa, np.full(count, 4 + 1j), np.full(count, 2 + 3j), np.ones(count), np.zeros(count), f_tpa, out)
    with pytest.warns(so.SymopticsWarning):
        expected, found = d.evaluate(kappa=kappa, eps=4 + 1j, deps=2 + 3j, f_tpa=f_tpa), []
    for name in ("VECTORS", "SYMOPTICS_NO_VECTORS"):
        flags = f"-std=c99 -O1 -Wall -Wextra -pedantic -Werror -D{name} -shared -fPIC f.c -lm -o {name}.so"
        subprocess.run(["gcc", *flags.split()], cwd=tmp_path, check=True)
        function = ctypes.CDLL(str(tmp_path / f"{name}.so")).f_array
        assert function(ctypes.c_size_t(count), *(ctypes.c_void_p(array.ctypes.data) for array in arrays)) == 1
        found.append(out[:, 0] + 1j * out[:, 1])
        np.testing.assert_allclose(found[-1], expected.Sigma, rtol=1e-12)
    features = np._core._multiarray_umath.__cpu_features__
    if features.get("AVX2") and features.get("FMA3"):  # fused products round differently
        assert np.mean(found[0] != found[1]) > 0.1
