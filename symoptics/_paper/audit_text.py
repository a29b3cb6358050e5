"""The audit in words and formulas, for any medium."""

from collections import Counter
from collections.abc import Sequence

import sympy as sp

from symoptics._model.steps import equation
from symoptics._paper.audit import PREMISES
from symoptics._paper.claims import DIGITS, POINTS, TOLERANCE, Finding, Witness
from symoptics._paper.remarks import remarks
from symoptics._printing.article import Article, Block, Display, Heading, Items, Paragraph

PAPER = "Lopez, Sahota and Dodge, arXiv:2410.21496"


def tally(findings: Sequence[Finding]) -> str:
    count = Counter(finding.verdict for finding in findings)
    identities = sum(finding.claim.identity for finding in findings)
    return (
        f"{len(findings) - identities} formulas checked against the derivation, and {identities} identities against "
        f"SymPy: {count['confirmed']} confirmed, {count['qualified']} qualified and "
        f"{count['corrected']} corrected"
    )


def method(findings: Sequence[Finding]) -> Article:
    *premises, last = (f"({number})" for number in PREMISES)
    paragraphs = (
        f"This audit concerns the arXiv source of {PAPER}. Equation numbers are those of that source as it compiles; "
        "other versions may differ, and may have mended what is noted here.",
        "Each printed formula was entered as an expression, and is compared with the one that symoptics derives from "
        f"Maxwell's equations for μ = 1, at {POINTS} generic points and with {DIGITS} digits. Identities of Bessel and "
        f"gamma functions are compared with SymPy's own. A formula is confirmed if the two agree to {TOLERANCE:g}, "
        "qualified if they agree only under a further condition, and corrected otherwise. Quantities of earlier "
        "equations take their derived values, so that a misprint counts once. Terms and factors may be shown in "
        "another order than in the paper, and a witness is in arbitrary consistent units.",
        f"{tally(findings)}. Eqs. {', '.join(premises)} and {last} state a model or a definition, and leave nothing "
        "to check.",
    )
    return Article(tuple(map(Paragraph, paragraphs)))


def details(findings: Sequence[Finding]) -> Article:
    """The corrections, then the qualifications, then the remarks on the text."""
    chosen = (finding for verdict in ("corrected", "qualified") for finding in findings if finding.verdict == verdict)
    blocks = [block for finding in chosen for block in _described(finding)]
    return Article((*blocks, Heading("Remarks on the text"), Items(remarks())), label="audit")


def _described(finding: Finding) -> list[Block]:
    claim = finding.claim

    def shown(form: sp.Expr) -> Display:
        whole = equation(form, sp.S.Zero) if claim.left is None else equation(claim.left, form)
        return Display((whole,), claim.topic)

    place = f"{'Text below ' * claim.in_text}Eq. ({claim.number})"
    agreement = f"The two agree if {finding.agrees_if}." if finding.agrees_if else ""
    assert finding.witness is not None
    return [
        Heading(f"{place}, {claim.topic}: {finding.verdict}"),
        Paragraph("The paper has"),
        shown(claim.printed),
        Paragraph("and the derivation gives"),
        shown(claim.derived),
        _witnessed(finding.witness, "left" if claim.left is None else "right", f"{agreement} {claim.note}".strip()),
    ]


def _witnessed(witness: Witness, side: str, sequel: str) -> Paragraph:
    if not witness.inputs:
        return Paragraph(sequel)
    where = ", ".join(f"{{{index}}} = {_number(value)}" for index, value in enumerate(witness.inputs.values()))
    prose = (
        f"Witness: at {where}, the {side} side is {_number(witness.printed)} as printed, and "
        f"{_number(witness.derived)} as derived. {sequel}"
    )
    return Paragraph(prose.strip(), tuple(witness.inputs))


def _number(value: complex) -> str:
    real, imaginary = (part if abs(part) > TOLERANCE * abs(value) else 0.0 for part in (value.real, value.imag))
    text = f"{real:.5g}{imaginary:+.5g}i" if real and imaginary else f"{imaginary:.5g}i" if imaginary else f"{real:.5g}"
    return text.replace("-", "−")
