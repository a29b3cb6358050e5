"""The steps of a derivation as users hold them. They print themselves in a terminal and in Jupyter."""

from collections.abc import Iterable

import sympy as sp

from symoptics._model.steps import Step
from symoptics._printing import latex, text
from symoptics._printing.article import Article, step_blocks


class ShownStep:
    """One step: what is substituted, what follows, and why."""

    def __init__(self, step: Step) -> None:
        self._step = step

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
        """The equation that the step arrives at."""
        return self._step.equations[-1]

    @property
    def reason(self) -> str:
        return self._step.prose.format(*map(text.formula, self._step.inline))

    @property
    def checked(self) -> bool:
        """Whether its check left nothing over. A step that only states a premise has nothing to check."""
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


def shown(steps: Iterable[Step]) -> ShownSteps:
    return ShownSteps(map(ShownStep, steps))


def _article(steps: Iterable[ShownStep]) -> Article:
    return Article(tuple(step_blocks(step._step for step in steps)))
