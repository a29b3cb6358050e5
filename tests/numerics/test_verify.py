"""`verify` passes on the truth, and fails on a corrupted derivation or kernel."""

import contextlib
import dataclasses
import json

import pytest
import sympy as sp
from numerics.interpreter import evaluator

import symoptics as so
from symoptics._api.derivation import Derivation
from symoptics._base.errors import VerificationError
from symoptics._cli.main import run
from symoptics._model.maxwell import System
from symoptics._numerics.evaluator import Evaluator
from symoptics._numerics.kernel.build import describe
from symoptics._numerics.verification import against_maxwell
from symoptics._numerics.verification.against_maxwell import chosen_samples, compare


def fresh(name):
    return Derivation(name, so.derive(name)._profile, "s")


def corrupted(kernel, old, new):
    assert old in kernel.source
    return dataclasses.replace(kernel, source=kernel.source.replace(old, new, 1))


def failures(result):
    return {entry.route for entry in result.worst if not entry.passed}


@pytest.mark.parametrize(
    ("name", "polarization", "routes"), [("tpa", "s", 3), ("combined", "p", 3), ("exp(-((x-d)/w)**2)", "s", 2)]
)
def test_it_passes_and_reports(name, polarization, routes, capsys):
    result = so.derive(name, polarization=polarization).verify(samples=2)
    assert result.passed
    assert len(result.worst) == routes
    assert all(entry.error > 0 and f"kappa={entry.inputs['kappa']:.12g}" in repr(result) for entry in result.worst)
    assert "2/2" in capsys.readouterr().err


@pytest.mark.parametrize("factor", [-1, 1 + sp.Rational(1, 10**15)])
@pytest.mark.parametrize("quantity", ["Sigma", "t_far"])
def test_a_corrupted_closed_form_fails(quantity, factor):
    derivation = fresh("saturable")
    solution = derivation._solution
    derivation._solution = dataclasses.replace(solution, **{quantity: factor * getattr(solution, quantity)})
    assert failures(derivation.verify(samples=1, progress=False)) == {"closed form"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("damping = -2.0 * k", "damping = 2.0 * k"),
        ("damping = -2.0 * phase", "damping = -2.000000001 * phase"),
        ("given_f_sat + 1.0", "given_f_sat - 1.0"),
        ("2.0 * Y1 * inverse_total", "2.00000000001 * Y1 * inverse_total"),
        ("TOLERANCE = 2e-15", "TOLERANCE = 2e-8"),
        ("ROUNDOFF = 1.1102230246251565e-16", "ROUNDOFF = 1e-20"),
    ],
)
def test_a_corrupted_kernel_fails(old, new):
    profile, solution = so.derive("saturable")._profile, so.derive("saturable")._solution
    kernel, points = describe(profile, "s", entries=("prepare", "solve")), chosen_samples(profile, 1, 0, {"f_sat": 20})
    assert compare(solution, evaluator(kernel), points).passed
    assert not compare(solution, evaluator(corrupted(kernel, old, new)), points).passed


def test_the_command_exits_with_1_for_a_corrupted_compiled_kernel(monkeypatch, capsys):
    arguments = ["verify", "exponential", "--samples", "1", "--format", "json"]
    assert run(arguments) == 0
    assert json.loads(capsys.readouterr().out)["passed"]
    derivation = so.derive("exponential")
    kernel = corrupted(derivation._evaluator._kernel, "damping = -2.0 * k", "damping = 2.0 * k")
    monkeypatch.setitem(vars(derivation), "_evaluator", Evaluator(derivation._profile, "s", kernel))
    assert run(arguments) == 1
    worst = json.loads(capsys.readouterr().out)["worst"]
    assert {entry["route"] for entry in worst if not entry["passed"]} == {"evaluator", "error estimate"}


def test_samples_avoid_a_pole():
    profile = so.derive("u/(1-g*u)")._profile
    assert all(sample.inputs["g"] < 1 for sample in chosen_samples(profile, 12, 0, {}))


@pytest.mark.parametrize(
    "words", [["--samples", "0"], ["--set", "fsat=1"], ["--set", "f_sat=one"], ["--set", "f_sat=-2"]]
)
def test_bad_options_get_one_line(words, capsys):
    assert run(["verify", "saturable", *words]) == 2
    assert capsys.readouterr().err.count("error") == 1


def test_a_wrong_formula_for_t_far_fails(monkeypatch):
    right = System.t_far
    monkeypatch.setattr(System, "t_far", lambda *arguments: 2 * right(*arguments))
    with contextlib.suppress(VerificationError):  # the step that shows it may object first
        assert "closed form" in failures(fresh("exponential").verify(samples=1, progress=False))


def test_a_closed_form_that_raises_fails(monkeypatch):
    monkeypatch.setattr(against_maxwell, "from_closed_form", lambda *_: 1 / 0)
    assert failures(fresh("exponential").verify(samples=1, progress=False)) == {"closed form"}


def test_a_field_that_is_wrong_only_inside_fails():
    derivation = fresh("exponential")
    solution = derivation._solution
    derivation._solution = dataclasses.replace(solution, U=solution.U.xreplace({sp.sqrt(so.symbols.u): so.symbols.u}))
    assert derivation._solution.U != solution.U
    assert failures(derivation.verify(samples=1, progress=False)) == {"closed form"}
