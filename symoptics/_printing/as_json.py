"""A derivation or a limiting form as plain data, for JSON. Each formula is given in SymPy's text and in LaTeX."""

from typing import Any

import sympy as sp

from symoptics._base.errors import unknown
from symoptics._exact.solution import QUANTITIES, Solution
from symoptics._limits.expansion import Expansion
from symoptics._limits.surface_derivatives import is_normalised
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step
from symoptics._printing import latex, text
from symoptics._printing.article import Article, Display, Paragraph
from symoptics._printing.lab_notation import rewrite
from symoptics._printing.report import Report


def exact_record(solution: Solution, report: Report, quantity: str | None, notation: str) -> dict[str, Any]:
    profile, normalised = solution.profile, is_normalised(solution.profile)

    def formulas(*expressions: sp.Basic) -> list[dict[str, str]]:
        shown = Article((Display(expressions),), parameters=profile.parameters).in_notation(notation, normalised)
        return [_both_ways(part) for part in shown.expressions()]

    def described(step: Step) -> dict[str, Any]:
        reason = Article((Paragraph(step.prose, step.inline),), parameters=profile.parameters)
        return {
            "title": step.title,
            "reason": " ".join(text.page(reason.in_notation(notation, normalised)).split()),
            "substitution": formulas(*step.substitution),
            "equations": formulas(*step.equations),
            "check": step.check or None,
        }

    results = {name: report.equation(name).rhs for name in (QUANTITIES if quantity is None else (quantity,))}
    found = {
        **_model(profile, solution.polarization),
        "family": solution.family,
        "notation": notation,
        "definitions": {e.lhs.name: formulas(e.rhs)[0] for e in report.where(sp.Tuple(*results.values()))},
        "results": {name: formulas(value)[0] for name, value in results.items()},
    }
    return found if quantity is not None else found | {"steps": [described(step) for step in solution.steps]}


def limiting_record(form: Expansion, quantity: str | None, notation: str) -> dict[str, Any]:
    def written(expression: sp.Basic) -> dict[str, str]:
        return _both_ways(rewrite(expression, notation, form.profile.parameters, is_normalised(form.profile)))

    if quantity is not None and quantity not in form.results:
        raise unknown("quantity", quantity, form.results)
    return {
        **_model(form.profile, form.polarization),
        "regime": form.regime,
        "notation": notation,
        "definitions": {str(definition.lhs): written(definition.rhs) for definition in form.definitions},
        "terms": [written(term / form.denominator) for term in form.terms],
        "results": {name: written(value) for name, value in form.results.items() if quantity in (None, name)},
        "conditions": [{**written(c.relation), "strong": c.strong, "phrase": c.phrase} for c in form.conditions],
    }


def _model(profile: Profile, polarization: str) -> dict[str, Any]:
    return {
        "profile": profile.name,
        "absorption": profile.absorption,
        "polarization": polarization,
        "parameters": list(profile.parameter_names),
    }


def _both_ways(expression: sp.Basic) -> dict[str, str]:
    return {"sympy": str(expression), "latex": latex.formula(expression)}
