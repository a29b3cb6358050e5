"""Column headings: what each one names, and its unit."""

import re
from dataclasses import dataclass

from symoptics._experiment.lab.parse_quantity import plain

MEASUREMENTS = ("r_ratio", "t_ratio", "dr_over_r", "dt_over_t")
_COMPLEX = (*MEASUREMENTS, "sigma", "eps")
_PARTS = {
    "re": ("re", "real"),
    "im": ("im", "imag"),
    "amplitude": ("amplitude", "amp", "abs", "magnitude", "mag"),
    "phase": ("phase", "arg"),
}
_PROBE = ("frequency", "freq", "wavelength", "wavenumber", "energy", "photon_energy")
NAMES = {
    **dict.fromkeys(_PROBE, "frequency"),
    **{name: name for name in ("fluence", "delay", "uncertainty", "n", "k", *_COMPLEX)},
    **{f"{stem}_{word}": f"{stem}_{part}" for stem in _COMPLEX for part, words in _PARTS.items() for word in words},
    **{f"{word}_{stem}": f"{stem}_{part}" for stem in _COMPLEX for part, words in _PARTS.items() for word in words},
}
"""Each accepted spelling, and the name that it stands for."""

GEOMETRY = {
    **dict.fromkeys(("angle", "angle_of_incidence", "incidence_angle", "aoi"), "angle"),
    **dict.fromkeys(("polarization", "polarisation"), "polarization"),
    "n1": "n1",
}
"""The same for what a file may say of the probe's geometry, in a column or in a line of its own."""

_CHANGE = re.compile(r"(?i)(?<![a-z])(?:d|[Δ∆] ?|delta[ _]?)([rt]) ?/ ?\1(?:_?0)?(?![a-z0-9])")
_PART = "|".join(word for words in _PARTS.values() for word in words)
_WHOLE = "|".join(_COMPLEX)
_PART_OF = re.compile(rf"(?i)^({_PART}) ?[(\[{{] ?({_WHOLE}) ?[)\]}}]")
_MODULUS = re.compile(rf"(?i)^\|({_WHOLE})\|")
_BRACKETS = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_NO_UNIT = ("1", "-", "a.u.", "arb. u.", "arb. units")


@dataclass(frozen=True)
class Heading:
    spelling: str
    """In lower case, with underscores between its words."""
    unit: str

    @property
    def name(self) -> str | None:
        return NAMES.get(self.spelling)


def heading(text: str) -> Heading:
    text = plain(text).strip("\"'")
    text = _MODULUS.sub(r"abs_\1", _PART_OF.sub(r"\1_\2", _CHANGE.sub(r"d\1_over_\1", text)))
    name, slash, unit = text.partition("/")
    # As in "frequency/THz"; but "n/a" is no index.
    if slash and len(_spelling(name)) > 1 and (_spelling(name) in NAMES or _spelling(name) in GEOMETRY):
        return Heading(_spelling(name), bare_unit(re.sub(r"^\(([^()]*)\)$", r"\1", unit.strip())))
    match = _BRACKETS.fullmatch(text)
    name, unit = match.groups() if match else (text, "")
    return Heading(_spelling(name), bare_unit(unit))


def _spelling(name: str) -> str:
    """A leading minus sign stays, so that -dT/T is never read as dT/T."""
    words = re.sub(r"[ _.-]+", "_", name.strip().lower()).strip("_")
    return f"-{words}" if words and name.lstrip().startswith("-") else words


def bare_unit(text: str) -> str:
    text = text.strip()
    return "" if text.lower() in _NO_UNIT else text


def words(line: str) -> list[str]:
    """Split at commas, or failing those at spaces, that are outside brackets and quotes. A unit stays with its name."""
    for separators in (",", " \t"):
        cells, depth, in_quotes = [""], 0, False
        for character in line.strip():
            in_quotes ^= character == '"'
            depth += (character in "([") - (character in ")]")
            if character in separators and depth <= 0 and not in_quotes:
                cells.append("")
            else:
                cells[-1] += character
        if separators == "," and len(cells) > 1:
            return cells
    joined: list[str] = []
    for cell in filter(None, cells):
        if joined and cell[0] in "([":
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined
