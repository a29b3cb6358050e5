"""Identifiers: which ones a language has taken, and how a name that collides is changed."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from symoptics._base.errors import InputError, quoted

MAX_LENGTH = 48  # Fortran and MATLAB allow 63, and names such as NAME_module are made from it


def resource(name: str) -> str:
    return (files("symoptics._export.languages") / "templates" / name).read_text(encoding="ascii")


@cache
def words(section: str) -> frozenset[str]:
    """One list of `templates/reserved.txt`."""
    text = re.sub(r"#.*", "", resource("reserved.txt"))
    return frozenset(text.partition(f"[{section}]")[2].partition("[")[0].split())


class Scope:
    """Hands out names that differ from each other and from those that are taken."""

    def __init__(self, taken: Iterable[str], ignore_case: bool) -> None:
        self._ignore_case = ignore_case
        self._taken = set(map(self._key, taken))

    def _key(self, name: str) -> str:
        return name.lower() if self._ignore_case else name

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._taken

    def claim(self, name: str) -> str:
        """The name itself if it is free; else with `_` after it, or `_2`, `_3` and so on."""
        endings = ("", "_", *(f"_{count}" for count in range(2, len(self._taken) + 2))) if name in self else ("",)
        free = next(name + ending for ending in endings if name + ending not in self)
        self._taken.add(self._key(free))
        return free

    def inner(self, taken: Iterable[str] = ()) -> "Scope":
        return Scope([*self._taken, *taken], self._ignore_case)


def require_function_name(name: object, language: str, reserved: Scope) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)):
        raise InputError(
            f"{quoted(name)} is not a legal name in {language}: use a letter, then letters, digits and underscores"
        )
    if len(name) > MAX_LENGTH:
        raise InputError(f"the name {quoted(name)} is too long: it may have {MAX_LENGTH} characters")
    if name in reserved:
        raise InputError(f"the name {name!r} is reserved in {language}, or the exported code needs it; choose another")
