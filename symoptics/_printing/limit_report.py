"""A limiting form as an appendix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import sympy as sp

from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.inverse import inverse
from symoptics._limits.regimes import NAMED
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import deps, fresh
from symoptics._printing.article import Article, Block, Display, Heading, Items, Paragraph, checks, step_blocks
from symoptics._printing.formula.term_order import Chain, Much, Series
from symoptics._printing.lab_notation import photoconductivity, substitution
from symoptics._printing.report import Report, label, title

_MAX_WRITTEN = 28  # operations in a series whose closed integrals are written into it


def report(form: Expansion) -> Report:
    profile, terms = form.profile, _with_closed_forms(form)
    *steps, last = form.steps
    names = {name: line.lhs for name, line in zip(form.results, last.equations, strict=True)}
    results = {name: line.rhs for name, line in zip(form.results, last.equations, strict=True)}
    results["Sigma"], Phi = _series(terms) / form.denominator, names["Phi"]
    # Only the layout differs from what was checked: the orders stand in turn, with short integrals written in.
    laid_out = tuple(equation(names[name], value) for name, value in results.items())
    steps.append(replace(last, equations=laid_out, residuals_of=None))
    numbers = "The method {0} of the form measures its order of convergence to "
    numbers += "the exact solution." if form.parent is None else "the first form."
    blocks = (*_derivation(form, steps), Heading("Verification"), *checks(steps), Paragraph(numbers, ("verify",)))
    heading = title(_subject(form), profile, form.polarization)
    article = Article(blocks, heading, label(profile, form.polarization, *_labels(form)), profile.parameters)

    # Alone, a coefficient rests on no other.
    quantities = {
        name: equation(
            names[name], _in_series(Phi if name == "Phi" else value, Phi, [form.unpumped_Phi + terms[0], *terms[1:]])
        )
        for name, value in results.items()
    }
    quantities |= {e.lhs.name: e for e in form.definitions if e.lhs.is_Symbol and e.lhs.name not in quantities}
    return Report(profile, article, quantities, rules(*form.named), partial(_inverse, form)).with_changes(
        form.changes_for(_series(terms))
    )


def _subject(form: Expansion) -> str:
    count = len(form.terms)
    regime = form.regime.replace("_", "-").capitalize() + " limit" if form.regime in NAMED else "Limiting form"
    subject = regime if count == 1 else f"{regime} to {count} terms"
    return subject if form.parent is None else f"{subject} of the {_subject(form.parent).lower()}"


def _labels(form: Expansion) -> tuple[str, ...]:
    return (*(() if form.parent is None else _labels(form.parent)), form.regime, str(len(form.terms)))


def _inverse(form: Expansion, notation: str) -> tuple[sp.Eq, tuple[sp.Eq, ...]]:
    """Its equation, and those that give Sigma from a measured change of amplitude."""
    parameters, Y1, Phi = form.profile.parameters, form.system.Y1, form.unpumped_Phi
    left, formula = deps, inverse(form)
    if notation == "laboratory":
        in_laboratory = substitution(notation, parameters, form.profile.is_normalised)[deps]
        left = fresh(photoconductivity(form.profile.is_normalised), parameters)
        formula = sp.Add(*(term * left / in_laboratory for term in sp.Add.make_args(formula)))
    Sigma, reflected, transmitted = (fresh(name, parameters) for name in ("Sigma", "dr_over_r", "dt_over_t"))
    measured = [-(Y1 - Phi) * reflected / (2 * Y1 + (Y1 - Phi) * reflected)]
    measured += [-transmitted / (1 + transmitted)] if form.surface_U == 1 else []
    return equation(left, formula), tuple(equation(Sigma, value) for value in measured)


def _with_closed_forms(form: Expansion) -> Sequence[sp.Expr]:
    """The terms, with the values of their depth integrals in place of the names if that keeps them short."""
    closed = {e.lhs: e.rhs for e in form.definitions if e.lhs.is_Symbol and e.lhs.name.startswith("I")}
    terms = [term.xreplace(closed) for term in form.terms]
    if any(term.has(sp.Integral) for term in terms):
        return form.terms
    return terms if sum(map(sp.count_ops, terms)) <= _MAX_WRITTEN else form.terms


def _series(terms: Sequence[sp.Expr]) -> sp.Expr:
    return Series(*terms) if len(terms) > 1 else terms[0]


def _in_series(expression: sp.Expr, Phi: sp.Symbol, orders: Sequence[sp.Expr]) -> sp.Expr:
    """With the orders of Phi written out in turn, wherever it stands."""
    values = {Phi: _series(orders)}
    for total in expression.atoms(sp.Add):
        rest, multiple = total.as_independent(Phi, as_Add=True)
        if multiple in (Phi, -Phi):
            sign = multiple / Phi
            values[total] = _series([rest + sign * orders[0], *(sign * order for order in orders[1:])])
    return expression.xreplace(values)


def _derivation(form: Expansion, steps: Sequence[Step]) -> list[Block]:
    """Each named quantity is defined once, in the first step that needs it."""
    stated = {part.lhs for step in steps for part in step.equations if isinstance(part, sp.Eq)}

    def missing(*expressions: sp.Basic) -> tuple[sp.Eq, ...]:
        found = tuple(definition for definition in form.needed_by(*expressions) if definition.lhs not in stated)
        stated.update(definition.lhs for definition in found)
        return found

    blocks: list[Block] = []
    for step in steps:
        defining = missing(*step.substitution, *step.equations, *step.inline)
        completed = replace(step, equations=(*_chained(step.equations), *defining), residuals_of=None)
        blocks += step_blocks([completed], [definition.lhs for definition in defining])
    if not form.conditions:
        return blocks
    relations, items = listed(form.conditions)
    defining = missing(*relations)
    blocks += [Heading("Conditions"), Paragraph("The form holds under these conditions."), items]
    return [*blocks, Paragraph("Here"), Display(defining)] if defining else blocks


def _chained(equations: Sequence[sp.Basic]) -> list[sp.Basic]:
    """I = ∫... and I = ln ... make one equation."""
    found: list[sp.Basic] = []
    for left, run in groupby(equations, key=lambda part: part.lhs if isinstance(part, sp.Eq) else None):
        group = list(run)
        found += group if left is None or len(group) == 1 else [equation(left, Chain(*(part.rhs for part in group)))]
    return found


def listed(conditions: tuple[Condition, ...]) -> tuple[tuple[sp.Basic, ...], Items]:
    """The relations as they are shown, and a list of them with their meanings."""
    relations = tuple(Much(c.relation) if c.strong else c.relation for c in conditions)
    items = (Paragraph(f"{{0}}: {c.phrase}.", (shown,)) for c, shown in zip(conditions, relations, strict=True))
    return relations, Items(tuple(items))
