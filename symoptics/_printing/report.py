"""What a derivation and a limiting form have in common on the page: a whole article, or one quantity of it."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symoptics._base.errors import InputError, unknown
from symoptics._model.definitions import needed
from symoptics._model.maxwell import POWER_CHANGES, power_change
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import equation
from symoptics._model.symbols import MODEL, fresh
from symoptics._printing import latex, text
from symoptics._printing.article import Article, Block, Display, Heading, Paragraph
from symoptics._printing.formula.glyphs import is_of_the_package
from symoptics._printing.lab_notation import legend, photoconductivity
from symoptics._printing.tex_escape import slug
from symoptics._printing.where import standing_alone

LAYOUTS = ("formula", "expression", "fragment", "document")
# The symbols that every derivation has. A shape parameter never looks like one, whichever part is shown.
_EVERYWHERE = ("s", "z", "U", "V", "r", "t", "Phi", "Sigma", "omega", "k_0", "Lambda", "pi")
_DIGEST = 6  # hexadecimal digits of a hash, in a label


@dataclass(frozen=True)
class Report:
    profile: Profile
    article: Article
    quantities: Mapping[str, sp.Eq]
    """Each in the symbols of the model and in named quantities."""
    definitions: Mapping[sp.Expr, sp.Expr]
    inverse: Callable[[str], tuple[sp.Eq, tuple[sp.Eq, ...]]] | None = None
    """For a form, in a notation: the inverse, and the equations that give Sigma from a measurement."""

    def where(self, expression: sp.Basic) -> tuple[sp.Eq, ...]:
        """The definitions that an expression rests on."""
        return tuple(equation(*pair) for pair in needed(self.definitions, expression).items())

    def with_changes(self, changes: Mapping[str, sp.Expr]) -> "Report":
        """With these changes of amplitude among its quantities, and the changes of power that follow from them."""
        names = {name: fresh(name, self.profile.parameters) for name in (*changes, *POWER_CHANGES)}
        powers = {name: power_change(names[of]) for name, of in POWER_CHANGES.items() if of in changes}
        added = {name: equation(names[name], value) for name, value in {**changes, **powers}.items()}
        named = {names[name]: value for name, value in changes.items()}
        return replace(self, quantities={**self.quantities, **added}, definitions={**self.definitions, **named})

    @cached_property
    def complete(self) -> Article:
        """The article, with its names reserved for every part that is taken from it."""
        return replace(self.article, reserved=(*_EVERYWHERE, *self.article.names()))

    def equation(self, quantity: str, notation: str = "dimensionless") -> sp.Eq:
        if quantity == "inverse" and self.inverse is not None:
            return self.inverse(notation)[0]
        if not isinstance(quantity, str) or quantity not in self.quantities:
            raise unknown("quantity", quantity, self.quantities)
        return self.quantities[quantity]

    def text(self, quantity: str | None = None, notation: str = "dimensionless") -> str:
        return text.page(self.chosen(quantity, notation))

    def markdown(self) -> str:
        """The result comes first, since Jupyter shows only the top of a long output."""
        result, whole = (self.chosen(quantity, "dimensionless") for quantity in ("Sigma", None))
        return latex.markdown(replace(whole, blocks=(*result.blocks, *whole.blocks)))

    def latex(self, quantity: str | None, layout: str | None, notation: str, narrow: bool) -> str:
        layout = ("fragment" if quantity is None else "formula") if layout is None else layout
        if layout in ("formula", "expression") and quantity is None:
            raise InputError(f"the layout {layout} is that of one quantity: choose from {', '.join(self.quantities)}")
        article = self.chosen(quantity, notation, explained=layout != "expression")
        return typeset(replace(article, title=self.article.title), layout, narrow)

    def chosen(self, quantity: str | None, notation: str, explained: bool = True) -> Article:
        """The whole derivation, or one quantity with all that a reader needs to compute it."""
        article, normalised = self.complete, self.profile.is_normalised
        if quantity is not None:
            shown = self.equation(quantity, notation)
            measured = self.inverse(notation)[1] if quantity == "inverse" and self.inverse else ()
            own = {line.lhs for line in measured} | {
                fresh(name, self.profile.parameters) for name in POWER_CHANGES.values() if measured
            }
            rests_on = needed({k: v for k, v in self.definitions.items() if k not in own}, shown.rhs, *measured)
            blocks = standing_alone(
                shown,
                (*(equation(*pair) for pair in rests_on.items()), *measured),
                self.profile,
                notation == "laboratory",
            )
            article = replace(article, blocks=blocks if explained else (Display((shown,)),), title=None)
        elif notation == "laboratory" or self.profile.built_in:
            article = replace(article, blocks=(*_notation(article, normalised), *article.blocks))
        return article.in_notation(notation, normalised)


def typeset(article: Article, layout: str, narrow: bool, left_side: bool = False) -> str:
    """The layouts "formula" and "expression" take one displayed formula, and drop its left side unless it is wanted."""
    if layout not in LAYOUTS:
        raise unknown("layout", layout, LAYOUTS)
    if layout in ("formula", "expression"):
        return latex.in_math_mode(article, narrow, left_side)
    body = latex.fragment(article, narrow)
    return body if layout == "fragment" else latex.document(body, article.title, narrow)


def any_expression(expression: sp.Basic, layout: str, notation: str, narrow: bool) -> str:
    """One that a user has built. Each symbol that the model does not know is taken for a shape parameter."""
    parameters = tuple(part for part in expression.atoms(sp.Symbol) - set(MODEL) if not is_of_the_package(part.name))
    explained = standing_alone(expression, (), None, notation == "laboratory")
    blocks = (Display((expression,)),) if layout == "expression" else explained
    label = hashlib.sha256(sp.srepr(expression).encode()).hexdigest()[:_DIGEST]
    article = Article(blocks, label=label, parameters=parameters).in_notation(notation, normalised=True)
    return typeset(article, layout, narrow, left_side=True)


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
    ending = f"{' in a film' * profile.film}, {polarization} polarization"
    if profile.built_in:
        name = {"tpa": "two-photon", "epstein": "Epstein"}.get(profile.name, profile.name)
        return Paragraph(f"{subject} for the {name} profile{ending}")
    kind = "profile" if profile.absorption is None else "response law"
    return Paragraph(f"{subject} for the {kind} {{0}}{ending}", (profile.name,))


def label(profile: Profile, *rest: str) -> str:
    """Different for each text, so that several can stand in one paper."""
    names = (profile.name + (profile.absorption or ""), *["film"] * profile.film, *rest)
    digests = (
        name if re.fullmatch(r"\w+", name) else hashlib.sha256(name.encode()).hexdigest()[:_DIGEST] for name in names
    )
    return slug(" ".join(digests))
