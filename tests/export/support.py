import runpy

import pytest

from symoptics._export.toolchains import TOOLCHAINS


def needs(language):
    toolchain = TOOLCHAINS[language]
    return pytest.mark.skipif(not toolchain.installed(), reason=f"{toolchain.programs[0]} is not installed")


LANGUAGES = [pytest.param(language, marks=needs(language)) for language in TOOLCHAINS]


def load(path):
    """The function in an exported Python file, which is kept from compiling."""
    function = runpy.run_path(str(path))[path.stem]
    function.__globals__["COMPILE_AFTER"] = float("inf")
    return function


def assert_clean(done):
    """It was run, no compiler warned, and its lines are short enough for Fortran."""
    *sources, report = (file.read_text(encoding="ascii") for file in done.files)
    assert done.verified
    assert "warned" not in report, report
    assert max(len(line) for text in sources for line in text.splitlines()) <= 132
