"""The reflection and transmission coefficients over a sweep."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from symoptics._base.errors import InputError
from symoptics._experiment.lab.sweep import Sweep
from symoptics._printing.figures import literal
from symoptics._printing.tables import Column, Table, readable

MAX_CURVES = 10
_PANELS = {"r": "$r$", "r_ratio": r"$r/\bar r$", "t_ratio": r"$t_\mathrm{far}/\bar t$", "Sigma": r"$\Sigma$"}


def draw_coefficients(table: Table, sweep: Sweep) -> Figure:
    """Against the first thing that varies, with a curve for each combination of the others."""
    count = math.prod(sweep.shape[1:])
    names = curve_names(sweep.axes[1:], count, math.prod(sweep.shape[:1]))
    columns = {column.name: column.values for column in table.columns}
    along = sweep.axes[0] if sweep.axes else table.columns[0]
    abscissa, label = along.values.reshape(count, -1)[0], along.heading().removeprefix("set_")
    if np.iscomplexobj(abscissa):
        part, word = (np.real, "Re") if np.ptp(abscissa.real) else (np.imag, "Im")
        abscissa, label = part(abscissa), f"{word} {label}"
    if along.name == "frequency" and not along.unit.lower().endswith("hz"):
        label = f"probe ({along.unit})"
    figure = Figure(figsize=(12, 5.6), layout="constrained")
    axes = figure.subplots(2, len(_PANELS), sharex=True)
    order = np.argsort(abscissa)
    for (top, bottom), (name, symbol) in zip(axes.T, _PANELS.items(), strict=True):
        for values in columns[name].reshape(count, -1)[:, order]:
            marker = "o" if len(values) < 15 else ""
            phase = np.angle(values)
            phase[np.isfinite(phase)] = np.unwrap(phase[np.isfinite(phase)])
            top.plot(abscissa[order], abs(values), marker=marker)
            bottom.plot(abscissa[order], np.degrees(phase), marker=marker)
        top.set_ylabel(f"|{symbol}|")
        bottom.set(xlabel=literal(label), ylabel=f"phase of {symbol} (deg)")
    if count > 1:
        figure.legend(axes[0, 0].lines, names, loc="outside lower center", ncols=min(count, 4))
    figure.suptitle(title(table))
    return figure


def title(table: Table) -> str:
    return literal(f"{textwrap.shorten(table.settings['profile'], 80)}, {table.settings['polarization']} polarization")


def curve_names(axes: Sequence[Column], count: int, rows: int) -> list[str]:
    """For so many curves, of so many rows each."""
    if count > MAX_CURVES:
        raise InputError(f"the plot would have {count} curves; the limit is {MAX_CURVES}")
    return [literal(", ".join(_value(axis, curve * rows) for axis in axes)) for curve in range(count)]


def _value(axis: Column, row: int) -> str:
    return f"{axis.name.removeprefix('set_')} = {readable(axis.values[row].item())} {axis.unit}".strip()
