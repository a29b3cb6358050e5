"""A step of a derivation, which cannot be made unless its check holds."""

from dataclasses import dataclass

import sympy as sp

from symoptics._base.errors import VerificationError


def equation(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """An equation that stays as written, even where SymPy could decide it."""
    return sp.Eq(left, right, evaluate=False)


@dataclass(frozen=True)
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
        if any(residual != 0 for residual in self.residuals):
            raise VerificationError(f"the step {self.title!r} failed its check: {self.check} does not vanish")
