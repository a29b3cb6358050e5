"""A text with formulas in it, before any choice of medium."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from string import Formatter

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._model.definitions import rewritten
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import f_sat, f_tpa
from symoptics._printing.formula.functions import letters
from symoptics._printing.formula.glyphs import Glyph, spelled_out
from symoptics._printing.formula.term_order import Much
from symoptics._printing.lab_notation import substitution


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    prose: str
    """Plain text, in which {0}, {1}, ... stand for `inline`."""
    inline: tuple[sp.Basic | str, ...] = ()
    """Formulas, and text to be shown as it was typed."""

    def written(self, text: Callable[[str], str], math: Callable[[sp.Basic], str], typed: Callable[[str], str]) -> str:
        def filled(item: sp.Basic | str) -> str:
            return typed(item) if isinstance(item, str) else math(item)

        parts = Formatter().parse(self.prose)
        return "".join(text(words) + (filled(self.inline[int(slot)]) if slot else "") for words, slot, _, _ in parts)


@dataclass(frozen=True)
class Display:
    formulas: tuple[sp.Basic, ...]
    topic: str = ""
    """Labels those formulas whose left side is not a name."""


@dataclass(frozen=True)
class Items:
    items: tuple[Paragraph, ...]


Block = Heading | Paragraph | Display | Items


@dataclass(frozen=True)
class Article:
    blocks: tuple[Block, ...]
    title: Paragraph | None = None
    label: str = "symoptics"
    """What the labels of its equations start with."""
    parameters: tuple[sp.Symbol, ...] = ()
    """The shape parameters, whose names are the user's."""
    reserved: tuple[str, ...] = ()
    """The names of a longer text from which this one is taken, so that a parameter looks the same in both."""

    def names(self) -> set[str]:
        """Those of the package's own symbols and functions."""
        everything = sp.Tuple(*self.expressions())
        own = (
            everything.atoms(sp.Symbol) - {*self.parameters, *(sp.Symbol(p.name) for p in self.parameters)}
        ) | everything.atoms(AppliedUndef)
        return {*self.reserved, *(part.name for part in own), *letters(everything)}

    def glyphs(self) -> dict[str, Glyph]:
        return spelled_out((symbol.name for symbol in self.parameters), self.names())

    def expressions(self) -> Iterator[sp.Basic]:
        for block in (part for whole in self.blocks for part in getattr(whole, "items", [whole])):
            parts = block.formulas if isinstance(block, Display) else getattr(block, "inline", ())
            yield from (part for part in parts if not isinstance(part, str))

    def in_notation(self, notation: str, normalised: bool) -> "Article":
        rule = substitution(notation, self.parameters, normalised)

        def converted(part: sp.Basic) -> sp.Basic:
            if isinstance(part, Much):
                return Much(converted(part.args[0]))
            if _connects(part, rule):
                return part
            return rewritten(_with_ratios_inverted(part), rule)

        def reworded(paragraph: Paragraph) -> Paragraph:
            return replace(paragraph, inline=tuple(p if isinstance(p, str) else converted(p) for p in paragraph.inline))

        def convert(block: Block) -> Block:
            if isinstance(block, Display):
                return replace(block, formulas=tuple(map(converted, block.formulas)))
            if isinstance(block, Items):
                return Items(tuple(map(reworded, block.items)))
            return reworded(block) if isinstance(block, Paragraph) else block

        return replace(self, blocks=tuple(map(convert, self.blocks))) if rule else self


def _connects(part: sp.Basic, rule: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """κ = k₀Λ must not become k₀Λ = k₀Λ."""
    return isinstance(part, sp.Eq) and part.lhs in rule and part.rhs == rule[part.lhs]


def _with_ratios_inverted(part: sp.Basic) -> sp.Basic:
    """(1 + f)/f as 1 + 1/f, which becomes 1 + F_sat/F and not F_sat(1 + F/F_sat)/F."""
    changes = {}
    for product in part.atoms(sp.Mul):
        for ratio in (f_sat, f_tpa):
            if 1 + ratio in product.args and 1 / ratio in product.args:
                rest = (factor for factor in product.args if factor not in (1 + ratio, 1 / ratio))
                changes[product] = sp.Mul(1 + 1 / ratio, *rest)
    return rewritten(part, changes)


def step_blocks(steps: Iterable[Step], named: Collection[sp.Basic] = ()) -> list[Block]:
    """The definitions of the `named` quantities follow the equations that use them, after "where"."""
    blocks: list[Block] = []
    for step in steps:
        blocks += [Heading(step.title + " (premise)" * step.is_premise), Paragraph(step.prose, step.inline)]
        defining = tuple(part for part in step.equations if isinstance(part, sp.Eq) and part.lhs in named)
        main = tuple(part for part in step.equations if part not in defining)
        if step.substitution:
            blocks[-1] = Paragraph(step.prose + " Substituting", step.inline)
            blocks += [Display(step.substitution, f"{step.title} substitution"), Paragraph("gives")]
        blocks += displayed(main, defining, step.title)
    return blocks


def displayed(main: tuple[sp.Basic, ...], defining: tuple[sp.Basic, ...], topic: str = "") -> list[Block]:
    if main and defining:
        return [Display(main, topic), Paragraph("where"), Display(defining, topic)]
    return [Display(main + defining, topic)] if main or defining else []


def checks(steps: Iterable[Step]) -> list[Block]:
    """How the steps were verified. A step cannot exist unless its residuals are zero."""
    done = tuple(Paragraph(f"{step.title}: {step.check}.") for step in steps if step.check and step.residuals)
    told = "A premise is assumed. In each other step, these residuals were found to vanish."
    return [Paragraph(told), Items(done)] if done else []


def needed(expression: sp.Basic, definitions: Mapping[sp.Symbol, sp.Expr]) -> tuple[sp.Eq, ...]:
    """The definitions that an expression rests on. Each is in terms of those before it."""
    wanted, found = set(expression.free_symbols), []
    for name, value in reversed(list(definitions.items())):
        if name in wanted:
            found.append(equation(name, value))
            wanted |= value.free_symbols
    return tuple(reversed(found))
