from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp

import symoptics as so
from symoptics._base.errors import VerificationError
from symoptics._exact import solution
from symoptics._exact.reduction import bessel, envelope, frobenius, kummer_gauss_heun
from symoptics._limits.riccati import renamed
from symoptics._model.generic_point import generic_residual
from symoptics._model.profiles.profile import make_profile


@pytest.mark.parametrize(
    ("profile", "s", "p"),
    [
        ("exp(-x/4)", "bessel", "confluent_heun"),
        ("u**2", "bessel", "confluent_heun"),
        ("u*(1-g*u)", "whittaker", "series"),
        ("1-tanh(x-g)", "hypergeometric", "heun"),
        ("1/cosh(x/g)**2", "hypergeometric", "series"),
        ("sech(x)", "heun", "series"),
        ("u*(1+h*u)/(1+g*u)", "confluent_heun", "series"),
        ("u/(1+g*u)**3", "series", "series"),
        ("exp(-x**2)", "numeric", "numeric"),
    ],
)
def test_the_family_follows_from_the_singular_points(profile, s, p):
    assert (so.derive(profile).family, so.derive(profile, polarization="p").family) == (s, p)


@pytest.mark.parametrize("profile", ["exponential", "saturable", "tpa", "combined", "u/(1+g*u)**3"])
def test_every_step_but_a_premise_has_a_residual(profile):
    for step in so.derive(profile).steps:
        assert step._step.residuals or step.title == "Profile"
        assert step.checked


def fails(step, profile, polarization="s"):
    with pytest.raises(VerificationError, match=step):
        solution.solve(make_profile(profile), polarization)
    return True


def corrupt(monkeypatch, module, name, change):
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: change(original(*arguments)))


@pytest.mark.parametrize("polarization", ["s", "p"])
def test_a_wrong_sign_in_the_envelopes_equation_fails(monkeypatch, polarization):
    corrupt(monkeypatch, envelope, "coefficients", lambda pair: (pair[0], -pair[1]))
    assert fails("Change of variable", "saturable", polarization)


def test_a_wrong_term_of_bessels_equation_fails(monkeypatch):
    monkeypatch.setattr(bessel, "second_order", lambda f, p, q: envelope.second_order(f, p, 2 * q))
    assert fails("Standard form", "exponential")


@pytest.mark.parametrize("profile", ["u*(1-g*u)", "combined", "u*(1+h*u)/(1+g*u)"])
def test_a_wrong_accessory_parameter_fails(monkeypatch, profile):
    corrupt(monkeypatch, kummer_gauss_heun, "_local", lambda local: replace(local, accessory=-local.accessory))
    assert fails("Standard form", profile)


def test_a_wrong_exponent_fails(monkeypatch):
    corrupt(monkeypatch, kummer_gauss_heun, "_local", lambda local: replace(local, gamma=2 - local.gamma))
    assert fails("Standard form", "tpa")


def test_a_wrong_special_function_fails(monkeypatch):
    monkeypatch.setattr(kummer_gauss_heun, "HeunG", lambda a, q, *rest: so.HeunG(a, -q, *rest))
    assert fails("Forward wave", "combined")


def test_a_wrong_recurrence_fails(monkeypatch):
    corrupt(monkeypatch, frobenius, "_weight", lambda weight: weight + 1)
    assert fails("Forward wave", "u/(1+g*u)**3")


def test_a_wrong_coefficient_fails(monkeypatch):
    corrupt(monkeypatch, solution, "coefficients", lambda results: results | {"Sigma": -results["Sigma"]})
    assert fails("Optical coefficients", "saturable", "p")


def test_named_quantities_give_way_to_the_users_names():
    d = so.derive("u*(1+nu*u)/((1+a*u)*(1+q*u))")
    assert not set(d.definitions) & set(sp.symbols("a nu q"))
    assert set(sp.symbols("atilde nutilde qtilde")) <= set(d.definitions)


def altered(step):
    """The step with each displayed equation changed in turn."""
    for k, shown in enumerate(step.equations):
        if isinstance(shown, sp.Eq):
            wrong = sp.Eq(shown.lhs, 42 if shown.rhs == 0 else 2 * shown.rhs, evaluate=False)
            yield {"equations": (*step.equations[:k], wrong, *step.equations[k + 1 :])}


def caught(step, change):
    try:
        replace(step, **change)
    except VerificationError:
        return True
    return False


@pytest.mark.parametrize(
    ("profile", "options", "regime"),
    [
        ("exponential", {}, None),
        ("u/(1+g*u)**3", {}, None),
        ("uniform", {"film": True}, None),
        ("exponential", {}, "long_wavelength"),
        ("saturable", {}, "bulk"),
        ("saturable", {}, "low_fluence"),
        ("uniform", {"film": True}, "thin_film"),
    ],
)
def test_a_check_reads_what_its_step_displays(profile, options, regime):
    d = so.derive(profile, **options)
    steps = [shown._step for shown in (d.limit(regime, 2) if regime else d).steps if shown._step.residuals_of]
    assert len(steps) > 2
    for step in steps:
        changes = list(altered(step))
        assert not changes or caught(step, changes[-1]), step.title


def test_a_borrowed_step_fails_if_its_new_names_clash():
    step = next(shown._step for shown in so.derive("exponential").steps if shown.title == "Standard form")
    nu, order = sp.symbols("nu order")
    assert renamed(step, {nu: order}, {order: nu}).residuals
    with pytest.raises(VerificationError):
        renamed(step, {nu: so.symbols.kappa}, {so.symbols.kappa: nu})


def test_a_check_holds_whatever_the_users_mpmath_traps(monkeypatch):
    monkeypatch.setattr(mp.mp, "trap_complex", True)
    root = sp.sqrt(sp.Symbol("below_two") - 2)
    assert generic_residual((root + 1) * (root - 1) + 3 - sp.Symbol("below_two")) == 0
