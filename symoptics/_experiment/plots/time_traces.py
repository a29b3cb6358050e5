"""The traces with their window, their spectra, and the ratio."""

import numpy as np
from matplotlib.figure import Figure

from symoptics._experiment.traces.ratio import Transformed


def draw_traces(result: Transformed) -> Figure:
    """Of a map, the delay with the largest signal."""
    columns = {column.name: column.values for column in result.table.columns}
    name, count = result.table.columns[1].name, result.pumped.fields.shape[1]
    columns = {key: values.reshape(count, -1) for key, values in columns.items()}
    shown = int(np.argmax(np.nansum(abs(columns[name] - 1), axis=1)))
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    traces, spectra, ratio = figure.subplots(1, 3)
    labels = ("reference", "difference" if result.difference else "pumped")
    frequency = columns["frequency"][shown]
    for trace, spectrum, label in zip((result.reference, result.pumped), result.spectra, labels, strict=True):
        column = min(shown, trace.fields.shape[1] - 1)
        (line,) = traces.plot(trace.time, trace.fields[:, column], label=label, linewidth=1)
        spectra.semilogy(result.grid, abs(spectrum.values[:, column]), linewidth=1)
        spectra.plot(result.grid, np.sqrt(2) * spectrum.noise[:, column], ":", color=line.get_color())
    time = np.linspace(result.window.start, result.window.stop, 400)
    traces.plot(time, abs(result.reference.fields).max() * result.window(time), "--", color="0.4", label="window")
    traces.set(xlabel="time (ps)", ylabel="field")
    traces.legend(frameon=False, loc="lower right")
    spectra.axvspan(frequency.min(), frequency.max(), color="0.92", zorder=0)
    peak = abs(result.spectra[0].values).max()
    spectra.set(xlabel="frequency (THz)", ylabel="amplitude (dotted: noise; grey: band)", ylim=(1e-6 * peak, 3 * peak))
    spectra.set_xlim(0, min(result.grid[-1], 2 * frequency.max()))
    bars = columns["uncertainty"][shown] if "uncertainty" in columns else None
    for part, label in ((np.real, "Re"), (np.imag, "Im")):
        ratio.errorbar(frequency, part(columns[name][shown] - 1), bars, marker=".", linewidth=1, label=label)
    ratio.set(xlabel="frequency (THz)", ylabel=r"$\Delta E/E$")
    ratio.legend(frameon=False)
    if "delay" in columns:
        figure.suptitle(f"delay {columns['delay'][shown, 0]:g} ps, the strongest of {count}")
    return figure
