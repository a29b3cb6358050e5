"""The marks that a formula is made of, in LaTeX and in the terminal."""

import re
import unicodedata
from typing import ClassVar

from symoptics._printing.formula.glyphs import Glyph, subscript
from symoptics._printing.formula.line_breaking import Piece, Row, deeper, joined, whole
from symoptics._printing.formula.tex_widths import BUILT_IN, width

_SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


class Text:
    """One line of Unicode."""

    stacks: ClassVar[bool] = False
    """Whether a fraction can stand above its denominator."""

    def of(self, glyph: Glyph) -> str:
        return glyph.text

    def measure(self, code: str) -> float:
        return sum(not unicodedata.combining(character) for character in code)

    def operator(self, name: str) -> str:
        return name

    def words(self, text: str) -> str:
        """The package's own words, inside a formula."""
        return text

    def gap(self, left: str, right: str) -> str:
        """Between two factors: nothing, where each is one letter and they cannot be read as a word."""
        left, right = ("".join(c for c in side if not unicodedata.combining(c)) for side in (left, right))
        letter = r"[^\W\d_Δ][₀-₉₊₋⁰¹²³⁴-⁹]*"
        if left.endswith(")") and right.startswith("(") and left.startswith("("):
            return ""
        if not re.fullmatch(rf"\d+|{letter}", left) or not re.fullmatch(rf"{letter}|\(.*\)", right):
            return " "
        return " " if left[0].isalpha() and (left[0] + right[0]).isascii() else ""

    def bracketed(self, row: Row, bars: bool = False) -> Row:
        left, right = "||" if bars else "()"
        return [Piece(left), *deeper(row), Piece(right)]

    def raised(self, exponent: str) -> str:
        if re.fullmatch(r"−?\d+", exponent):
            return exponent.translate(_SUPERSCRIPTS)
        return f"^{exponent}" if self.measure(exponent) == 1 else f"^({exponent})"

    def primes(self, count: int) -> str:
        return ("", "′", "″", "‴")[count] if count < 4 else self.raised(f"{count}").join("⁽⁾")

    def lowered(self, index: str) -> str:
        return subscript(index)

    def root(self, row: Row, simple: bool) -> Row:
        return whole("√" + joined(row if simple else self.bracketed(row)))


class Latex(Text):
    """Brackets have fixed sizes, so that a line may break inside them. They run ( [ { from the inside out."""

    stacks = True

    def of(self, glyph: Glyph) -> str:
        return glyph.latex

    def measure(self, code: str) -> float:
        return width(code)

    def operator(self, name: str) -> str:
        return rf"\{name} " if name in BUILT_IN else rf"\operatorname{{{name}}}"

    def words(self, text: str) -> str:
        return rf"\text{{{text}}}"

    def gap(self, left: str, right: str) -> str:
        if right[0].isdigit():
            return r" \times "
        words = (r"\mathit", r"\mathsf")
        crowded = left.startswith((*words, r"\sqrt", r"\frac", r"\Delta")) or right.startswith(
            (*words, "{}_", r"\Delta")
        )
        return r"\," if crowded and not re.match(rf"\\(operatorname|bigg?l|{'|'.join(BUILT_IN)})", right) else " "

    def bracketed(self, row: Row, bars: bool = False) -> Row:
        nesting, code = max(piece.nesting for piece in row), joined(row)
        left, right = (r"\lvert ", r"\rvert ") if bars else (("(", ")"), ("[", "]"), (r"\{", r"\}"))[nesting % 3]
        tall = any(mark in code for mark in (r"\frac", r"\int", r"\sum", r"\begin"))
        size = r"\bigg" if tall else r"\big" if nesting or r"\sqrt" in code else ""
        left, right = (f"{size}l{left}", f"{size}r{right}") if size else (left, right)
        return [Piece(left, nesting=nesting + 1), *deeper(row), Piece(right)]

    def raised(self, exponent: str) -> str:
        return "^{" + re.sub(r"\\bigg?[lr]", "", exponent) + "}"

    def primes(self, count: int) -> str:
        return "'" * count if count < 4 else self.raised(f"({count})")

    def lowered(self, index: str) -> str:
        return f"_{{{index}}}"

    def root(self, row: Row, simple: bool) -> Row:
        return whole(rf"\sqrt{{{joined(row)}}}", row)
