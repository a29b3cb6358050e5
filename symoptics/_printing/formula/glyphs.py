"""What each name looks like: `xi_0` is ξ₀, `rbar` is r̄, and `my_scale` stays as it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega varrho vartheta varsigma varphi ell Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξπρστυϕχψωϱϑςφℓΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
_GREEK_NAMES = {ord(letter): name for name, letter in GREEK.items()}
_SUBSCRIPTS = str.maketrans("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋")
_ACCENTS = {"bar": "\u0304", "tilde": "\u0303"}
_SPELLINGS = {"eps": "epsilonbar", "deps": "Delta_epsilon", "f_tpa": "f_TPA", "n1": "n_1", "eta1": "eta_1"}
_LATER_SPELLINGS = {  # a shape parameter may have one of these names, and then does not mean the same
    "thickness": "ell",
    "eps_sub": "epsilon_sub",
    "reflectance_change": "dR_over_R",
    "transmittance_change": "dT_over_T",
}
_RELATIVE_CHANGE = re.compile(r"d([A-Za-z](?:_[rt])?)_over_\1")
_LETTER = "|".join(sorted(GREEK, key=len, reverse=True))
_PATTERN = re.compile(
    rf"(?P<change>Delta_(?=(?:{_LETTER})))?(?P<letter>{_LETTER}|[A-Za-z])(?P<accents>(?:bar|tilde){{0,3}})"
    r"(?:_(?P<subscript>[A-Za-z0-9]{1,10}|[+-])|(?P<digits>\d{1,3}))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Glyph:
    text: str
    latex: str


def glyph(name: str) -> Glyph:
    spelling = _spelling(name)
    if change := _RELATIVE_CHANGE.fullmatch(spelling):
        changed = glyph(change[1])
        return Glyph(f"Δ{changed.text}/{changed.text}", rf"\frac{{\Delta {changed.latex}}}{{{changed.latex}}}")
    match = _PATTERN.fullmatch(spelling)
    if match is None:
        return _word(name)
    letter = match["letter"]
    text = GREEK.get(letter, letter)
    latex = "\\" + letter if letter in GREEK else r"\mathcal{E}" if name == "E" else letter
    for accent in re.findall("bar|tilde", match["accents"]):
        text, latex = text + _ACCENTS[accent], rf"\{accent}{{{latex}}}"
    if match["change"]:
        text, latex = "Δ" + text, r"\Delta" + latex
    mark = match["subscript"] or match["digits"]
    if not mark:
        return Glyph(text, latex)
    if mark in GREEK:
        return Glyph(f"{text}_{GREEK[mark]}", rf"{latex}_{{\{mark}}}")
    upright = mark in ("s", "p") or (len(mark) > 1 and not mark.isdigit())
    return Glyph(text + subscript(mark), latex + (rf"_{{\mathrm{{{mark}}}}}" if upright else f"_{{{mark}}}"))


def is_ratio(name: str) -> bool:
    """Whether it prints as Δr/r does, and so needs brackets as a factor."""
    return bool(_RELATIVE_CHANGE.fullmatch(_spelling(name)))


def is_of_the_package(name: str) -> bool:
    """Whether it is that of a film's input, or of a measured change."""
    return name in _LATER_SPELLINGS or is_ratio(name)


def subscript(text: str) -> str:
    """In the terminal."""
    if re.fullmatch(r"\d+|[+-]", text):
        return text.translate(_SUBSCRIPTS)
    return f"_{text}" if text.isalnum() else f"_({text.replace(' ', '')})"


def spelled_out(parameters: Iterable[str], others: Iterable[str]) -> dict[str, Glyph]:
    """Glyphs for the shape parameters that would look like one of the `others`, like each other, or like i or e."""
    taken = [glyph(name) for name in ("i", "e", *others)]
    found = {}
    for name in sorted(parameters, key=lambda name: ("_" not in name, name)):
        natural = glyph(name)
        if is_of_the_package(name):
            natural = found[name] = _word(name)
        elif any(natural.text == other.text or natural.latex == other.latex for other in taken):
            found[name] = Glyph(f"‹{name}›", rf"\mathsf{{{_literal(name)}}}")
        taken.append(natural)
    return found


def _spelling(name: str) -> str:
    return _SPELLINGS.get(name) or _LATER_SPELLINGS.get(name) or name.translate(_GREEK_NAMES)


def _word(name: str) -> Glyph:
    return Glyph(name, rf"\mathit{{{_literal(name)}}}")


def _literal(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", r"\\_", name)
