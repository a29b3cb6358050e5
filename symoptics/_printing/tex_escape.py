"""Text that stays text in LaTeX, with no package and in the fonts that every TeX has."""

import re
import unicodedata

from symoptics._printing.formula.glyphs import GREEK

_SIGNS = r"- \times \cdot \pm \to \infty \ll \gg \le \ge \ne \approx {}^\circ"
_MATH = {
    **{letter: "\\" + name for name, letter in GREEK.items()},
    **{mark: mark for mark in "<>|"},
    **{digit: f"{{}}_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"{{}}^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict(zip("−×·±→∞≪≫≤≥≠≈°", _SIGNS.split(), strict=True)),
}
_SPECIAL = {
    **{mark: "\\" + mark for mark in "#%&_"},
    **{mark: rf"\texttt{{\char{ord(mark)}}}" for mark in '\\{}$^~"`'},
    **{mark: f"${code}$" for mark, code in _MATH.items()},
    "–": "--",
    "—": "---",
    "’": "'",
}


def escaped(text: str) -> str:
    """Prose. Greek letters and common signs are typeset, and any other character is shown as its code point."""
    written = "".join(_SPECIAL.get(character) or _plain(character) for character in text)
    return re.sub(r"\b(DLMF|Eqs?\.|[sp](?= polarization)) (?=[\d(p])", r"\1~", written)


def verbatim(text: str) -> str:
    """What a user typed, in typewriter type. A line may break at a space."""
    return rf"\texttt{{{_typewritten(text)}}}"


def typed(text: str) -> str:
    """The same, but a line may break after any sign, and anywhere in a long word."""
    words = re.findall(r"[A-Za-z0-9]{1,12}|\*\*|.", text, re.DOTALL)
    return r"\texttt{" + r"\allowbreak{}".join(map(_typewritten, words)) + "}"


def slug(text: str) -> str:
    """Safe in a label."""
    return "-".join(re.findall(r"[A-Za-z0-9]+", text.replace("'", "")))


def _typewritten(text: str) -> str:
    characters = text.replace("−", "-")
    return "".join(
        rf"\char{ord(c)}{{}}" if c in "\\{}$^~#%&_`" else r"\ " if c == " " else _plain(c) for c in characters
    )


def _plain(character: str) -> str:
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    letter = unicodedata.normalize("NFD", character)[0]
    return letter if letter.isascii() and letter.isalpha() else f"[U+{ord(character):04X}]"
