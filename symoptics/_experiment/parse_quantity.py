"""Numbers and units as people type them. Pint's own parser does arithmetic, so it only ever sees single names."""

import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted

MAX_POINTS = 1_000_000
MAX_TEXT = 10_000
MAX_UNIT = 60

_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_IMAGINARY = rf"(?:{_UNSIGNED} ?)?[ij](?![a-z])"
_PLAIN = rf"[+-]? ?(?:{_UNSIGNED} ?[+-] ?{_IMAGINARY}|{_IMAGINARY}|{_UNSIGNED})"
_NUMBER = rf"(?:\( ?{_PLAIN} ?\)|{_PLAIN})"
_QUANTITY = re.compile(rf"({_NUMBER}(?: ?[:,] ?{_NUMBER})*) ?(.*)")
_ONE_NUMBER_WITH_COMMAS = re.compile(r"[+-]?(\d+,\d+([eE][+-]?\d+)?|\d{1,3}(,\d{3})+(\.\d*)?)|.*\d,\d.*[ij].*")
_TOKEN = re.compile(
    r" ?(?:(?P<name>[^\W\d_]+(?:_[^\W\d_]+)*|°|%|‰)|(?P<power>\^ ?)?(?P<digit>[+-]?\d)|(?P<mark>[*/()]))"
)


def plain(text: str) -> str:
    """The text with typographic minus signs, superscripts and spaces replaced by their ASCII forms."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    return " ".join(re.sub("[‐-―−]", "-", text).split())


def split(name: str, text: str) -> tuple[NDArray[Any], str]:
    """The numbers and the unit of "1.5 THz", "240+350i S/cm", a range "0.5:3:200 THz" or a list "1, 3, 10"."""
    match = _QUANTITY.fullmatch(plain(text)) if len(text) <= MAX_TEXT else None
    if match is None:
        raise InputError(f"{name} must start with a finite number, not {quoted(text)}")
    numbers, unit = match.groups()
    if re.match(r"[-+:,.]|(?!1 ?/)\d", unit) or (":" in numbers and "," in numbers):
        raise InputError(f"cannot read {name} {quoted(text)}; write a number, START:STOP:COUNT or A, B, C, then a unit")
    if _ONE_NUMBER_WITH_COMMAS.fullmatch(numbers):
        raise InputError(
            f"the comma in {name} {quoted(text)} is ambiguous; write decimals with a point, and lists as 'A, B'"
        )
    values = np.array([complex(re.sub("[ ()]", "", item).replace("i", "j")) for item in re.split("[:,]", numbers)])
    if not np.isfinite(values).all():
        raise InputError(f"{name} must be finite, not {quoted(text)}")
    values = values if values.imag.any() else values.real
    if ":" not in numbers:
        return (values if len(values) > 1 else values.reshape(())), unit
    if len(values) != 3 or values[2].imag or values[2].real % 1 or not 2 <= values[2].real <= MAX_POINTS:
        raise InputError(f"a range of {name} is START:STOP:COUNT, with 2 to {MAX_POINTS} points, not {quoted(text)}")
    return np.linspace(values[0], values[1], int(values[2].real)), unit


def unit_powers(text: str) -> dict[str, int] | None:
    """The names in a unit and their powers, or None if it is not a unit. "1/ohm cm" is 1/(ohm cm), as in print."""
    if len(text) > MAX_UNIT:
        return None
    text = re.sub(r"(?:\^|\*\*) ?[({]([+-]?\d)[)}]", r"^\1", plain(text)).replace("**", "^")
    text = re.sub(r"^1 ?(?=/)", "", re.sub(r"[·⋅×.]|-(?=[^\W\d])", " ", text))
    tokens = list(_TOKEN.finditer(text))
    if "".join(token[0] for token in tokens) != text or text.endswith(("/", "*")) or re.search(r"\d ?\d", text):
        return None
    done: list[tuple[list[tuple[str, int]], int]] = []
    factors: list[tuple[str, int]] = []
    sign, last = 1, 0  # `last` counts the factors that a power would apply to
    for token in tokens:
        if token["name"]:
            factors, last = [*factors, (token["name"], sign)], 1
        elif token["digit"] and last:
            factors[-last:] = [(name, power * int(token["digit"])) for name, power in factors[-last:]]
            last = 0
        elif token["mark"] == "(":
            done.append((factors, sign))
            factors, sign, last = [], 1, 0
        elif token["mark"] == ")" and done:
            outer, sign = done.pop()
            factors, last = outer + [(name, power * sign) for name, power in factors], len(factors)
        elif token["mark"] in ("*", "/"):
            sign, last = (1 if token["mark"] == "*" else -1), 0
        else:
            return None
    if done or any(abs(power) > 9 for _, power in factors):
        return None
    return {name: sum(power for other, power in factors if other == name) for name, _ in factors}
