"""What an exact solution and a limiting form both offer: the optical coefficients in SymPy, their steps, and LaTeX."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import sympy as sp

if TYPE_CHECKING:
    from symoptics._model.steps import Step
    from symoptics._printing.report import Report
    from symoptics._printing.shown_steps import ShownSteps


class OpticalCoefficients(ABC):
    """Equation numbers are those of Lopez, Sahota and Dodge, arXiv:2410.21496."""

    @abstractmethod
    def _quantity(self, name: str) -> sp.Expr | None:
        """Written out in the inputs, `eta` and `eta1`."""

    @property
    @abstractmethod
    def _steps(self) -> "tuple[Step, ...]": ...

    @property
    @abstractmethod
    def _report(self) -> "Report": ...

    @property
    def Sigma(self) -> sp.Expr:
        """The perturbation parameter Σ = (Φ − Φ̄)/(Y₁ + Φ̄), Eq. (35), where Φ̄ is the admittance with no pump."""
        return self._quantity("Sigma")

    @property
    def r(self) -> sp.Expr:
        """The reflection amplitude (r̄ − Σ)/(1 + Σ), Eq. (33)."""
        return self._quantity("r")

    @property
    def t(self) -> sp.Expr:
        """The electric field just inside the surface, Eqs. (30) and (32)."""
        return self._quantity("t")

    @property
    def t_far(self) -> sp.Expr | None:
        """The transmitted field: beyond the excited region and referred back to the surface, or at a film's back.

        It is None for a limiting form that sees only the surface, and so are the changes of transmission.
        """
        return self._quantity("t_far")

    @property
    def dr_over_r(self) -> sp.Expr:
        """ΔE/E in reflection: the pumped `r` over the unpumped one, less 1."""
        return self._quantity("dr_over_r")

    @property
    def dt_over_t(self) -> sp.Expr | None:
        """ΔE/E in transmission: the pumped `t_far` over the unpumped one, less 1."""
        return self._quantity("dt_over_t")

    @property
    def reflectance_change(self) -> sp.Expr:
        """ΔR/R, the relative change of the reflected power."""
        return self._quantity("reflectance_change")

    @property
    def transmittance_change(self) -> sp.Expr | None:
        """ΔT/T, the relative change of the transmitted power."""
        return self._quantity("transmittance_change")

    @property
    def steps(self) -> "ShownSteps":
        """The derivation from Maxwell's equations, as a tuple of steps that print themselves.

        Examples
        --------
        >>> step = so.derive("exponential").steps[-1]
        >>> step.title, step.premise, step.checked
        ('Optical coefficients', False, True)
        """
        from symoptics._printing.shown_steps import shown

        return shown(self._steps, self._report.complete)

    def latex(
        self,
        quantity: str | None = None,
        *,
        layout: str | None = None,
        notation: str = "dimensionless",
        narrow: bool = False,
    ) -> str:
        r"""Write the whole derivation, or one quantity of it, in LaTeX that needs only amsmath.

        Parameters
        ----------
        quantity : str, optional
            A coefficient such as "Sigma", "r" or "dt_over_t", or a named quantity such as "nu".
        layout : {"formula", "expression", "fragment", "document"}, optional
            "formula", the default for a quantity, is its right side with the definitions and branches that it needs,
            for use in mathematical mode. "expression" is the right side alone. "fragment", the default for a whole
            derivation, has numbered and labelled equations. "document" is a file that compiles.
        notation : {"dimensionless", "laboratory"}
            "laboratory" writes Δσ_s, Z₀, Λ and F/F_sat in place of `deps`, `kappa` and `f_sat`.
        narrow : bool
            Break the lines for a journal with two columns.

        Returns
        -------
        str

        Examples
        --------
        >>> print(so.derive("exponential").latex("nu", layout="expression", notation="laboratory"))
        2 i k_{0} \Lambda \eta
        """
        return self._report.latex(quantity, layout, notation, narrow)

    def __str__(self) -> str:
        return self._report.text()

    def _repr_markdown_(self) -> str:
        return self._report.markdown()
