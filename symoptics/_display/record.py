"""A derivation as plain data, for JSON."""

from typing import Any

import sympy as sp

from symoptics._display import latex, text
from symoptics._display.article import Article, Display, Paragraph
from symoptics._display.report import Report
from symoptics._solution.solution import QUANTITIES, Solution
from symoptics._symbolic.steps import Step


def record(solution: Solution, report: Report, quantity: str | None, notation: str) -> dict[str, Any]:
    """Each formula is given in SymPy's plain text and in LaTeX."""
    profile = solution.profile

    def formulas(*expressions: sp.Basic) -> list[dict[str, str]]:
        shown = Article((Display(expressions),), parameters=profile.parameters).in_notation(notation).expressions()
        return [{"sympy": str(part), "latex": latex.formula(part)} for part in shown]

    def described(step: Step) -> dict[str, Any]:
        reason = Article((Paragraph(step.prose, step.inline),), parameters=profile.parameters).in_notation(notation)
        return {
            "title": step.title,
            "reason": " ".join(text.page(reason).split()),
            "substitution": formulas(*step.substitution),
            "equations": formulas(*step.equations),
            "check": step.check or None,
        }

    results = {name: report.equation(name).rhs for name in (QUANTITIES if quantity is None else (quantity,))}
    found = {
        "profile": profile.name,
        "absorption": profile.absorption,
        "polarization": solution.polarization,
        "parameters": list(profile.parameter_names),
        "family": solution.family,
        "notation": notation,
        "definitions": {e.lhs.name: formulas(e.rhs)[0] for e in report.where(sp.Tuple(*results.values()))},
        "results": {name: formulas(value)[0] for name, value in results.items()},
    }
    return found if quantity is not None else found | {"steps": [described(step) for step in solution.steps]}
