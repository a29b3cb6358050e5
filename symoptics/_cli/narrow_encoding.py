"""Formulas for a terminal or a pipe whose encoding lacks Greek: Λ is written Lambda, and ξ₀² is written xi_0^2."""

import codecs
import io
import re
import unicodedata
from typing import TextIO

_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾", "₀₁₂₃₄₅₆₇₈₉₊₋"
_SIGNS = {
    **{"−": "-", "×": "*", "·": "*", "′": "'", "″": "''", "‴": "'''", "‹": "<", "›": ">", "–": "-", "’": "'"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≪": "<<", "≫": ">>", "≈": "~", "→": "->", "…": "..."},
    **{"\u0304": "bar", "\u0303": "tilde"},
}
_WORDS = {"√": "sqrt", "∫": "integral", "∑": "sum", "∞": "infinity", "∂": "d", "ℓ": "l", "λ": "lambda", "Λ": "Lambda"}


def spelling_out(stream: TextIO) -> TextIO:
    """The stream itself if it takes Unicode, and otherwise one that spells out what it cannot take."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")  # the last resort, as for a file name in another script
    if codecs.lookup(stream.encoding).name.startswith("utf"):
        return stream
    encoding, by_line = stream.encoding, stream.line_buffering
    return _SpellingOut(stream.detach(), encoding, "backslashreplace", line_buffering=by_line)


class _SpellingOut(io.TextIOWrapper):
    def write(self, text: str) -> int:
        if isinstance(text, str) and not self._takes(text):
            text = re.sub(f"[{_RAISED}]+", lambda run: "^" + unicodedata.normalize("NFKC", run[0]), text)
            text = re.sub(f"[{_LOWERED}]+", lambda run: "_" + unicodedata.normalize("NFKC", run[0]), text)
            text = re.sub(r"[^\x00-\x7f]", self._spelled, text)
            # A word is set off from a neighbouring letter or digit, so that 2iκη reads 2i kappa eta.
            text = re.sub(r"(?<=[^\W_])[\x01\x02]+(?=\x01?[^\W_])(?!bar|tilde)", " ", text)
            text = re.sub("[\x01\x02]", "", text)
        return super().write(text)

    def _takes(self, text: str) -> bool:
        return text.encode(self.encoding, "ignore").decode(self.encoding) == text

    def _spelled(self, found: re.Match[str]) -> str:
        """A word is returned between the marks \\x01 and \\x02."""
        character = found[0]
        if self._takes(character):
            return character
        greek = re.fullmatch(r"GREEK (CAPITAL )?(?:\w+ )*?(\w+)(?: SYMBOL)?", unicodedata.name(character, ""))
        word = _WORDS.get(character) or (greek and (greek[2].title() if greek[1] else greek[2].lower()))
        return f"\x01{word}\x02" if word else _SIGNS.get(character, character)
