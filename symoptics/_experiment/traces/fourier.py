"""The spectrum of a trace, E(ν) = ∫ w(t) E(t) exp(+2πiνt) dt, which belongs to the time factor exp(−iωt).

The sum runs over each trace's own times, with one window w(t) for all, so nothing is interpolated. The noise is taken
as white, and is read from the top quarter of the spectrum, where a pulse that is sampled finely enough has nothing.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError
from symoptics._experiment.traces.trace import Trace

Array = NDArray[Any]
MAX_PRODUCT = 200_000_000  # of times and frequencies
_TAPER = 0.1  # of the window, at each end
_PULSE = 0.02  # of the peak
_ECHO = 0.05  # of the peak; the back face of quartz returns 0.11
_MOST_PEAKS = 50  # that are tried as an echo
_FEWEST = 8  # numbers from which a level is judged
_BLOCK = 1_000_000


@dataclass(frozen=True)
class Window:
    """Tukey's: 1 in the middle, and half a cosine at each end. Times are in ps."""

    start: float
    stop: float
    rise: float
    fall: float

    def __call__(self, time: Array) -> Array:
        edge = np.minimum((time - self.start) / self.rise, (self.stop - time) / self.fall)
        return np.sin(np.pi / 2 * np.clip(edge, 0, 1)) ** 2

    def __str__(self) -> str:
        return f"{self.start + 0:.6g}:{self.stop:.6g} ps, with cosine edges of {self.rise:.3g} and {self.fall:.3g} ps"


class Spectrum(NamedTuple):
    values: Array
    """A row for each frequency, and a column for each delay."""
    noise: Array
    """The standard deviation of each part; NaN where it is not known."""


def window_around(reference: Trace, start: float, stop: float) -> Window:
    """An edge is shortened to keep clear of the pulse, where there is room."""
    time = reference.time[pulse(reference).any(axis=1)]
    time, longest = time[(start < time) & (time < stop)], _TAPER * (stop - start)
    room = np.array([time[0] - start, stop - time[-1]]) / 2 if time.size else np.full(2, longest)
    return Window(start, stop, *np.clip(room, longest / 4, longest))


def _size(trace: Trace) -> Array:
    """Of the field, without its offset."""
    return abs(trace.fields - np.median(trace.fields, axis=0))


def pulse(trace: Trace) -> Array:
    """Where the field stands clear of the noise, and is not negligible."""
    size = _size(trace)
    return size > np.maximum(_PULSE * size.max(axis=0), 5 * np.nan_to_num(noise_level(trace)))


def echo(trace: Trace) -> tuple[float, float] | None:
    """The times of the pulse, and of the strongest later one that has a quiet stretch before it."""
    size = _size(trace).max(axis=1)
    first = int(size.argmax())
    peaks = np.flatnonzero((size >= np.roll(size, 1)) & (size >= np.roll(size, -1)) & pulse(trace).any(axis=1))
    peaks = peaks[(peaks > first) & (size[peaks] > _ECHO * size[first])]
    for later in peaks[np.argsort(-size[peaks])][:_MOST_PEAKS]:
        third = (later - first) // 3
        if third >= _FEWEST / 2 and 3 * size[first + third : later - third].max() < size[later]:
            return trace.time[first], trace.time[later]
    return None


def share(trace: Trace, weights: Array) -> float:
    """The largest field of the pulse, times these weights, over its peak; 0 if that is negligible."""
    size = _size(trace)
    found = (size * pulse(trace) * weights[:, None]).max() / (size.max() or 1)
    return float(found) if found > _PULSE else 0.0


def noise_level(trace: Trace) -> Array:
    """The standard deviation of one sample. NaN if the top of the spectrum is no flat floor, or is mere rounding."""
    taper = np.hanning(len(trace.time))[:, None]
    top = abs(np.fft.rfft(taper * (trace.fields - trace.fields.mean(axis=0)), axis=0)) ** 2 / np.sum(taper**2)
    top = top[3 * len(top) // 4 :]
    if len(top) < _FEWEST:
        return np.full(top.shape[1], np.nan)
    level, (lower, upper) = np.sqrt(top.mean(axis=0)), (half.mean(axis=0) for half in np.array_split(top, 2))
    return np.where((lower < 30 * upper) & (level > 1e-8 * abs(trace.fields).max()), level, np.nan)


def transform(trace: Trace, window: Window, frequency: Array, quiet_until: float) -> Spectrum:
    """Frequencies are in THz. An offset that the trace shows before `quiet_until` is subtracted."""
    if len(trace.time) * len(frequency) > MAX_PRODUCT:
        raise InputError(f"{len(trace.time)} times by {len(frequency)} frequencies pass the limit of {MAX_PRODUCT:,}")
    weights, sigma = window(trace.time) * np.gradient(trace.time), noise_level(trace)
    quiet = trace.time < quiet_until
    offset = _offset(trace.fields[quiet])
    columns = np.column_stack([trace.fields - offset, np.ones(len(weights)), quiet * 1.0]) * weights[:, None]
    blocks = np.array_split(frequency, 1 + len(frequency) * len(weights) // _BLOCK)
    sums = np.concatenate(
        [np.exp(2j * np.pi * np.outer(block, trace.time - window.start)) @ columns for block in blocks]
    )
    # The offset brings the noise of its own samples, which the sum holds too.
    whole, part = sums[:, -2:-1], sums[:, -1:]
    added = (abs(whole) ** 2 - 2 * (whole * part.conj()).real) / max(quiet.sum(), 1) * (offset != 0)
    return Spectrum(sums[:, :-2], sigma * np.sqrt((np.sum(weights**2) + added) / 2))


def _offset(before: Array) -> Array:
    """The level before the pulse, where it is steady and clearly not zero."""
    if len(before) < _FEWEST:
        return np.zeros(before.shape[1])
    level, (early, late) = before.mean(axis=0), (half.mean(axis=0) for half in np.array_split(before, 2))
    clear = (abs(level) > 3 * before.std(axis=0) / np.sqrt(len(before))) & (abs(level) > abs(late - early))
    return np.where(clear, level, 0)
