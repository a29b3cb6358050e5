"""The probe's field against depth, and the power that it leaves there.

By Poynting's theorem, the share of the incident power that is absorbed per unit of x is κ Im ε |E|²/Y₁.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Fields:
    """The fields inside the sample, for an incident U of 1. Each is an array of the inputs' broadcast shape.

    Attributes
    ----------
    x
        The depth, in units of Λ.
    U, V
        The tangential fields: E and Z₀H for s polarization, and Z₀H and E for p.
    absorption
        The share of the incident power that is absorbed per unit of x.
    intensity
        |E|², with the part of E along the normal.
    """

    x: Any
    U: Any
    V: Any
    absorption: Any
    intensity: Any
