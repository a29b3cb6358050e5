"""A limiting form, as `Derivation.limit` returns it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import mpmath as mp
import sympy as sp

from symoptics._base.errors import InputError, quoted
from symoptics._limits import evaluate_mpmath, evaluate_numpy
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.surface_derivatives import is_normalised
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import exact_point
from symoptics._printing.lab_notation import rewrite

if TYPE_CHECKING:
    from os import PathLike

    from symoptics._api.derivation import Derivation
    from symoptics._export.exporter import Export
    from symoptics._numerics.verification.convergence_order import Convergence
    from symoptics._printing.report import Report
    from symoptics._printing.shown_steps import ShownSteps


class Form:
    """The first terms of Sigma in one regime, and the coefficients that follow. Get one from `Derivation.limit`."""

    def __init__(self, derivation: "Derivation", expansion: Expansion) -> None:
        self._derivation = derivation
        self._expansion = expansion

    def __reduce__(self) -> tuple[Any, ...]:
        return _remake, (self._derivation, self.regime, len(self._expansion.terms))

    @property
    def regime(self) -> str:
        """The regime's name, or its scaling as text."""
        return self._expansion.regime

    @cached_property
    def terms(self) -> tuple[sp.Expr, ...]:
        """The orders of Sigma that are kept, from the largest down."""
        expansion = self._expansion
        return tuple(expansion.unfold(term) / expansion.denominator for term in expansion.terms)

    @cached_property
    def Sigma(self) -> sp.Expr:
        """The sum of the terms."""
        return self._unfolded("Sigma")

    @cached_property
    def r(self) -> sp.Expr:
        """The reflection amplitude, from Sigma by Eq. (33)."""
        return self._unfolded("r")

    @cached_property
    def t(self) -> sp.Expr:
        """The electric field just inside the surface, from Sigma by Eq. (34); for p, by Eq. (32)."""
        return self._unfolded("t")

    @cached_property
    def t_far(self) -> sp.Expr | None:
        """The field beyond the excited region, as accurate as Sigma. None for a form that sees only the surface."""
        return self._unfolded("t_far") if "t_far" in self._expansion.results else None

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """When the form holds. Each has a `relation`, a `phrase`, and `strong` if < is to be read as ≪."""
        return self._expansion.conditions

    @property
    def definitions(self) -> dict[sp.Expr, sp.Expr]:
        """The quantities that the steps and the conditions name, each in terms of those before it."""
        return {definition.lhs: definition.rhs for definition in self._expansion.definitions}

    @property
    def steps(self) -> "ShownSteps":
        """The derivation of the form from Maxwell's equations, step by step."""
        from symoptics._printing.shown_steps import shown

        return shown(self._expansion.steps)

    def laboratory(self, expression: sp.Basic) -> sp.Basic:
        """An expression or a relation of this form, such as `form.r`, in the paper's notation: Δσ_s, Z₀, Λ, F/F_sat.

        For a shape that is not 1 at the surface, Δσ_0 stands in place of Δσ_s: Δσ(z) = Δσ_0·shape.
        """
        if not isinstance(expression, sp.Basic):
            raise InputError(
                f"laboratory takes a SymPy expression or relation, such as form.r, not {quoted(expression)}"
            )
        profile = self._expansion.profile
        return rewrite(self._expansion.unfold(expression), "laboratory", profile.parameters, is_normalised(profile))

    def evaluate(self, /, **inputs: Any) -> Coefficients:
        """The form's coefficients, for the inputs of `Derivation.evaluate` and with the same checks.

        `error` estimates how far Sigma is from the exact one, by the size of the next two orders.
        """
        return evaluate_numpy.evaluate(self._expansion, inputs)

    def reference(self, /, dps: int = 30, **inputs: Any) -> Coefficients:
        """The form's coefficients at one point, as mpmath numbers with `dps` digits. `error` is as in `evaluate`."""
        point = exact_point(inputs, self._derivation._profile, dps)
        evaluate_mpmath.require_profile(self._expansion, point)
        found = evaluate_mpmath.coefficients(self._expansion, point, dps)
        return Coefficients(**found, error=mp.mpf(evaluate_numpy.truncation(self._expansion, point, found["Sigma"])))

    def verify(self, /, **inputs: Any) -> "Convergence":
        """Measure the order of convergence to the exact solution. Any inputs replace those of a generic point."""
        from symoptics._numerics.verification.convergence_order import measure

        return measure(self._expansion, inputs)

    def latex(
        self,
        quantity: str | None = None,
        *,
        layout: str | None = None,
        notation: str = "dimensionless",
        narrow: bool = False,
    ) -> str:
        """The form's derivation, or one `quantity` of it, in LaTeX. The options are those of `Derivation.latex`."""
        return self._report.latex(quantity, layout, notation, narrow)

    def export(
        self, language: str, folder: "str | PathLike[str]", *, name: str | None = None, force: bool = False
    ) -> "Export":
        """Write the form as a stand-alone function, as `Derivation.export` does. Its `error` is that of `evaluate`."""
        from symoptics._api.exporting import export_form

        return export_form(self, language, folder, name, force)

    def __str__(self) -> str:
        return self._report.text()

    def __repr__(self) -> str:
        return f"{self._derivation!r}.limit({self.regime!r}, terms={len(self._expansion.terms)})"

    def _repr_markdown_(self) -> str:
        return self._report.markdown()

    @cached_property
    def _report(self) -> "Report":
        from symoptics._printing.limit_report import report

        return report(self._expansion)

    def _unfolded(self, name: str) -> sp.Expr:
        return self._expansion.unfold(self._expansion.results[name])


def _remake(derivation: "Derivation", regime: str, terms: int) -> Form:
    return derivation.limit(regime, terms=terms)
