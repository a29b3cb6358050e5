"""What a derivation and a limiting form have in common on the page: a whole article, or one quantity of it."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symoptics._base.errors import InputError, unknown
from symoptics._limits.surface_derivatives import is_normalised
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import equation
from symoptics._model.symbols import fresh
from symoptics._printing import latex, text
from symoptics._printing.article import Article, Block, Heading, Paragraph, displayed
from symoptics._printing.lab_notation import legend, photoconductivity
from symoptics._printing.tex_escape import slug

LAYOUTS = ("expression", "fragment", "document")


@dataclass(frozen=True)
class Report:
    profile: Profile
    article: Article
    quantities: Mapping[str, sp.Eq]
    """Each in the symbols of the model and in named quantities."""
    where: Callable[[sp.Basic], Sequence[sp.Eq]]
    """The definitions that an expression rests on."""

    def equation(self, quantity: str) -> sp.Eq:
        if not isinstance(quantity, str) or quantity not in self.quantities:
            raise unknown("quantity", quantity, self.quantities)
        return self.quantities[quantity]

    def text(self, quantity: str | None = None, notation: str = "dimensionless") -> str:
        return text.page(self._chosen(quantity, notation))

    def markdown(self) -> str:
        return latex.markdown(self.article)

    def latex(self, quantity: str | None, layout: str | None, notation: str, narrow: bool) -> str:
        layout = ("fragment" if quantity is None else "expression") if layout is None else layout
        if layout not in LAYOUTS:
            raise unknown("layout", layout, LAYOUTS)
        if layout == "expression" and quantity is None:
            raise InputError(f"a bare expression is that of one quantity: choose from {', '.join(self.quantities)}")
        article = self._chosen(quantity, notation)
        if layout == "expression":
            return latex.Typesetter(narrow, self.article.glyphs()).bare(next(article.expressions()).rhs)
        body = latex.fragment(article, narrow)
        return body if layout == "fragment" else latex.document(body, self.article.title, narrow)

    def _chosen(self, quantity: str | None, notation: str) -> Article:
        if quantity is None:
            return self._whole(notation)
        shown = self.equation(quantity)
        blocks = displayed((shown,), tuple(self.where(shown.rhs)))
        return replace(self.article, blocks=tuple(blocks), title=None).in_notation(
            notation, is_normalised(self.profile)
        )

    def _whole(self, notation: str) -> Article:
        article, normalised = self.article, is_normalised(self.profile)
        if notation == "laboratory" or self.profile.built_in:
            article = replace(article, blocks=(*_notation(article, normalised), *article.blocks))
        return article.in_notation(notation, normalised)


def _notation(article: Article, normalised: bool) -> list[Block]:
    parameters = article.parameters
    key = legend(article.expressions(), "laboratory", parameters, normalised)
    *slots, last = (f"{{{index + 4}}}" for index in range(len(key)))
    prose = (
        "The pump has the attenuation length {0}, and the probe the vacuum wave number {1}. With the photoconductivity "
        f"{{2}} and the impedance of free space {{3}}, the dimensionless quantities are {', '.join(slots)} and {last}."
    )
    names = [fresh(name, parameters) for name in ("Lambda", "k_0", photoconductivity(normalised), "Z_0")]
    if not normalised:
        z = fresh("z", parameters)
        names[2] = equation(sp.Function("Delta_sigma")(z), names[2] * sp.Function("s")(z / names[0]))
    return [Heading("Notation"), Paragraph(prose, (*names, *key))]


def title(subject: str, profile: Profile, polarization: str) -> Paragraph:
    if profile.built_in:
        name = {"tpa": "two-photon", "epstein": "Epstein"}.get(profile.name, profile.name)
        return Paragraph(f"{subject} for the {name} profile, {polarization} polarization")
    kind = "profile" if profile.absorption is None else "response law"
    return Paragraph(f"{subject} for the {kind} {{0}}, {polarization} polarization", (profile.name,))


def label(profile: Profile, *rest: str) -> str:
    """Different for each text, so that several can stand in one paper."""
    names = (profile.name + (profile.absorption or ""), *rest)
    digests = (name if re.fullmatch(r"\w+", name) else hashlib.sha256(name.encode()).hexdigest()[:6] for name in names)
    return slug(" ".join(digests))
