"""The family of a wave equation, from the number and the kind of its singular points."""

from dataclasses import dataclass

import sympy as sp

from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.rational import RationalShape, y
from symoptics._model.symbols import shape_symbol, u, x


@dataclass(frozen=True)
class Census:
    """The singular points in y other than the origin, which is always a regular one."""

    poles: tuple[int, ...]
    """The order of each pole of the shape. Up to 2 it is a regular singular point."""
    zeros: int
    """How many zeros the permittivity has. They are regular singular points for p, and count as none for s."""
    growth: int
    """The power of y in the shape at infinity, which is a regular singular point unless that is positive."""

    @property
    def family(self) -> str:
        finite = len(self.poles) + self.zeros
        if max(self.poles, default=0) > 2 or self.growth > 2:
            return "series"
        if self.growth <= 0:
            return {1: "hypergeometric", 2: "heun"}.get(finite, "series")
        if finite == 0:
            return "bessel" if self.growth == 1 else "whittaker"
        return "confluent_heun" if finite == 1 else "series"


def census(shape: RationalShape, polarization: str) -> Census:
    poles = tuple(order for factor, order in shape.denominator for _ in range(sp.degree(factor, y)))
    top = sum(int(sp.degree(factor, y)) * count for factor, count in shape.numerator)
    return Census(poles, max(top, sum(poles)) if polarization == "p" else 0, top - sum(poles))


def family(profile: Profile, polarization: str) -> str:
    if profile.rational is not None:
        return census(profile.rational, polarization).family
    if profile.film and not profile.shape.has(u, shape_symbol) and not profile.shape.is_Piecewise:
        slope = profile.shape.diff(x)
        if slope == 0:
            return "elementary"
        if polarization == "s" and not slope.has(x):
            return "airy"
    return "numeric"
