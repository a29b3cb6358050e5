"""A fluence series with its fit, the residuals and the photosusceptibility."""

import textwrap

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from symoptics._experiment.data.measurement import Measurement
from symoptics._experiment.fit.fluence_series import Fit
from symoptics._experiment.fit.summary import findings
from symoptics._printing.figures import literal

_MAX_TICKS = 12


def draw_fit(profile: str, measurement: Measurement, result: Fit) -> Figure:
    """Real parts on the left and imaginary parts on the right, with one colour a fluence."""
    assert measurement.fluence is not None
    used = np.isfinite(result.ratio)
    levels, level_of = np.unique(measurement.fluence[used], return_inverse=True)
    frequency, data, model = measurement.frequency[used], measurement.ratio[used] - 1, result.ratio[used] - 1
    weighted = measurement.uncertainty is not None
    residuals = (data - model) / (1 if measurement.uncertainty is None else measurement.uncertainty[used])
    colours = ScalarMappable(
        BoundaryNorm(np.arange(len(levels) + 1), len(levels)), colormaps["viridis"].resampled(len(levels))
    )
    figure = Figure(figsize=(11, 8.5), layout="constrained")
    grid = figure.subplots(3, 2, sharex=True, height_ratios=(3, 1.3, 2))
    change = rf"$\Delta {measurement.measured}/{measurement.measured}$"
    for (top, middle, bottom), part, word in zip(grid.T, (np.real, np.imag), ("Re", "Im"), strict=True):
        for level in range(len(levels)):
            rows = np.flatnonzero(level_of == level)
            rows = rows[np.argsort(frequency[rows])]
            top.plot(frequency[rows], part(model[rows]), color=colours.cmap(level), linewidth=1)
        for axis, values in ((top, data), (middle, residuals)):
            axis.scatter(frequency, part(values), 10, colours.cmap(level_of), zorder=3)
        middle.axhline(0, color="0.5", linewidth=0.8)
        bottom.errorbar(
            result.frequency, part(result.chi_F), part(result.chi_F_stderr), color="black", marker=".", linewidth=1
        )
        top.set_ylabel(f"{word} {change}: data (points) and fit (lines)")
        middle.set_ylabel("residual / uncertainty" if weighted else "residual")
        bottom.set(xlabel="frequency (THz)", ylabel=rf"{word} $\chi_F$ ((S/cm)/(mJ/cm²))")
    ticks = np.arange(0, len(levels), -(-len(levels) // _MAX_TICKS))
    bar = figure.colorbar(colours, ax=grid[:2], label="fluence (mJ/cm²)")
    bar.set_ticks(list(ticks + 0.5), labels=[f"{level:g}" for level in levels[ticks]])
    bar.minorticks_off()
    found = "; ".join(f"{name} = {text}" for name, text in findings(result).items())
    title = f"{textwrap.shorten(profile, 80)}\n{found.replace('+/-', '±')}"
    figure.suptitle(literal(title), fontsize="medium")
    return figure
