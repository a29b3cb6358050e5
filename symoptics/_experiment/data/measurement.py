"""A measured spectrum, or a series of them, with what is known of the sample."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Measurement:
    """What `read_measurement` returns, and `Derivation.invert` and `fit` take.

    Each array has one entry a row. The rows are ordered by delay, fluence and frequency, and have the time factor
    exp(−iωt), whatever the file had.

    Attributes
    ----------
    frequency : ndarray
        The probe's frequency, in THz.
    fluence : ndarray or None
        The pump fluence in mJ/cm², if the file gives it.
    delay : ndarray or None
        The pump-probe delay in ps, if the file gives it.
    measured : {"r", "t"}
        Reflection or transmission.
    ratio : ndarray
        Pumped over unpumped: of r, or of t_far.
    uncertainty : ndarray or None
        The standard deviation of each part of the ratio.
    inputs : dict
        The keywords for `evaluate` that describe the unexcited sample: `kappa`, `eps`, `n1`, `beta` and any layers.

    Examples
    --------
    >>> table = {"frequency (GHz)": [900, 600], "Re(dT/T) (%)": [-2, -3], "Im(dT/T) (%)": [-1, -1]}
    >>> measurement = so.read_measurement(table, pump_depth="1 um", index=3.6)
    >>> measurement.measured, measurement.frequency, measurement.ratio
    ('t', array([0.6, 0.9]), array([0.97-0.01j, 0.98-0.01j]))
    """

    frequency: NDArray[Any]
    fluence: NDArray[Any] | None
    measured: str
    ratio: NDArray[Any]
    uncertainty: NDArray[Any] | None
    inputs: dict[str, Any] = field(repr=False)
    _record: dict[str, str] = field(repr=False)
    """The settings as text, for the head of an output."""
    _series: list[slice] = field(repr=False)
    """The rows of each spectrum: one delay, one fluence, one scan."""
    _sigma: NDArray[Any] | None = field(repr=False)
    """The equilibrium conductivity, if it came from the file's columns."""
    _polarization: str | None = field(repr=False)
    """If the file states it."""
    # These have defaults, which a pickle that lacks them falls back on.
    delay: NDArray[Any] | None = None
    _phase: NDArray[Any] | None = field(default=None, repr=False)
    """The phase of the ratio in radians, with its whole turns, if the file has it as a column."""
