"""A step of a derivation, which cannot be made unless its check holds."""

from collections.abc import Callable
from dataclasses import dataclass
from string import Formatter

import sympy as sp

from symoptics._base.errors import VerificationError


def equation(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """An equation that stays as written, even where SymPy could decide it."""
    return sp.Eq(left, right, evaluate=False)


@dataclass(frozen=True, repr=False)
class Step:
    """One step: what is substituted, what follows, why, and how that was checked."""

    title: str
    prose: str
    """Plain text, in which {0}, {1}, ... stand for the expressions of `inline`."""
    equations: tuple[sp.Basic, ...]
    substitution: tuple[sp.Eq, ...] = ()
    inline: tuple[sp.Basic, ...] = ()
    check: str = ""
    """What the residuals are, as a phrase: "the solution put back into the equation"."""
    residuals: tuple[sp.Expr, ...] = ()
    """What the check left over, after simplification: zeros. A step that only states a premise has none."""

    def __post_init__(self) -> None:
        if not self.checked:
            raise VerificationError(f"the step {self.title!r} failed its check: {self.check} does not vanish")

    @property
    def checked(self) -> bool:
        return all(residual == 0 for residual in self.residuals)

    @property
    def equation(self) -> sp.Basic:
        """The equation that the step arrives at."""
        return self.equations[-1]

    @property
    def reason(self) -> str:
        return self.sentence(str)

    def sentence(self, write: Callable[[sp.Basic], str], escape: Callable[[str], str] = str) -> str:
        """The prose, with its text passed through `escape` and its expressions through `write`."""
        parts = Formatter().parse(self.prose)
        return "".join(escape(text) + (write(self.inline[int(slot)]) if slot else "") for text, slot, _, _ in parts)

    def __repr__(self) -> str:
        lines = [f"{self.title}: {self.reason}", *(f"    {line}" for line in (*self.substitution, *self.equations))]
        return "\n".join(lines)


class Steps(tuple[Step, ...]):
    """The steps of a derivation, in order."""
