"""The generated blocks of docs/. Unlike the scripts, this looks inside the package."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any

import click
import sympy as sp

import symoptics as so
from symoptics._cli.main import COMMANDS
from symoptics._model.maxwell import POLARIZATIONS, system
from symoptics._model.profiles.profile import NAMES
from symoptics._model.steps import equation
from symoptics._paper import audit_text
from symoptics._paper.audit import claims
from symoptics._paper.claims import judge
from symoptics._paper.lookup import stated
from symoptics._printing.latex import Typesetter, formula


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def math(expression: sp.Basic) -> str:
    return "$`" + " ".join(Typesetter().inline(expression).strip("$").replace(r"\allowbreak ", "").split()) + "`$"


def displays(*equations: sp.Basic) -> str:
    return "\n\n".join(f"```math\n{formula(part)}\n```" for part in equations)


def profiles() -> str:
    def row(name: str) -> list[str]:
        s, p = (so.derive(name, polarization=polarization) for polarization in POLARIZATIONS)
        return [
            f"`{name}`",
            math(s.shape),
            "none" if s.surface_gain is None else math(s.surface_gain),
            s.family,
            p.family,
        ]

    return table(["name", "shape", "`surface_gain`", "family, s", "family, p"], map(row, NAMES))


def pump() -> str:
    return displays(*so.derive("combined").steps[0].equations)


def families() -> str:
    shapes = ("u**2", "u*(1 - g*u)", "1/cosh(x)**2", "u/(1 + g*u**2)", "u**2/(1 + g*u)", "u/(1 + g*u)**3", "exp(-x**2)")
    return table(["family, s", "example"], ([f"`{so.derive(shape).family}`", f"`{shape}`"] for shape in shapes))


def laws() -> str:
    def row(physics: str, law: str) -> list[str]:
        d = so.derive(law, absorption="linear")
        return [physics, f"`{law}`", math(d.shape), d.family]

    examples = {
        "Debye heating": "E**(1/4)",
        "a second-order response": "E + g*E**2",
        "filling of traps": "1 - exp(-g*E)",
    }
    return table(["physics", "law", "shape, for linear absorption", "family, s"], map(row, examples, examples.values()))


def waves() -> str:
    def column(polarization: str) -> list[str]:
        maxwell = system(polarization)
        return [math(part) for part in (*(e.rhs for e in maxwell.steps[0].equations), maxwell.Y1, maxwell.Y2)]

    return table(["", *POLARIZATIONS], zip(["U′", "V′", "Y₁", "Y₂"], *map(column, POLARIZATIONS), strict=True))


def coefficients() -> str:
    d = so.derive("exponential", polarization="p")
    return displays(
        *(equation(sp.Symbol(name), stated(d, name, "Boundary conditions")) for name in ("Phi", "Sigma", "rbar", "r"))
    )


def transmission() -> str:
    Phi, surface, wave = sp.Symbol("Phi"), sp.Function("epsilon")(0), sp.Function("U")(0)

    def row(polarization: str) -> list[str]:
        maxwell, derived = system(polarization), so.derive("exponential", polarization=polarization)
        named = {value: name for name, value in derived.definitions.items() if name.name == "Y_1"}
        return [polarization, *(math(part.subs(named)) for part in (maxwell.t(Phi, surface), maxwell.t_far(Phi, wave)))]

    return table(["", "`t`", "`t_far`"], map(row, POLARIZATIONS))


def tutorial_solution() -> str:
    d = so.derive("saturable")
    return displays(*(equation(sp.Symbol(name), stated(d, name)) for name in ("Sigma", "psi", "a", "c")))


def tutorial_limit() -> str:
    written = so.derive("saturable").limit("long_wavelength").latex("Sigma", notation="laboratory")
    return f"```math\n\\Sigma = {written}\n```"


def verdicts() -> str:
    findings = [judge(claim) for claim in claims()]

    def rows(verdict: str) -> Iterable[list[str]]:
        for claim in (finding.claim for finding in findings if finding.verdict == verdict):
            topic = claim.topic if claim.left is None else f"{claim.topic}: {math(claim.left)}"
            yield [claim.place, topic, math(claim.printed), math(claim.derived)]

    headings = ["Eq.", "what it gives", "printed", "derived"]
    tables = (f"### {verdict.title()}\n\n{table(headings, rows(verdict))}" for verdict in ("corrected", "qualified"))
    return "\n\n".join([f"{audit_text.tally(findings)}.", *tables])


def _signature(function: Callable[..., Any]) -> str:
    """Without annotations or `self`."""
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in given])).replace("'", '"')


def _summary(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split()).removesuffix(",")


def _members(owner: Any, names: Iterable[str]) -> str:
    def row(name: str) -> list[str]:
        member = getattr(owner, name)
        return [f"`{name}{_signature(member) if inspect.isfunction(member) else ''}`", _summary(member)]

    return table(["name", "what it is"], map(row, names))


def _attributes(kind: type) -> str:
    return _members(kind, (name for name in vars(kind) if not name.startswith("_")))


def commands() -> str:
    def row(name: str) -> list[str]:
        command = import_module(f"symoptics._cli.{name}").command
        arguments = [piece for piece in command.collect_usage_pieces(click.Context(command)) if piece != "[OPTIONS]"]
        options = (f"`{option.opts[0]}`" for option in command.params if isinstance(option, click.Option))
        return [f"`{' '.join([name, *arguments])}`", command.get_short_help_str(100), " ".join(options)]

    return table(["command", "what it does", "options"], map(row, COMMANDS))


BLOCKS: dict[str, Callable[[], str]] = {
    **{block.__name__: block for block in (profiles, pump, families, laws, waves, coefficients, transmission)},
    **{block.__name__: block for block in (tutorial_solution, tutorial_limit, verdicts, commands)},
    "package": lambda: _members(so, (name for name in so.__all__ if not name.startswith("_"))),
    "derivation": lambda: _attributes(so.Derivation),
    "form": lambda: _attributes(so.Form),
}
