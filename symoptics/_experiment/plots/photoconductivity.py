"""The surface photoconductivity under each model, beside Tinkham's result."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from symoptics._experiment.inversion.compare_profiles import Comparison
from symoptics._printing.figures import literal

MAX_FLUENCES = 6
_LABELS = (
    r"Re $\Delta\sigma_s$ (S/cm)",
    r"Im $\Delta\sigma_s$ (S/cm)",
    r"$|\Delta\sigma_s|$ over that of the first model",
)
_TINKHAM: dict[str, Any] = {"color": "0.3", "linestyle": "--", "linewidth": 1}
_FLAGGED: dict[str, Any] = {"color": "black", "marker": "x", "linestyle": "", "markersize": 5}
_SPREAD: dict[str, Any] = {"color": "0.9", "linewidth": 0}


def draw_inversion(comparison: Comparison) -> Figure:
    """One row of panels a fluence. Of many fluences, an even selection is drawn."""
    measurement = comparison.measurement
    fluence = np.zeros(len(measurement.ratio)) if measurement.fluence is None else np.nan_to_num(measurement.fluence)
    levels = np.unique(fluence)
    shown = levels[np.linspace(0, len(levels) - 1, min(len(levels), MAX_FLUENCES)).round().astype(int)]
    if measurement.delay is not None and len(np.unique(measurement.delay)) > 1:
        return _draw_maps(comparison, fluence, shown)
    figure = Figure(figsize=(12, 1.4 + 2.8 * len(shown)), layout="constrained")
    grid = figure.subplots(len(shown), 3, sharex=True, squeeze=False)
    for level, axes in zip(shown, grid, strict=True):
        for series in measurement._series:
            if (here := np.flatnonzero(fluence[series] == level)).size:
                _draw_spectrum(axes, comparison, series.start + here)
        for axis, label in zip(axes, _LABELS, strict=True):
            axis.set_ylabel(label)
        if measurement.fluence is not None:
            axes[0].set_title(f"{level:g} mJ/cm²", loc="left")
    for axis in grid[-1]:
        axis.set_xlabel("frequency (THz)")
    labels = (literal(textwrap.shorten(label, 70)) for label in comparison.labels)
    entries: list[tuple[Any, str]] = [(Line2D([], [], color=f"C{i}"), label) for i, label in enumerate(labels)]
    entries.append((Line2D([], [], **_TINKHAM), "Tinkham"))
    if len(comparison.inversions) > 1:
        entries.append((Patch(**_SPREAD), "spread of the models"))
    if any(any(inversion.flags) for inversion in comparison.inversions):
        entries.append((Line2D([], [], **_FLAGGED), "flagged"))
    figure.legend(*zip(*entries, strict=True), loc="outside lower center", ncols=min(len(entries), 3), frameon=False)
    if len(shown) < len(levels):
        figure.suptitle(f"{len(shown)} of the {len(levels)} fluences")
    return figure


def _draw_maps(comparison: Comparison, fluence: np.ndarray, shown: np.ndarray) -> Figure:
    """The first model's result over frequency and delay."""
    measurement, first = comparison.measurement, comparison.inversions[0]
    assert measurement.delay is not None
    figure = Figure(figsize=(10, 0.8 + 3.2 * len(shown)), layout="constrained")
    for level, axes in zip(shown, figure.subplots(len(shown), 2, sharex=True, sharey=True, squeeze=False), strict=True):
        rows = (fluence == level) & np.isfinite(measurement.frequency + measurement.delay)
        frequencies, across = np.unique(measurement.frequency[rows], return_inverse=True)
        delays, up = np.unique(measurement.delay[rows], return_inverse=True)
        flagged = rows & (first.flags != "")
        for axis, part, label in zip(axes, (np.real, np.imag), _LABELS, strict=False):
            values = part(np.where(np.isfinite(first.delta_sigma), first.delta_sigma, complex(np.nan, np.nan)))[rows]
            reach = np.nanmax(abs(values), initial=0) or 1
            colours: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
            if len(frequencies) * len(delays) > 2 * rows.sum():  # each delay has frequencies of its own
                drawn: Any = axis.scatter(frequencies[across], delays[up], c=values, marker="s", **colours)
            else:
                grid = np.full((len(delays), len(frequencies)), np.nan)
                grid[up, across] = values
                drawn = axis.pcolormesh(frequencies, delays, grid, shading="nearest", **colours)
            axis.plot(measurement.frequency[flagged], measurement.delay[flagged], **_FLAGGED | {"markersize": 2})
            axis.set(xlabel="frequency (THz)", ylabel="delay (ps)")
            figure.colorbar(drawn, label=label)
        if measurement.fluence is not None:
            axes[0].set_title(f"{level:g} mJ/cm²", loc="left")
    marks = "; crosses mark flagged points" if any(first.flags) else ""
    figure.suptitle(literal(textwrap.shorten(comparison.labels[0], 70)) + marks)
    return figure


def _draw_spectrum(axes: Sequence[Axes], comparison: Comparison, rows: np.ndarray) -> None:
    frequency, first = comparison.measurement.frequency[rows], comparison.inversions[0]

    def parts(values: np.ndarray) -> np.ndarray:
        found = np.array([values.real, values.imag, comparison.relative_size(values)])[:, rows]
        return np.where(np.isfinite(values[rows]) & np.isfinite(found), found, np.nan)

    curves = np.array([parts(inversion.delta_sigma) for inversion in comparison.inversions])
    for panel, (axis, film) in enumerate(zip(axes, parts(first.delta_sigma_tinkham), strict=True)):
        axis.fill_between(frequency, curves[:, panel].min(axis=0), curves[:, panel].max(axis=0), **_SPREAD)
        axis.plot(frequency, film, **_TINKHAM)
        for i, (inversion, curve) in enumerate(zip(comparison.inversions, curves[:, panel], strict=True)):
            bars = None if panel == 2 or first.deps_uncertainty is None else inversion.delta_sigma_uncertainty[rows]
            marker = "." if len(rows) < 60 else ""
            axis.errorbar(frequency, curve, bars, color=f"C{i}", marker=marker, elinewidth=0.7)
            flagged = inversion.flags[rows] != ""
            axis.plot(frequency[flagged], curve[flagged], zorder=5, **_FLAGGED)
