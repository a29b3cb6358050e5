"""Column headings: what each one names, with its sign, scale factor and unit."""

import re
from dataclasses import dataclass, replace

from symoptics._experiment import units
from symoptics._experiment.parse_quantity import plain

# E is the probe's field, reflected or transmitted: the user says which.
MEASUREMENTS = ("r_ratio", "t_ratio", "dr_over_r", "dt_over_t", "e_ratio", "de_over_e")
_COMPLEX = (*MEASUREMENTS, "sigma", "eps")
_PARTS = {
    "re": ("re", "real", "real_part"),
    "im": ("im", "imag", "imaginary", "imag_part", "imaginary_part"),
    "amplitude": ("amplitude", "amp", "abs", "magnitude", "mag", "modulus"),
    "phase": ("phase", "arg"),
}
_PROBE = ("frequency", "freq", "wavelength", "wavenumber", "energy", "photon_energy", "wl", "lambda", "λ", "ħω")
_ANGULAR = ("omega", "ω", "angular_frequency")
_DELAY = ("delay", "time_delay", "delay_time", "pump_delay", "pump_probe_delay", "t_pp", "tpp", "tau", "τ")
_SPELLINGS = {stem: stem for stem in _COMPLEX} | {"σ": "sigma", "ε": "eps", "epsilon": "eps"}
NAMES = {
    **{f"{whose}{word}": "frequency" for word in (*_PROBE, *_ANGULAR) for whose in ("", "probe_")},
    **dict.fromkeys(_DELAY, "delay"),
    **{name: name for name in ("fluence", "uncertainty", "n", "k")},
    "pump_fluence": "fluence",
    **_SPELLINGS,
    **{
        f"{said}{gap}{digit}": f"{stem}_{part}"
        for said, stem in _SPELLINGS.items()
        for gap in ("", "_")
        for digit, part in (("1", "re"), ("2", "im"))
        if stem == "eps"  # σ₁ and σ₂ beside a pump-probe spectrum are as often the photoconductivity
    },
    **{
        spelling: f"{stem}_{part}"
        for said, stem in _SPELLINGS.items()
        for part, words in _PARTS.items()
        for word in words
        for spelling in (f"{said}_{word}", f"{word}_{said}", f"{word}_of_{said}")
    },
}
"""Each accepted spelling, and the name that it stands for."""

_LETTERS = {"f": ("frequency", "fluence"), "nu": ("frequency",), "ν": ("frequency",), "e": ("frequency",)}
"""A letter that its unit must confirm."""

_ANGLES = ("angle", "angle_of_incidence", "incidence_angle", "incident_angle", "aoi", "incidence", "theta", "θ")
GEOMETRY = {
    **{f"{whose}{word}": "angle" for word in (*_ANGLES, "theta_i", "θ_i", "inc_angle") for whose in ("", "probe_")},
    **{
        f"{whose}{word}": "polarization" for word in ("polarization", "polarisation", "pol") for whose in ("", "probe_")
    },
    **dict.fromkeys(("n1", "incident_index"), "n1"),
    **dict.fromkeys(("thickness", "film_thickness"), "thickness"),
    **dict.fromkeys(("substrate", "substrate_index"), "substrate"),
    **{name: name for name in ("pump_depth", "above", "below")},
}
"""The same for what a file may say of the geometry, in a column or in a line of its own."""

_KINDS = {
    "frequency": units.FREQUENCY,
    "fluence": units.FLUENCE,
    "sigma": units.CONDUCTIVITY,
    "angle": units.ANGLE,
    **dict.fromkeys(("delay", "time"), units.TIME),
    **dict.fromkeys(("depth", "thickness", "pump_depth"), units.LENGTH),
}
_AXES = {"time": "time", "time_abs": "time", "t": "time", "depth": "depth", "z": "depth", "x": "depth"}

