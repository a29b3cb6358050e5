"""The shape, the probe's intensity and its absorption against depth."""

import math

import numpy as np
from matplotlib.figure import Figure

from symoptics._experiment.lab.sweep import Sweep
from symoptics._experiment.plots.coefficient_sweep import curve_names, title
from symoptics._printing.tables import Table

_PANELS = {"shape": "shape", "intensity": r"$|E|^2/|E_\mathrm{in}|^2$", "absorption": "absorption (1/nm)"}


def draw_fields(table: Table, sweep: Sweep) -> Figure:
    """A curve for each point of the sweep."""
    count = math.prod(sweep.shape)
    names = curve_names(sweep.axes, count, 1)
    columns = {column.name: column.values.reshape(count, -1).T for column in table.columns}
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    axes = figure.subplots(1, len(_PANELS), sharex=True)
    for axis, (name, label) in zip(axes, _PANELS.items(), strict=True):
        is_complex = np.iscomplexobj(columns[name])
        axis.plot(columns["depth"], abs(columns[name]) if is_complex else columns[name])
        axis.locator_params(axis="x", nbins=5)
        axis.axhline(0, color="0.8", linewidth=0.8, zorder=0)
        axis.set(xlabel="depth (nm)", ylabel=f"|{label}|" if is_complex else label)
    if count > 1:
        figure.legend(axes[0].lines[:count], names, loc="outside lower center", ncols=min(count, 4), frameon=False)
    figure.suptitle(title(table))
    return figure
