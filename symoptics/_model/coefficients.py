"""The optical coefficients, as every evaluator returns them."""

from dataclasses import dataclass
from typing import Any

FIELDS = ("Sigma", "r", "t", "t_far", "Phi")


@dataclass(slots=True, eq=False)
class Coefficients:
    """Optical coefficients: scalars, arrays of the inputs' broadcast shape, or mpmath numbers."""

    Sigma: Any
    """The perturbation parameter (Phi − Y₂)/(Y₁ + Y₂)."""
    r: Any
    """The reflection amplitude."""
    t: Any
    """The field just inside the surface, for a unit incident field."""
    t_far: Any
    """The amplitude beyond the excited region, referred back to the surface."""
    Phi: Any
    """The field ratio V/U at the surface."""
    error: Any
    """The estimated relative error of Sigma."""
