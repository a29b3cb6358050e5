"""A path of integration that passes each lossless zero of ε on the side that a small loss would leave free."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symoptics._numerics.formulas.legendre_panels import Array

_CELLS = 16
_LOSSLESS = 1e-6


class Deformation(NamedTuple):
    """A triangle in the plane of complex depth, as high as it is wide on each side."""

    centre: float
    height: float

    @property
    def corners(self) -> Array:
        return self.centre + self.height * np.array([-1, 0, 1])

    def overlaps(self, other: "Deformation") -> bool:
        return abs(self.centre - other.centre) < abs(self.height) + abs(other.height)

    def offset(self, depths: Array) -> Array:
        return np.sign(self.height) * np.fmax(abs(self.height) - np.abs(depths - self.centre), 0)


def crossings(permittivity: Callable[[Array], Array], edges: Array) -> Array:
    """The ends of each small cell in which ε passes through zero with next to no loss, at any of the points."""
    grid = np.append(np.linspace(edges[:-1], edges[1:], _CELLS, endpoint=False).T, edges[-1])
    values = permittivity(grid[:, None])
    crosses = (values.real[1:] > 0) != (values.real[:-1] > 0)
    lossless = np.abs(values.imag[1:]) <= _LOSSLESS * np.abs(np.diff(values.real, axis=0))
    cells = np.flatnonzero((crosses & lossless).any(axis=1))
    return np.stack([grid[cells], grid[cells + 1]], axis=1)


def deformations(permittivity: Callable[[Array], Array], cells: Array) -> list[Deformation]:
    """For one point."""
    low, high = cells.T
    rising = permittivity(high).real > 0
    for _ in range(50):
        middle = (low + high) / 2
        past = (permittivity(middle).real > 0) == rising
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    gaps = np.diff([0, *low, np.inf])
    sizes = np.min([cells[:, 1] - cells[:, 0], gaps[:-1], gaps[1:]], axis=0) / 8
    sides = np.where(rising == (permittivity(low).imag >= 0), 1, -1)
    return [Deformation(*pair) for pair in zip(low, sides * sizes, strict=True)]