_OVER = r"(?:[ _]?\{?(?:0|ref|off)\}?)?(?![a-z0-9])"
_CHANGE = re.compile(rf"(?i)(?<![a-z])(?:d|[Δ∆δ] ?|\\?delta[ _]?)([rte]) ?/ ?\1{_OVER}")
_RATIO = re.compile(r"(?i)(?<![a-z])([rte])_?(?:pump|pumped|sam|sample|on)? ?/ ?\1_?(?:0|ref|off)(?![a-z0-9])")
_PART = "|".join(word for words in _PARTS.values() for word in words)
_WHOLE = "|".join(_SPELLINGS)
_PART_OF = re.compile(rf"(?i)(?<![a-z])({_PART}) ?[(\[{{] ?(-? ?(?:{_WHOLE})) ?[)\]}}]")
_PART_AFTER = re.compile(rf"(?i)({_WHOLE}) ?[(\[,] ?({_PART})(?: ?[)\]]|(?= |$))")
_MODULUS = re.compile(rf"(?i)\|(-? ?(?:{_WHOLE}))\|")
_MINUS = re.compile(rf"(?i)(?:^|(?<=[ _]))(?:- ?|(?:minus|neg)[ _])(?=({_WHOLE}|{_PART}))")
_BRACKETS = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_POWER = r"10 ?(?:\^|\*\*) ?[({]?([+-]?\d\d?)[)}]?|10(-\d\d?)|1(?:\.0*)?[eE]([+-]?\d\d?)|1(0{2,9})"
_FACTOR = re.compile(rf"(?:(?:(?<![a-zA-Z])x|[×*·]) ?|(?<![\w.^-]))(?:{_POWER})(?![\d.])(?: ?[×*·]| ?x(?= ))?")
_NO_UNIT = re.compile(r"(?i)1|-+|a\.? ?u\.?|arb\.?( ?u\.?| ?units?)?|unitless|dimensionless|none")
_SUPERSCRIPTS = re.compile("(?<=10)[⁻⁺⁰¹²³⁴-⁹]+")


@dataclass(frozen=True)
class Heading:
    spelling: str
    """In lower case, with underscores between its words."""
    unit: str = ""
    power: int = 0
    """Of the ten that scales the column."""
    minus: str = ""
    """What a minus sign stands before: the complex "quantity", or its "part"."""
    doubt: str = ""
    """How a heading with two meanings is read."""

    @property
    def name(self) -> str | None:
        letter = (name for name in _LETTERS.get(self.spelling, ()) if units.conversion(self.unit, _KINDS[name]))
        return NAMES.get(self.spelling) or next(letter, None)

    @property
    def axis(self) -> str | None:
        """ "time" or "depth", in a trace or a profile."""
        return _AXES.get(self.spelling)

    @property
    def kind(self) -> units.Kind:
        name = self.name or GEOMETRY.get(self.spelling) or self.axis or ""
        if self.spelling.endswith(_ANGULAR) and self.spelling != "ħω":
            return units.RATE  # for which 1/ps is angular
        return (
            units.ANGLE
            if name.endswith("_phase")
            else _KINDS.get(name.partition("_")[0], _KINDS.get(name, units.NUMBER))
        )

    @property
    def known(self) -> bool:
        return bool(self.name or self.axis or self.spelling in GEOMETRY)


def heading(text: str) -> Heading:
    text = _plain(text).strip("\"'").replace("$", "")
    text = re.sub(r"(?i)^(omega|ω) ?/ ?\(?2 ?(pi|π)\)?", "frequency", text)
    text = _RATIO.sub(r"\1_ratio", _CHANGE.sub(r"d\1_over_\1", text))
    text = _MODULUS.sub(r"abs \1", _PART_AFTER.sub(r"\1 \2", _PART_OF.sub(r"\1 \2", text)))
    name, unit = _name_and_unit(text)
    name, outside = _take_factor(name)
    signs = _MINUS.findall(name)
    found = replace(with_unit(Heading(_spelling(_MINUS.sub("", name))), unit), minus=_signed(signs))
    if not found.known and not unit:
        found = _unit_in_name(_MINUS.sub("", name), found)
    dimensionless = found.kind is units.NUMBER
    if len(signs) > 1 or (outside and (found.power or not dimensionless)) or (not found.known and (signs or outside)):
        return Heading(text.lower())  # not understood, and so reported by its whole text
    if outside:
        return replace(found, power=-abs(outside))
    if re.match(rf"(?i)({_PART})-d[rte]_over", name):
        return replace(found, doubt="its hyphen is not taken as a minus sign")
    if found.kind is units.RATE and found.unit.lower().endswith("hz"):
        return replace(
            found, doubt="it is taken as a cyclic frequency, as its unit says; write rad/ps if it is angular"
        )
    return found


