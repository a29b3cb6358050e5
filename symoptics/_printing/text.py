"""Formulas and articles for the terminal."""

import textwrap
from collections.abc import Mapping

import sympy as sp

from symoptics._printing.article import Article, Display, Heading, Paragraph
from symoptics._printing.formula.glyphs import Glyph
from symoptics._printing.formula.line_breaking import broken, joined
from symoptics._printing.formula.printer import Printer
from symoptics._printing.formula.styles import Text

COLUMNS = 100
_INDENT = 4
_GLUE = "\u00a0"  # keeps a short formula on one line while the prose is wrapped


def formula(expression: sp.Basic, glyphs: Mapping[str, Glyph] | None = None) -> str:
    """On one line."""
    return joined(Printer(Text(), glyphs).formula(expression))


def page(article: Article) -> str:
    room = COLUMNS - 2 * _INDENT
    printer = Printer(Text(), article.glyphs(), room)

    def inline(expression: sp.Basic) -> str:
        code = joined(printer.formula(expression))
        return code.replace(" ", _GLUE) if len(code) < room / 2 else code

    def wrapped(paragraph: Paragraph, bullet: str = "") -> str:
        wrapper = textwrap.TextWrapper(
            COLUMNS, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
        )
        return wrapper.fill(paragraph.written(str, inline, str)).replace(_GLUE, " ")

    def display(expression: sp.Basic) -> str:
        first, *rest = broken(printer.formula(expression), printer.style.measure, room + _INDENT, room)
        return "\n".join([" " * _INDENT + first.strip(), *(" " * 2 * _INDENT + line.strip() for line in rest)])

    parts = [] if article.title is None else [_underlined(wrapped(article.title), "=") + "\n\n"]
    for block in article.blocks:
        if isinstance(block, Heading):
            parts.append(_underlined(block.text, "-") + "\n")
        elif isinstance(block, Paragraph):
            parts.append(wrapped(block) + "\n\n")
        else:
            lines = (
                map(display, block.formulas)
                if isinstance(block, Display)
                else (wrapped(item, "  - ") for item in block.items)
            )
            parts.append("\n".join(lines) + "\n\n")
    return "".join(parts).rstrip()


def _underlined(heading: str, mark: str) -> str:
    return f"{heading}\n{mark * max(map(len, heading.splitlines()))}"
