"""The exact solution as an appendix."""

import sympy as sp

from symoptics._exact.boundary_conditions import RESULTS
from symoptics._exact.solution import Solution
from symoptics._model import maxwell
from symoptics._model.definitions import unfolded
from symoptics._model.steps import equation
from symoptics._printing.article import Article, Heading, Paragraph, checks, step_blocks
from symoptics._printing.report import Report, label, title


def report(solution: Solution) -> Report:
    profile, definitions = solution.profile, solution.definitions
    numbers = "The command {0} compares the solution with a direct integration of Maxwell's equations."
    blocks = (
        *step_blocks(solution.steps, definitions),
        Heading("Verification"),
        *checks(solution.steps),
        Paragraph(numbers, ("symoptics verify",)),
    )
    heading = title("Exact solution", profile, solution.polarization)
    article = Article(blocks, heading, label(profile, solution.polarization), profile.parameters)
    # Alone, a coefficient shows its special functions, and rests on no other coefficient.
    inner = {name: value for name, value in solution.chain.items() if name not in definitions or _is_ratio(value)}
    quantities = {name: equation(solution.names[name], unfolded(getattr(solution, name), inner)) for name in RESULTS}
    quantities["U"] = equation(maxwell.U, solution.U)
    quantities |= {
        name.name: equation(name, value) for name, value in definitions.items() if name.name not in quantities
    }
    named = {**definitions, solution.names["Sigma"]: quantities["Sigma"].rhs}
    return Report(profile, article, quantities, named).with_changes(solution.changes)


def _is_ratio(value: sp.Expr) -> bool:
    return any(len(call.args) > 1 for call in value.atoms(sp.Function))
