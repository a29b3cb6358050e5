"""`read_traces`: the pumped spectrum over the reference's."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.data.geometry import geometry_statements
from symoptics._experiment.files.sheet import MAX_ROWS, Line
from symoptics._experiment.lab.settings import KINDS, checked, single
from symoptics._experiment.parse_quantity import plain
from symoptics._experiment.traces import fourier
from symoptics._experiment.traces.fourier import Array, Spectrum, Window
from symoptics._experiment.traces.trace import MIN_SAMPLES, Trace, read_pair
from symoptics._printing.tables import Column, Table

CLEAR = 10  # times the noise
FAINTEST = 0.01  # of the peak; below it, what leaks through the window's edges is no longer small
_MOST_FREQUENCIES = 2000  # of the default band


class SpectrumTable(dict[str, Any]):
    """Columns by their headings. `settings` records the window, and what the files say of the geometry."""

    settings: dict[str, str]

    @property
    def _remarks(self) -> list[Line]:
        return list(enumerate((f"{name}: {value}" for name, value in self.settings.items()), 1))


@dataclass(frozen=True)
class Transformed:
    reference: Trace
    pumped: Trace
    """Or the change, if `difference`."""
    difference: bool
    window: Window
    grid: Array
    """The frequencies in THz that the window resolves."""
    spectra: tuple[Spectrum, Spectrum]
    """Of both traces, on the grid."""
    table: Table


def read_traces(
    reference: Any,
    pumped: Any = None,
    /,
    *,
    measured: str,
    difference: bool = False,
    time_unit: str | None = None,
    window: Any = None,
    frequency: Any = None,
    fluence: Any = None,
) -> SpectrumTable:
    """Turn time traces of the probe's field into a spectrum for `read_measurement`.

    Parameters
    ----------
    reference, pumped : path or (time, field)
        Each is a file of two columns, a map with a column for each delay, or two arrays. A dotTHz file holds both.
    measured : {"r", "t"}
        Whether the probe was reflected or transmitted.
    difference : bool
        The second trace is pumped less reference.
    time_unit : str, optional
        Such as "ps", if the files do not state it.
    window : str, optional
        Such as "2:11 ps", on the files' own time axis. By default, the times that both traces cover.
    frequency : str or pint.Quantity, optional
        By default, the band in which the reference stands above its noise.
    fluence : str or pint.Quantity, optional
        That of the pump. It becomes a column, so that a list of such tables is a fluence series.

    Returns
    -------
    dict
        Columns by heading: the frequency, the ratio with exp(−iωt), its uncertainty where the noise can be
        estimated, and the delay of a map. Its attribute `settings` records the window.

    Examples
    --------
    >>> time = np.linspace(-4, 4, 161)
    >>> pulse = time * np.exp(-(time / 0.3) ** 2)
    >>> table = so.read_traces((time, pulse), (time, 0.9 * pulse), measured="t", time_unit="ps", frequency="1, 2 THz")
    >>> table["t_ratio_re"].round(6)
    array([0.9, 0.9])
    """
    table = transformed(reference, pumped, measured, difference, time_unit, window, frequency, fluence).table
    result = SpectrumTable({name: np.array(values) for column in table.columns for name, values in column.parts()})
    result.settings = dict(table.settings)
    return result


def transformed(
    reference: Any,
    pumped: Any,
    measured: str,
    difference: bool,
    time_unit: str | None,
    span: Any,
    asked: Any,
    fluence: Any,
    spell: Callable[[str], str] = str,
) -> Transformed:
    if measured not in ("r", "t"):
        raise InputError(f"{spell('measured')} is r or t, not {quoted(measured)}")
    pair = read_pair(reference, pumped, time_unit, spell)
    delays = _delays(*pair)
    window = _window(pair, span, spell)
    inside = pair[0].time[fourier.pulse(pair[0]).any(axis=1)]
    quiet_until = (max(trace.time[0] for trace in pair) + inside[0]) / 2
    nyquist = min(0.5 / np.diff(trace.time).max() for trace in pair)
    spacing = 1 / (window.stop - window.start)
    grid = np.arange(1, nyquist / spacing)
    grid = spacing * grid[:: -(-len(grid) // _MOST_FREQUENCIES) or 1]
    on_grid = [fourier.transform(trace, window, grid, quiet_until) for trace in pair]
    floor = FAINTEST * abs(on_grid[0].values).max(axis=0)
    frequency = (
        _band(grid, _clear(on_grid[0], floor), pair[0], spell) if asked is None else _asked(asked, nyquist, spell)
    )
    if len(frequency) * (1 if delays is None else len(delays)) > MAX_ROWS:
        raise InputError(f"the frequencies and delays make more than the limit of {MAX_ROWS} rows")
    below, above = (fourier.transform(trace, window, frequency, quiet_until) for trace in pair)
    if faint := np.count_nonzero(~_clear(below, floor)):
        warn(f"at {faint} of {len(frequency)} frequencies the reference is faint, and the ratio is not to be trusted")
    with np.errstate(all="ignore"):
        quotient = above.values / below.values
        uncertainty = np.hypot(above.noise, np.nan_to_num(below.noise) * abs(quotient)) / abs(below.values)
    _warn_if_mistaken(quotient, difference, spell)
    columns = [Column("frequency", frequency[:, None], "THz"), Column(f"{measured}_ratio", quotient + bool(difference))]
    columns += [Column("uncertainty", uncertainty)] if np.isfinite(uncertainty).all() else []
    columns += [] if delays is None else [Column("delay", np.round(delays, 12), "ps")]
    if fluence is not None:
        level = single(spell("fluence"), checked(spell("fluence"), fluence, *KINDS["F"])) / units.MJ_PER_CM2
        columns.append(Column("fluence", units.as_typed([level]), "mJ/cm^2"))
    shape = (len(frequency), 1 if delays is None else len(delays))
    columns = [replace(column, values=np.broadcast_to(column.values, shape).T.ravel()) for column in columns]
    record = {
        "reference": pair[0].source.strip("'"),
        "pumped": pair[1].source.strip("'") + ", a difference" * difference,
    }
    record |= {"window": str(window), "time_convention": "physics"}
    said = (part for trace in pair for line in trace.remarks for part in geometry_statements(line))
    record |= {
        name if value else f"remark_{k}": value or name for k, (name, value) in enumerate(dict.fromkeys(said), 1)
    }
    return Transformed(*pair, difference, window, grid, (on_grid[0], on_grid[1]), Table(record, columns))


def _delays(reference: Trace, pumped: Trace) -> Array | None:
    """One reference may serve a whole map."""
    if reference.delays is None:
        delays = pumped.delays
    elif pumped.delays is None or len(pumped.delays) != len(reference.delays):
        counts = [trace.fields.shape[1] for trace in (reference, pumped)]
        raise InputError(f"{reference.source} has {counts[0]} delays, but {pumped.source} has {counts[1]}")
    elif (abs(reference.delays - pumped.delays) > 1e-6 * np.nanmax(abs(pumped.delays))).any():
        raise InputError(f"{reference.source} and {pumped.source} have different delays; give maps of one scan")
    else:
        delays = np.fmax(reference.delays, pumped.delays)
    if delays is not None and np.isnan(delays).any():
        raise InputError(
            f"{pumped.source}: column {np.isnan(delays).argmax() + 2} has no delay; complete the first row"
        )
    return delays


def _window(pair: tuple[Trace, Trace], span: Any, spell: Callable[[str], str]) -> Window:
    start, stop = max(trace.time[0] for trace in pair), min(trace.time[-1] for trace in pair)
    covered = f"{start:.6g} to {stop:.6g} ps"
    if any(np.count_nonzero((start <= trace.time) & (trace.time <= stop)) < MIN_SAMPLES for trace in pair):
        spans = " and ".join(f"{trace.time[0]:.6g} to {trace.time[-1]:.6g} ps" for trace in pair)
        raise InputError(f"the traces do not overlap: they cover {spans}; put them on one time axis")
    if not fourier.pulse(pair[0]).any(axis=0).all():
        raise InputError(f"{pair[0].source} shows no pulse above its noise")
    if span is not None:
        ends = checked(spell("window"), plain(span).replace(":", ", ") if isinstance(span, str) else span, units.TIME)
        if ends.shape != (2,) or np.iscomplexobj(ends) or not ends[0] < ends[1]:
            raise InputError(f"{spell('window')} is START:STOP and a unit, such as '2:11 ps', not {quoted(span)}")
        wanted, step = ends / units.PS, np.diff(pair[0].time).max()
        start, stop = max(start, wanted[0]), min(stop, wanted[1])
        if stop - start < MIN_SAMPLES * step:
            raise InputError(f"{spell('window')} must span {MIN_SAMPLES} samples of the traces, which share {covered}")
        if wanted[0] < start - step or wanted[1] > stop + step:
            warn(f"the window is shortened, since the traces share only {covered}")
    window = fourier.window_around(pair[0], float(start), float(stop))
    _warn_of_window(pair, window, spell)
    return window


def _warn_of_window(pair: tuple[Trace, Trace], window: Window, spell: Callable[[str], str]) -> None:
    """It should hold all of the pulse, and none of an echo."""
    times = fourier.echo(pair[0])
    between = np.inf if times is None else sum(times) / 2
    if cut := max(fourier.share(trace, (1 - window(trace.time)) * (trace.time < between)) for trace in pair):
        warn(f"the window cuts the pulse where it has {cut:.0%} of its peak; unless that is an echo, widen it")
    if times and (kept := fourier.share(pair[0], window(pair[0].time) * (pair[0].time >= between))):
        warn(
            f"the window holds a second pulse at {times[1]:.4g} ps, with {kept:.0%} of the peak; if it is the echo of "
            f"a substrate that the model will lack, end {spell('window')} before it"
        )


def _clear(reference: Spectrum, floor: Array) -> Array:
    return (abs(reference.values) > np.fmax(CLEAR * reference.noise, floor)).all(axis=1)


def _band(grid: Array, clear: Array, reference: Trace, spell: Callable[[str], str]) -> Array:
    if not clear.any():
        raise InputError(f"{reference.source} stands above its noise at no frequency; choose {spell('frequency')}")
    return np.round(grid[clear], 9)


def _asked(asked: Any, nyquist: float, spell: Callable[[str], str]) -> Array:
    frequency = np.ravel(checked(spell("frequency"), asked, *KINDS["frequency"])) / units.THZ
    if not (frequency <= nyquist).all():
        raise InputError(f"the time step resolves frequencies up to {nyquist:.4g} THz, not {frequency.max():.4g} THz")
    return units.as_typed(frequency)


def _warn_if_mistaken(quotient: Array, difference: bool, spell: Callable[[str], str]) -> None:
    if difference and np.nanmedian(abs(quotient - 1)) < 0.3:
        warn(f"the second trace is much like the reference; if it is the pumped field, leave out {spell('difference')}")
    if not difference and np.nanmax(np.nanmedian(abs(quotient), axis=0)) < 0.1:
        warn(
            f"the second trace is far weaker than the reference; if it is their difference, give {spell('difference')}"
        )
