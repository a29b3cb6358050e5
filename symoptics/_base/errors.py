"""The errors and the warning that symoptics raises on purpose."""

import difflib
from collections.abc import Iterable


class SymopticsError(Exception):
    """Base of every error that symoptics raises on purpose. Its message is one line."""


class InputError(SymopticsError, ValueError):
    """What was asked for is wrong, or is past a stated limit."""


class ComputationError(SymopticsError, ArithmeticError):
    """The input is legal, but no result of the promised accuracy was found."""


class VerificationError(SymopticsError):
    """A result failed its check. The command line exits with status 1."""


class SymopticsWarning(UserWarning):
    """Some points of a result are missing or doubtful."""


def quoted(text: object, limit: int = 60) -> str:
    """A user's text, made safe and short enough for a one-line message."""
    text = str(text)
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {option.lower(): option for option in known}
    matches = difflib.get_close_matches(name.lower()[:100], by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest as a suggestion."""
    options = list(known)
    guess = nearest(str(name), options)
    hint = f"did you mean {guess!r}?" if guess else f"choose from {', '.join(options)}" if options else "there are none"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")
