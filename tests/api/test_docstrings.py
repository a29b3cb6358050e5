"""The example in each public docstring runs, and prints what it shows."""

import doctest
import importlib
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy

import symoptics as so

PACKAGE = Path(so.__file__).parent


def examples():
    for path in sorted(PACKAGE.rglob("*.py")):
        if ">>>" in path.read_text(encoding="utf-8"):
            module = importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
            yield from (test for test in doctest.DocTestFinder().find(module, globs={}) if test.examples)


@pytest.mark.parametrize("example", list(examples()), ids=lambda example: example.name.removeprefix("symoptics."))
def test_the_example_prints_what_it_shows(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example.globs = {"so": so, "np": np, "sympy": sympy, "mpmath": mpmath}
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example).failed


@pytest.mark.parametrize("name", [name for name in so.__all__ if not name.startswith(("_", "Symoptics"))])
def test_each_public_name_has_an_example(name):
    assert ">>>" in getattr(so, name).__doc__
