"""The generated blocks of docs/. Unlike the scripts, this looks inside the package."""

import inspect
import re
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


def steps(result: Any, *titles: str) -> str:
    """The substitutions and equations of these steps."""
    chosen = [step for step in result.steps if step.title in titles]
    assert len(chosen) >= len(titles), [step.title for step in result.steps]
    return displays(*(part for step in chosen for part in (*step._step.substitution, *step._step.equations)))


def first_term(profile: str, regime: str, terms: int = 1, **options: Any) -> str:
    written = so.derive(profile, **options).limit(regime, terms).latex("Sigma")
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


def _described(name: str, thing: Any, level: int) -> str:
    """A docstring of NumPy's style, as Markdown."""
    text, *sections = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    parts = [
        f"{'#' * level} {name}",
        *([f"```py\n{name}{_signature(thing)}\n```"] if inspect.isfunction(thing) else []),
    ]
    parts.append(re.sub(r"(?m)((?:^    .*\n?)+)", r"```text\n\1\n```\n", text.strip()))
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts.append(re.sub(r"(?ms)^(>>>.*?)(?=\n\n|\Z)", r"```pycon\n\1\n```", body.strip()))
        else:
            entries = (" ".join(entry.split("\n", 1)[1].split()) if "\n" in entry else "" for entry in _entries(body))
            heads = (entry.split("\n")[0].partition(" : ")[0] for entry in _entries(body))
            lines = (f"- `{head}`" + f": {entry}" * bool(entry) for head, entry in zip(heads, entries, strict=True))
            parts.append(f"{title}:\n\n" + "\n".join(lines))
    return "\n\n".join(parts)


def _entries(body: str) -> list[str]:
    return re.split(r"\n(?=\S)", body.strip())


def api() -> str:
    parts = []
    for name in sorted((name for name in so.__all__ if name[0] != "_"), key=lambda name: (name[0].isupper(), name)):
        thing = getattr(so, name)
        parts.append(_described(name, thing, 2))
        if thing in (so.Derivation, so.Form):
            members = {key: getattr(thing, key) for key in dir(thing) if key[0] != "_"}
            plain = (key for key, member in members.items() if not inspect.isfunction(member))
            rows = (
                [f"`{key}`", " ".join(inspect.getdoc(members[key]).partition("Examples")[0].split())] for key in plain
            )
            parts.append(table(["attribute", "what it is"], rows))
            parts += [_described(f"{name}.{key}", m, 3) for key, m in members.items() if inspect.isfunction(m)]
    return "\n\n".join(parts)


def commands() -> str:
    """An option is described under the first command that has it."""
    parts, seen = [], set()
    for name in COMMANDS:
        command = import_module(f"symoptics._cli.{name}").command
        usage = " ".join(["symoptics", name, *command.collect_usage_pieces(click.Context(command))])
        options = [option for option in command.params if isinstance(option, click.Option)]
        new = [option for option in options if (option.opts[0], option.help) not in seen]
        seen |= {(option.opts[0], option.help) for option in new}
        parts += [f"## {name}", f"```text\n{usage}\n```", inspect.cleandoc(command.help)]
        if new:
            records = (option.get_help_record(click.Context(command)) for option in new)
            parts.append(table(["option", "meaning"], ([f"`{flag}`", text] for flag, text in records)))
        if old := [
            f"`{option.opts[-1] if option.opts[0] == '-o' else option.opts[0]}`"
            for option in options
            if option not in new
        ]:
            parts.append(f"As above: {', '.join(old)}.")
    return "\n\n".join(parts)


BLOCKS: dict[str, Callable[[], str]] = {
    **{block.__name__: block for block in (profiles, pump, families, laws, waves, coefficients, transmission)},
    **{block.__name__: block for block in (verdicts, commands, api)},
    "wave_equation": lambda: steps(so.derive("exponential", polarization="p"), "Wave equation"),
    "envelope": lambda: steps(so.derive("saturable"), "Change of variable"),
    "bessel": lambda: steps(so.derive("exponential"), "Standard form", "Forward wave"),
    "gauss": lambda: steps(so.derive("saturable"), "Standard form", "Forward wave"),
    "airy": lambda: displays(*so.derive("1 - x/thickness", film=True).steps[-2]._step.equations),
    "born": lambda: first_term("general", "long_wavelength", 2),
    "wkb": lambda: first_term("general", "bulk", 2),
    "perturbation": lambda: first_term("saturable", "low_fluence", 2),
    "connection": lambda: first_term("saturable", "deep_saturation"),
}
