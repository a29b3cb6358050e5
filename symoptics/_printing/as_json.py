"""A derivation or a limiting form as plain data, for JSON. Each formula is given in SymPy's text and in LaTeX."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from symoptics._exact.solution import QUANTITIES, Solution
from symoptics._limits.expansion import Expansion
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step
from symoptics._printing import latex, text
from symoptics._printing.article import Article, Display, Paragraph
from symoptics._printing.report import Report
from symoptics._printing.sympy_text import sympy_text
from symoptics._printing.where import model_definitions


class _Writer:
    def __init__(self, report: Report, notation: str) -> None:
        self._report, self._notation = report, notation
        self._typesetter = latex.Typesetter(glyphs=report.chosen(None, notation).glyphs())

    def _article(self, block: Display | Paragraph) -> Article:
        whole = self._report.complete
        return replace(whole, blocks=(block,), title=None).in_notation(
            self._notation, self._report.profile.is_normalised
        )

    def formula(self, expression: sp.Basic) -> dict[str, str]:
        (shown,) = self._article(Display((expression,))).expressions()
        return {"sympy": sympy_text(shown), "latex": self._typesetter.bare(shown)}

    def step(self, step: Step) -> dict[str, Any]:
        return {
            "title": step.title,
            "reason": " ".join(text.page(self._article(Paragraph(step.prose, step.inline))).split()),
            "substitution": list(map(self.formula, step.substitution)),
            "equations": list(map(self.formula, step.equations)),
            "check": None if step.is_premise else step.check,
        }

    def results(self, results: Mapping[str, sp.Expr], *others: sp.Basic) -> dict[str, Any]:
        """With each definition that they or the `others` rest on, in the order in which they can be computed."""
        shown = sp.Tuple(*results.values(), *others)
        named = self._report.where(shown)
        own = model_definitions(sp.Tuple(shown, *named), self._report.profile, self._notation == "laboratory")
        return {
            "notation": self._notation,
            "definitions": {str(e.lhs): self.formula(e.rhs) for e in (*own, *named)},
            "results": {name: self.formula(value) for name, value in results.items()},
        }


def exact_record(solution: Solution, report: Report, quantity: str | None, notation: str) -> dict[str, Any]:
    writer = _Writer(report, notation)
    results = {name: report.equation(name).rhs for name in (QUANTITIES if quantity is None else (quantity,))}
    found = {**_model(solution.profile, solution.polarization), "family": solution.family, **writer.results(results)}
    return found if quantity is not None else found | {"steps": list(map(writer.step, solution.steps))}


def limiting_record(form: Expansion, report: Report, quantity: str | None, notation: str) -> dict[str, Any]:
    writer = _Writer(report, notation)
    results = dict(form.results) if quantity is None else {quantity: report.equation(quantity, notation).rhs}
    terms = [term / form.denominator for term in form.terms]
    return {
        **_model(form.profile, form.polarization),
        "regime": form.regime,
        **writer.results(results, *terms, *(condition.relation for condition in form.conditions)),
        "terms": list(map(writer.formula, terms)),
        "conditions": [{**writer.formula(c.relation), "strong": c.strong, "phrase": c.phrase} for c in form.conditions],
    }


def _model(profile: Profile, polarization: str) -> dict[str, Any]:
    return {
        "profile": profile.name,
        "absorption": profile.absorption,
        "polarization": polarization,
        "film": profile.film,
        "parameters": list(profile.parameter_names),
    }
