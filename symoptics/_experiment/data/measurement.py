"""A measured spectrum or fluence series, with what is known of the sample."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Measurement:
    """One entry a row, ordered by fluence and frequency, with the time factor exp(−iωt)."""

    frequency: NDArray[Any]
    """In THz."""
    fluence: NDArray[Any] | None
    """In mJ/cm², if the file gives it."""
    measured: str
    """Either "r" or "t"."""
    ratio: NDArray[Any]
    """Pumped over unpumped: of r, or of t_far."""
    uncertainty: NDArray[Any] | None
    """The standard deviation of each part of the ratio."""
    inputs: dict[str, Any] = field(repr=False)
    """`kappa`, `eps`, `n1` and `beta`, for `evaluate`."""
    _record: dict[str, str] = field(repr=False)
    _series: list[slice] = field(repr=False)
    _sigma: NDArray[Any] | None = field(repr=False)
    _polarization: str | None = field(repr=False)
    """If the file states it."""
