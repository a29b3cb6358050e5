import os
import subprocess
import sys

import pytest

import symoptics as so
from symoptics._numerics.jit import cache, compiler
from symoptics._numerics.kernel.build import describe


@pytest.fixture
def kernel():
    return describe(so.derive("exponential")._profile, "s")


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """The sources that were compiled, by a stand-in for the compiler, into an empty cache."""
    sources = []
    monkeypatch.setenv("SYMOPTICS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "object_code", lambda source: sources.append(source) or source.encode())
    return sources


def test_the_key_is_the_content(kernel, builds):
    other = describe(so.derive("u")._profile, "s"), describe(so.derive("u")._profile, "p")
    codes = [cache._object_code(each) for each in (kernel, *other)]
    assert len(builds) == 2
    assert codes[0] == codes[1] != codes[2]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-1], lambda data: data[:99] + b"?" + data[100:]]
)
def test_a_damaged_file_is_rebuilt(kernel, builds, damage):
    code = cache._object_code(kernel)
    (file,) = cache.folder().iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert cache._object_code(kernel) == cache._object_code(kernel) == code
    assert len(builds) == 2


def test_an_unwritable_cache_is_not_needed(kernel, builds, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    assert cache._object_code(kernel) == builds[0].encode()


def test_a_tilde_is_the_home_folder(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("SYMOPTICS_CACHE", "~/k")
    assert cache.folder() == tmp_path / "k"


def test_a_spectrum_needs_no_compiler(builds):
    script = "import symoptics as so; so.derive('saturable').evaluate(kappa=1, eps=2, deps=3, f_sat=range(200))"
    assert not {"numba", "llvmlite"} & set(_modules_after(script))


def _modules_after(script):
    script += "\nimport sys; print(*sys.modules)"
    environment = os.environ | {"PYTHONHASHSEED": "random"}
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, env=environment
    ).stdout.split()


def test_a_later_process_needs_no_numba():
    script = "import symoptics as so; so.derive('saturable').evaluate(kappa=1, eps=2, deps=3, f_sat=[4] * 10**6)"
    so.derive("saturable")._evaluator.compile()
    if not os.access(cache.folder(), os.W_OK):
        pytest.skip("the cache folder cannot be written")
    modules = _modules_after(script)
    assert "llvmlite" in modules
    assert "numba" not in modules


def test_help_imports_no_engine():
    modules = _modules_after("from symoptics._cli.main import run; assert run(['--help']) == 0")
    assert "click" in modules
    assert not {"sympy", "numba"} & set(modules)
