"""The steps of a derivation as users hold them. They print themselves in a terminal and in Jupyter."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symoptics._model.steps import Step
from symoptics._printing import latex, text
from symoptics._printing.article import Article, step_blocks


class ShownStep:
    """One step of a derivation: what is substituted, what follows, and why.

    Attributes
    ----------
    title, reason : str
        What the step does, and why that may be done.
    substitution, equations : tuple
        The SymPy equations that it displays. `equation` is the last, at which the step arrives.
    premise : bool
        Whether it only states an assumption, such as the shape of the profile.
    checked : bool
        Whether no residual is left when the displayed equations are put back. A premise has none.

    Examples
    --------
    >>> first = so.derive("u**2").steps[0]
    >>> first.premise, first.equation
    (True, Eq(s(x), u**2))
    """

    _whole = Article(())  # a pickle of an earlier release has none

    def __init__(self, step: Step, whole: Article) -> None:
        self._step, self._whole = step, replace(whole, blocks=(), title=None)

    @property
    def title(self) -> str:
        return self._step.title

    @property
    def substitution(self) -> tuple[sp.Eq, ...]:
        return self._step.substitution

    @property
    def equations(self) -> tuple[sp.Basic, ...]:
        return self._step.equations

    @property
    def equation(self) -> sp.Basic:
        return self._step.equations[-1]

    @property
    def reason(self) -> str:
        return self._step.prose.format(*(text.formula(part, self._whole.glyphs()) for part in self._step.inline))

    @property
    def premise(self) -> bool:
        return self._step.is_premise

    @property
    def checked(self) -> bool:
        return all(residual == 0 for residual in self._step.residuals)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ShownStep) and self._step == other._step

    def __hash__(self) -> int:
        return hash(self._step)

    def __repr__(self) -> str:
        return text.page(_article([self]))

    def _repr_markdown_(self) -> str:
        return latex.markdown(_article([self]))


class ShownSteps(tuple[ShownStep, ...]):
    """The steps of a derivation, in order."""

    def __repr__(self) -> str:
        return text.page(_article(self))

    def _repr_markdown_(self) -> str:
        return latex.markdown(_article(self))


def shown(steps: Iterable[Step], whole: Article) -> ShownSteps:
    """The `whole` derivation tells how its shape parameters are printed."""
    return ShownSteps(ShownStep(step, whole) for step in steps)


def _article(steps: Sequence[ShownStep]) -> Article:
    return replace(steps[0]._whole, blocks=tuple(step_blocks(step._step for step in steps)))