def with_unit(item: Heading, text: str) -> Heading:
    """With the unit and the scale factor in this text, such as "%" or "x10^3 S/m"."""
    unit, power = _take_factor(re.sub(r"[)\]] ?[(\[]", " ", _plain(text)))
    unit = re.sub(r"^\(([^()]*)\)$|^\[(.*)]$|^in ", lambda inner: inner[1] or inner[2] or "", unit.strip()).strip()
    item = replace(item, unit="" if _NO_UNIT.fullmatch(unit) else unit, power=power)
    # A pump does not change a field a thousandfold: on the axis of a ratio, ×10³ says what was done to the numbers.
    if power > 0 and str(item.name).startswith((*MEASUREMENTS, "uncertainty")):
        return replace(item, power=-power, doubt=f"its numbers are taken as 1e{power} times the true values")
    return item


def _plain(text: str) -> str:
    return plain(_SUPERSCRIPTS.sub(r"^\g<0>", text))


def _name_and_unit(text: str) -> tuple[str, str]:
    name, slash, unit = text.partition("/")
    # As in "frequency/THz"; but "n/a" is no index.
    bare = _spelling(_MINUS.sub("", name))
    if slash and bare not in ("n", "k") and (Heading(bare).known or bare in _LETTERS):
        return name, unit
    match = _BRACKETS.fullmatch(text)
    return (match[1], match[2]) if match and not match[1].rstrip().endswith(("^", "**")) else (text, "")


def _take_factor(text: str) -> tuple[str, int]:
    match = _FACTOR.search(text)
    if match is None:
        return text, 0
    power = len(match[4]) if match[4] else int(match[1] or match[2] or match[3])
    return f"{text[: match.start()]} {text[match.end() :]}".strip(), power


def _signed(signs: list[str]) -> str:
    return "" if not signs else "quantity" if "_over_" in signs[0].lower() else "part"


def _unit_in_name(name: str, otherwise: Heading) -> Heading:
    """As in "frequency_THz", "Delay in ps" or "fluence_mJ_per_cm2"."""
    for gap in reversed(list(re.finditer("[ _,]+(?:in[ _])?", name))):
        rest = re.sub("[ _]per[ _]", "/", name[gap.end() :])
        for unit in (rest.replace("_", " "), rest.replace("_", "/")):
            item = replace(otherwise, spelling=_spelling(name[: gap.start()]), unit=unit)
            if item.known and unit and not unit.isdigit() and units.conversion(unit, item.kind):
                return item
    return otherwise


def _spelling(name: str) -> str:
    words = re.sub(r"[ _.-]+", "_", name.strip().lower()).strip("_")
    return f"-{words}" if words and name.lstrip().startswith("-") else words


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
        if joined and (
            cell[0] in "([/"
            or _FACTOR.fullmatch(cell)
            or cell in "x×"
            or joined[-1].endswith("/")
            or _continues(joined[-1], cell)
        ):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _continues(start: str, word: str) -> bool:
    """Whether two words make one heading, as "Re" and "dT/T" do."""
    whole = heading(f"{start} {word}") if len(start) < 60 else Heading("")
    return whole.known and bool(units.conversion(whole.unit, whole.kind) or not whole.unit)
