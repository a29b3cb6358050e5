"""A step of a derivation, which cannot be made unless the equations that it displays pass its check."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symoptics._base.errors import VerificationError


def equation(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """An equation that stays as written, even where SymPy could decide it."""
    return sp.Eq(left, right, evaluate=False)


def rules(*equations: sp.Eq) -> dict[sp.Expr, sp.Expr]:
    """Each left side with its right side, for `xreplace`."""
    return {shown.lhs: shown.rhs for shown in equations}


@dataclass(frozen=True)
class Step:
    """One step: what is substituted, what follows, why, and how that was checked. With no check it is a premise."""

    title: str
    prose: str
    """Plain text, in which {0}, {1}, ... stand for the expressions of `inline`."""
    equations: tuple[sp.Basic, ...]
    substitution: tuple[sp.Eq, ...] = ()
    inline: tuple[sp.Basic, ...] = ()
    check: str = ""
    """What the residuals are, as a phrase: "the solution put back into the equation"."""
    residuals: tuple[sp.Expr, ...] = ()
    """What `residuals_of` gave: zeros. A premise has none."""
    residuals_of: Callable[..., Iterable[sp.Expr]] | None = field(default=None, compare=False, repr=False)
    """Takes what is displayed, `*substitution, *equations`, and gives expressions that vanish if that is right."""

    def __post_init__(self) -> None:
        if self.residuals_of is not None:
            object.__setattr__(self, "residuals", tuple(self.residuals_of(*self.substitution, *self.equations)))
            if not self.residuals:
                raise VerificationError(f"the step {self.title!r} checked nothing")
        if any(residual != 0 for residual in self.residuals):
            raise VerificationError(f"the step {self.title!r} failed its check: {self.check} does not vanish")

    @property
    def is_premise(self) -> bool:
        return not self.residuals

    def __getstate__(self) -> dict[str, Any]:
        # The check is a closure, which cannot be pickled. Its outcome is kept.
        return {name: value for name, value in vars(self).items() if name != "residuals_of"}
