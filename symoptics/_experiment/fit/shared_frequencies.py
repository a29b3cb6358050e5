"""The frequencies that the spectra of a fluence series share, although their grids differ a little."""

import numpy as np

from symoptics._experiment.inversion.newton_path import Array

OF_FREQUENCY, OF_SPACING = 1e-3, 1e-2


def shared_frequencies(frequency: Array, fluence: Array) -> Array:
    """For each row, the middle of its group of nearly equal frequencies.

    The sorted rows are cut at their widest gap until each group is narrow, against both its frequency and its distance
    from the next group, and holds no two frequencies of one fluence.
    """
    order = np.argsort(frequency)[: np.isfinite(frequency).sum()]
    values, shared = frequency[order], frequency.copy()
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    groups = [(0, len(values))] if len(values) else []
    while groups:
        start, stop = groups.pop()
        rows, width = order[start:stop], values[stop - 1] - values[start]
        narrow = width <= min(OF_FREQUENCY * values[start], OF_SPACING * min(gaps[start], gaps[stop]))
        if not width or (narrow and _one_each(frequency[rows], np.nan_to_num(fluence[rows]))):
            shared[rows] = values[start] + width / 2
        else:
            cut = start + 1 + int(gaps[start + 1 : stop].argmax())
            groups += [(start, cut), (cut, stop)]
    return shared


def _one_each(frequency: Array, fluence: Array) -> bool:
    return len(set(zip(frequency, fluence, strict=True))) == len(set(fluence))


def near_miss(frequency: Array, fluence: Array) -> str:
    """For a message: the closest two frequencies of different fluences, if they are within a tenth of each other."""
    order = np.argsort(frequency)
    frequency, gaps = frequency[order], np.diff(np.log(frequency[order]))
    gaps[(gaps == 0) | (np.diff(fluence[order]) == 0)] = np.inf
    if not (gaps < 0.1).any():
        return ""
    low, high = frequency[gaps.argmin() :][:2]
    return f"; {low:.10g} and {high:.10g} THz nearly match, but were not merged: put the spectra on one grid"
