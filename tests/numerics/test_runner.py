"""Compiled or not, a kernel gives the same answer."""

import numpy as np
import pytest

import symoptics as so
from symoptics._numerics.jit import cache, runner

INPUTS = {"kappa": np.geomspace(1e-3, 300, 40), "eps": 6 + 2j, "deps": -3 + 9j, "beta": 0.4, "f_sat": [[0.0], [50.0]]}


@pytest.fixture
def uncompiled(monkeypatch):
    """Makes evaluators that find no compiled kernel."""
    monkeypatch.setattr(cache, "stored", lambda kernel: None)
    monkeypatch.setattr("symoptics._numerics.evaluator.runner", runner.Runner)
    model = so.derive("saturable")
    return lambda: type(model._evaluator)(model._profile, "s")


def test_both_routes_agree_to_their_error(uncompiled):
    evaluator = uncompiled()
    plain = evaluator(INPUTS)
    assert evaluator._runner._batch is None
    evaluator.compile()
    compiled = evaluator(INPUTS)
    assert np.all(abs(plain.Sigma / compiled.Sigma - 1) <= plain.error + compiled.error)
    assert plain.t_far == pytest.approx(compiled.t_far, rel=1e-11, abs=0)


def test_many_small_jobs_add_up_to_a_compilation(uncompiled, monkeypatch):
    monkeypatch.setattr(runner, "PATIENCE", 0.02)
    evaluator = uncompiled()
    for _ in range(2000):
        evaluator(INPUTS | {"kappa": 0.3})
    assert evaluator._runner._batch is not None


@pytest.mark.parametrize("cause", ["NUMBA_DISABLE_JIT", "no attribute 'fndesc'"])
def test_a_failed_compilation_gives_one_warning_and_the_answer(uncompiled, monkeypatch, cause):
    def fail(kernel):
        raise AttributeError(cause)

    inputs = INPUTS | {"kappa": [0.1, 0.2]}
    expected = uncompiled()(inputs)
    monkeypatch.setattr(runner, "PATIENCE", 0.0)
    if cause.isupper():
        monkeypatch.setenv(cause, "1")
    else:
        monkeypatch.setattr(cache, "compiled", fail)
    evaluator = uncompiled()
    with pytest.warns(so.SymopticsWarning, match=f"uncompiled.*{cause}") as caught:
        results = [evaluator(inputs), evaluator(inputs)]
    assert len(caught) == 1
    assert all(np.array_equal(found.r, expected.r) for found in results)
