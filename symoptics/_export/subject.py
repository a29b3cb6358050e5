"""What an export is made from: a kernel, the words that describe it, and cases with known results."""

from dataclasses import dataclass

import sympy as sp

from symoptics._numerics.kernel.build import Kernel

RESULTS = ("Sigma", "r", "t", "t_far")


@dataclass(frozen=True)
class Case:
    name: str
    inputs: dict[str, complex]
    """In the order of the function's arguments."""
    expected: tuple[complex, ...]
    """The first of RESULTS. The others must be NaN, so a case with none is one that must be refused."""
    tolerance: float
    film: bool = False

    @property
    def arguments(self) -> list[float | complex]:
        reals = ("kappa", "n1", "beta", *["thickness"] * self.film)
        return [value.real if name in reals else complex(value) for name, value in self.inputs.items()]

    @property
    def padded(self) -> list[complex]:
        return [*self.expected, *[0j] * (len(RESULTS) - len(self.expected))]


@dataclass(frozen=True)
class Subject:
    source: str
    """In the kernel language, with the entry points `prepare` and `solve`."""
    parameters: tuple[str, ...]
    polarization: str
    shape: str
    summary: str
    """What is solved, in a phrase."""
    method: str
    """A paragraph or more."""
    error: str
    """What the result `error` means."""
    has_t_far: bool
    statuses: dict[int, str]
    """Why a point may have no result."""
    command: tuple[str, ...]
    """The profile and the options of the command that exports it, but for the language and the name."""
    film: bool = False
    table: tuple[complex, ...] = ()
    """The start of the array `shape`, for a tabulated shape."""
    batch: Kernel | None = None
    """The same with the entry points of `evaluate`, if it is the exact solution."""
    formulas: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    """For a plain export, which has these in place of a kernel."""
