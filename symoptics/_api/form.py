"""A limiting form, as `Derivation.limit` returns it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import mpmath as mp
import sympy as sp

from symoptics._api.optical_coefficients import OpticalCoefficients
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
    from symoptics._model.steps import Step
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

    def __init__(self, derivation: "Derivation", expansion: Expansion) -> None:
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
        return rewrite(self._expansion.unfold(expression), "laboratory", profile.parameters, is_normalised(profile))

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
        return evaluate_numpy.evaluate(self._expansion, inputs)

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
        evaluate_mpmath.require_profile(self._expansion, point)
        found = evaluate_mpmath.coefficients(self._expansion, point, dps)
        return Coefficients(**found, error=mp.mpf(evaluate_numpy.truncation(self._expansion, point, found["Sigma"])))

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
        self, language: str, folder: "str | PathLike[str]", *, name: str | None = None, force: bool = False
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

        return export_form(self, language, folder, name, force)

    def __reduce__(self) -> tuple[Any, ...]:
        return _remake, (self._derivation, self.regime, len(self._expansion.terms))

    def __repr__(self) -> str:
        return f"{self._derivation!r}.limit({self.regime!r}, terms={len(self._expansion.terms)})"

    def _quantity(self, name: str) -> sp.Expr | None:
        return self._expansion.unfolded(name)

    @property
    def _steps(self) -> "tuple[Step, ...]":
        return self._expansion.steps

    @cached_property
    def _report(self) -> "Report":
        from symoptics._printing.limit_report import report

        return report(self._expansion)


def _remake(derivation: "Derivation", regime: str, terms: int) -> Form:
    """Pickles call it by name."""
    return derivation.limit(regime, terms=terms)
