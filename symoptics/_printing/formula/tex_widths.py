"""The width of the LaTeX that symoptics writes, in em of Computer Modern, without running TeX."""

import re
import string
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

BUILT_IN = ("ln", "exp", "sin", "cos", "sinh", "cosh", "tanh", "coth", "arctan", "arg", "min", "max")
"""The functions that LaTeX has a command for."""

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_ARRAY = re.compile(r"\\begin\{(?:Bmatrix|cases)\}(.*?)\\end\{(?:Bmatrix|cases)\}")
_WORDS = re.compile(r"\\text\{([^{}]*)\}")
_ITALIC = (
    "53 43 43 52 47 60 51 58 34 47 55 32 88 60 48 50 48 48 47 36 57 52 74 57 53 51 "
    "75 81 79 86 80 78 79 91 52 65 92 68 108 91 79 78 79 77 67 72 79 81 108 91 80 75"
)
_WIDTHS = {
    **{letter: int(width) / 100 for letter, width in zip(string.ascii_letters, _ITALIC.split(), strict=True)},
    **dict.fromkeys(string.digits + "/", 0.5),
    **dict.fromkeys(("+", "-", r"\times", r"\pm"), 1.23),
    **dict.fromkeys(("=", "<", ">", r"\le", r"\ge", r"\ne"), 1.34),
    **dict.fromkeys((r"\ll", r"\gg", r"\sum", r"\int"), 1.62),
    **dict.fromkeys((",", ";", "(", ")", r"\epsilon", r"\_"), 0.42),
    **dict.fromkeys(("[", "]", "|", "'", ".", "!", r"\lvert", r"\rvert"), 0.29),
    **dict.fromkeys((r"\nu", r"\xi", r"\eta", r"\zeta", r"\theta", r"\varrho", r"\{", r"\}"), 0.55),
    **dict.fromkeys((r"\infty", r"\quad", r"\ldots"), 1.2),
    **dict.fromkeys((r"\bigl", r"\bigr"), 0.15),
    **dict.fromkeys((r"\Bigl", r"\Bigr"), 0.25),
    **dict.fromkeys((r"\biggl", r"\biggr", r"\left", r"\right"), 0.33),
    **dict.fromkeys((r"\bar", r"\tilde", r"\mathit", r"\mathsf", r"\mathcal", r"\allowbreak"), 0.0),
    **{rf"\{name}": 0.35 + 0.5 * len(name) for name in BUILT_IN},
    r"\,": 0.17,
    r"\operatorname": 0.2,
}
_SCRIPT = 0.82  # smaller letters are relatively wider


@lru_cache(maxsize=4096)
def width(code: str) -> float:
    """Slightly too large, if anything."""
    code = _WORDS.sub(lambda words: words[1].replace(" ", r"\,\,"), code)
    return _group(iter(_TOKEN.findall(_ARRAY.sub(_widest_row, code))))


def _widest_row(array: re.Match[str]) -> str:
    rows = (row.split("&") for row in array[1].split("\\\\"))
    return "".join(max(column, key=width) + r"\quad " for column in zip_longest(*rows, fillvalue="")) + r"\quad "


def _group(tokens: Iterator[str]) -> float:
    total, script = 0.0, 0.0
    for token in tokens:
        if token == "}":
            break
        if token in "_^":  # a subscript and a superscript share their room
            size = _SCRIPT * _argument(tokens) + 0.05
            total, script = total + max(size - script, 0), size
        else:
            total, script = total + _atom(token, tokens), 0.0
    return total


def _argument(tokens: Iterator[str]) -> float:
    return _atom(next(tokens), tokens)


def _atom(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token == r"\frac":
        return max(_argument(tokens), _argument(tokens)) + 0.24
    if token == r"\sqrt":
        return _argument(tokens) + 1.0
    if token == r"\mathrm":
        return 0.95 * _argument(tokens)
    return _WIDTHS.get(token, 0.85 if token[1:2].isupper() else 0.65)
