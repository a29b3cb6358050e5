"""A limiting form, as `Derivation.limit` returns it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import mpmath as mp
import sympy as sp

from symoptics._api.optical_coefficients import OpticalCoefficients
from symoptics._base.errors import InputError, quoted
from symoptics._exact.direct_integration.shape_samples import require_profile
from symoptics._limits import form_values
from symoptics._limits.chained import limit_of
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.inverse import inverse
from symoptics._limits.regimes import FLUENCE_REGIMES, Scaling, read_scaling, read_terms
from symoptics._model.coefficients import Coefficients, against_unpumped
from symoptics._model.inputs import exact_point
from symoptics._model.precision import own_mpmath
from symoptics._model.profiles.profile import Profile
from symoptics._printing.lab_notation import rewrite

if TYPE_CHECKING:
    from os import PathLike

    from symoptics._api.derivation import Derivation
    from symoptics._export.exporter import Export
    from symoptics._model.steps import Step
    from symoptics._numerics.form_evaluator import FormEvaluator
    from symoptics._numerics.verification.convergence_order import Convergence
    from symoptics._printing.report import Report


class Form(OpticalCoefficients):
    """A limiting form: the first terms of Sigma in one regime, and the coefficients that follow from them.

    Get one from `Derivation.limit`. It prints its steps and its conditions, in a terminal and in Jupyter.

    Examples
    --------
    >>> so.derive("saturable").limit("long_wavelength").Sigma
    -I*deps*kappa*(f_sat + 1)*log(f_sat + 1)/(f_sat*(eta + eta1))
    """

    def __init__(self, derivation: "Derivation", expansion: Expansion, parent: "Form | None" = None) -> None:
        self._source = parent or derivation
        self._derivation = derivation
        self._expansion = expansion

    @property
    def regime(self) -> str:
        """The regime's name, or its scaling as text."""
        return self._expansion.regime

    @cached_property
    def terms(self) -> tuple[sp.Expr, ...]:
        """The orders of Sigma that are kept, from the largest down."""
        expansion = self._expansion
        return tuple(expansion.unfold(term) / expansion.denominator for term in expansion.terms)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """When the form holds. Each has a `relation`, a `phrase`, and `strong` if < is to be read as ≪."""
        return self._expansion.conditions

    @property
    def definitions(self) -> dict[sp.Expr, sp.Expr]:
        """The quantities that the steps and the conditions name, each in terms of those before it."""
        return {definition.lhs: definition.rhs for definition in self._expansion.definitions}

    @cached_property
    def inverse(self) -> sp.Expr:
        """`deps` as a formula in the symbol `Sigma`, to the form's order.

        `latex("inverse")` typesets it, and says how Sigma follows from a measured ΔE/E.

        Examples
        --------
        >>> so.derive("exponential").limit("long_wavelength").inverse
        I*Sigma*(eta + eta1)/kappa
        """
        return self._expansion.unfold(inverse(self._expansion))

    def laboratory(self, expression: sp.Basic) -> sp.Basic:
        """Rewrite an expression in the laboratory's quantities: Δσ_s, Z₀, Λ and F/F_sat.

        For a shape that is not 1 at the surface, Δσ_0 stands in place of Δσ_s: Δσ(z) = Δσ_0·shape.

        Parameters
        ----------
        expression : sympy.Basic
            An expression or a relation of this form, such as `form.r`.

        Returns
        -------
        sympy.Basic

        Examples
        --------
        >>> form = so.derive("exponential").limit("long_wavelength")
        >>> form.laboratory(form.Sigma)
        Delta_sigma_s*Lambda*Z_0/(eta + n1*cos(theta_1))
        """
        if not isinstance(expression, sp.Basic):
            raise InputError(
                f"laboratory takes a SymPy expression or relation, such as form.r, not {quoted(expression)}"
            )
        profile = self._expansion.profile
        return rewrite(self._expansion.unfold(expression), "laboratory", profile.parameters, profile.is_normalised)

    def evaluate(self, /, **inputs: Any) -> Coefficients:
        """Compute the form's coefficients in double precision. Arrays broadcast.

        Parameters
        ----------
        **inputs
            Those of `Derivation.evaluate`, with no layers.

        Returns
        -------
        Coefficients
            Its `error` is the form's actual distance from the exact solution: the larger of the relative errors of
            Sigma and `t_far`. It is computed when it is first read.

        Examples
        --------
        >>> c = so.derive("exponential").limit("long_wavelength").evaluate(kappa=0.01, eps=12, deps=100j)
        >>> print(f"{c.dt_over_t.real:.3f}, {c.error:.2f}")
        -0.183, 0.07
        """
        return self._evaluator(inputs)

    def reference(self, /, dps: int = 30, **inputs: Any) -> Coefficients:
        """Compute the form's coefficients at one point in mpmath.

        Parameters
        ----------
        dps : int
            The number of digits to which the form, not the exact solution, is computed.
        **inputs
            Those of `evaluate`, as single numbers.

        Returns
        -------
        Coefficients
            Of mpmath numbers. `error` is as in `evaluate`.

        Examples
        --------
        >>> c = so.derive("exponential").limit("long_wavelength").reference(kappa="0.01", eps=4, deps=1j)
        >>> print(mpmath.nstr(c.Sigma.real, 25))
        0.003333333333333333333333333
        """
        point = exact_point(inputs, self._derivation._profile, dps)
        require_profile(self._derivation._profile, point)
        exact, names = (
            partial(self._derivation.reference, dps),
            ("Sigma", "t_far")[: 1 + ("t_far" in self._expansion.results)],
        )

        @own_mpmath(dps + 3)
        def distance(form: Coefficients) -> Any:
            true = exact(**point)
            pairs = ((getattr(form, name), getattr(true, name)) for name in names)
            return max(mp.mpf(0) if a == b else abs(a / b - 1) if b and mp.isfinite(a) else mp.inf for a, b in pairs)

        found = form_values.coefficients(self._expansion, point, dps)
        return Coefficients(**found, error=distance, dt_over_t=against_unpumped(lambda at: exact(**at), point))

    def limit(self, regime: str | Mapping[str, Any], terms: int = 1) -> "Form":
        """Derive a limit of this form, such as high fluence after long wavelength.

        Parameters
        ----------
        regime, terms
            As for `Derivation.limit`.

        Returns
        -------
        Form

        Examples
        --------
        >>> so.derive("saturable").limit("long_wavelength").limit("high_fluence").Sigma
        -I*deps*kappa*log(f_sat)/(eta + eta1)
        """
        expansion = made_by(partial(limit_of, self._expansion), self._expansion.profile, regime, terms)
        return Form(self._derivation, expansion, self)

    def verify(self, /, **inputs: Any) -> "Convergence":
        """Measure the order at which the form converges to the exact solution, or a limit of a limit to its parent.

        Parameters
        ----------
        **inputs
            Any inputs of `evaluate`, in place of those of a generic point.

        Returns
        -------
        Convergence

        Examples
        --------
        >>> convergence = so.derive("exponential").limit("long_wavelength", terms=2).verify()
        >>> convergence.passed, round(convergence.order)
        (True, 2)
        """
        from symoptics._numerics.verification.convergence_order import measure

        return measure(self._expansion, inputs)

    def export(
        self,
        language: str,
        folder: "str | PathLike[str]",
        *,
        name: str | None = None,
        force: bool = False,
        plain: bool = False,
    ) -> "Export":
        """Write the form as a stand-alone function, with a self-test and a report.

        Parameters
        ----------
        language, folder, name, force
            As for `Derivation.export`.
        plain : bool
            Write the formula and nothing else, with NaN for `error`. Otherwise the function carries the exact solution
            too, and gives its distance from that.

        Returns
        -------
        Export

        Examples
        --------
        >>> form = so.derive("exponential").limit("long_wavelength")
        >>> form.export("python", "out", name="tinkham", plain=True).verified
        True
        """
        from symoptics._api.exporting import export_form

        return export_form(self, language, folder, name, force, plain)

    def __reduce__(self) -> tuple[Any, ...]:
        return _remake, (self._source, self.regime, len(self._expansion.terms))

    def __repr__(self) -> str:
        return f"{self._source!r}.limit({self.regime!r}, terms={len(self._expansion.terms)})"

    def _quantity(self, name: str) -> sp.Expr | None:
        return self._expansion.unfolded(name)

    @property
    def _steps(self) -> "tuple[Step, ...]":
        return self._expansion.steps

    @cached_property
    def _evaluator(self) -> "FormEvaluator":
        from symoptics._numerics.evaluator import Evaluator
        from symoptics._numerics.form_evaluator import FormEvaluator

        exact = self._derivation._evaluator
        return FormEvaluator(
            self._expansion,
            exact,
            exact if self._expansion.polarization == "s" else Evaluator(self._expansion.profile, "s"),
        )

    @cached_property
    def _report(self) -> "Report":
        from symoptics._printing.limit_report import report

        return report(self._expansion)


def made_by(method: Callable[[Scaling, int], Expansion], profile: Profile, regime: Any, terms: Any) -> Expansion:
    scaling = read_scaling(regime, profile.shape_names)
    expansion = method(scaling, read_terms(terms))
    return replace(expansion, name=regime) if isinstance(regime, str) and regime in FLUENCE_REGIMES else expansion


def _remake(derivation: "Derivation | Form", regime: str, terms: int) -> Form:
    """Pickles call it by name."""
    return derivation.limit(regime, terms=terms)
