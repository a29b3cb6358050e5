"""`read_measurement`: from a file and the settings of the sample to a measurement."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, unknown
from symoptics._base.warning import warn
from symoptics._experiment.data.geometry import stated_geometry, warn_of_unused
from symoptics._experiment.data.measurement import Measurement
from symoptics._experiment.files.any_file import read_sheet
from symoptics._experiment.files.columns import has, measurement_in, quantities
from symoptics._experiment.files.sheet import Sheet, joined, sheet_of_columns
from symoptics._experiment.lab.settings import KINDS, WHOLE_MEDIA, Settings, single
from symoptics._experiment.lab.stack import STACK, stack_record
from symoptics._experiment.lab.to_dimensionless import engine_inputs
from symoptics._experiment.units import MJ_PER_CM2, PS, THZ, as_typed

TIME_CONVENTIONS = ("physics", "engineering", "engineering-ratio")

Source = str | os.PathLike[str] | Mapping[str, Any]


def read_measurement(
    source: Source | Sequence[Source],
    /,
    *,
    pump_depth: Any = None,
    angle: Any = None,
    n1: Any = None,
    index: Any = None,
    eps: Any = None,
    sigma: Any = None,
    eps_background: Any = None,
    material: str | os.PathLike[str] | None = None,
    thickness: Any = None,
    substrate: Any = None,
    above: Any = None,
    below: Any = None,
    columns: str | Sequence[str] | None = None,
    measured: str | None = None,
    time_convention: str = "physics",
) -> Measurement:
    """Read a spectrum, a fluence series or a map of delays, for `Derivation.invert` and `fit`.

    Parameters
    ----------
    source : path, mapping or list
        A text, .xlsx, .mat or .npz file; or a mapping from headings to arrays, such as a DataFrame or the result of
        `read_traces`. A list of them is read as one table.
    pump_depth, angle, n1, index, eps, sigma, eps_background, material, thickness, substrate, above, below
        The sample, as in `from_lab`. What the file states of the geometry need not be given.
    columns : str or list of str, optional
        The headings, for a file that has none.
    measured : {"r", "t"}, optional
        Which to use, if the file has both or does not say.
    time_convention : {"physics", "engineering", "engineering-ratio"}
        The file has exp(−iωt); or exp(+iωt); or exp(+iωt) in its ratio, but not in its equilibrium columns.

    Returns
    -------
    Measurement

    Examples
    --------
    >>> table = {"frequency (THz)": [1, 2], "-dT/T (%)": [2 + 1j, 1 + 1j]}
    >>> so.read_measurement(table, pump_depth="1 um", index=3.6).ratio
    array([0.98-0.01j, 0.99-0.01j])
    """
    sample = {name: value for name, value in locals().items() if name in (*KINDS, *STACK, "material")}
    return load(source, sample, columns, measured, time_convention)


def load(
    source: Any,
    sample: Mapping[str, Any],
    columns: str | Sequence[str] | None,
    measured: str | None,
    time_convention: str,
    spell: Callable[[str], str] = str,
) -> Measurement:
    if time_convention not in TIME_CONVENTIONS:
        raise unknown("time convention", time_convention, TIME_CONVENTIONS)
    if measured not in (None, "r", "t"):
        raise unknown("measurement", measured, ("r", "t"))
    settings = Settings(sample, spell)
    for name, value in settings.items():
        if name in KINDS:
            single(spell(name), value)
    sources = source if isinstance(source, list | tuple) and source else [source]
    sheet = joined([_sheet(each, columns) for each in sources])
    if len(sources) > 1 and not (has(sheet, "fluence") or has(sheet, "delay")):
        raise InputError(
            "several tables need a column of fluence or delay, such as `symoptics spectrum --fluence` adds"
        )
    (stem, measured), medium = measurement_in(sheet, measured), _medium_columns(sheet, settings)
    found = quantities(sheet, ["frequency", "fluence", "delay", "uncertainty", stem, *([medium] if medium else [])])
    stated = stated_geometry(sheet, settings, found["frequency"])
    warn_of_unused(sheet, {"fluence", "uncertainty"} - found.keys())
    order, series = _arranged(found["frequency"], [found[name] for name in ("fluence", "delay") if name in found])
    found = {name: values[order] for name, values in found.items()}
    # n and k are left alone: k is the positive extinction coefficient under both conventions.
    conjugated = {"physics": (), "engineering": (stem, "sigma", "eps"), "engineering-ratio": (stem,)}[time_convention]
    found |= {name: found[name].conj() for name in conjugated if name in found}
    if "phase" in found and conjugated:
        found["phase"] = -found["phase"]
    settings["frequency"] = np.where(found["frequency"] > 0, found["frequency"], np.nan)
    if medium:
        settings[medium] = found[medium]
    for name in stated.keys() - {"polarization"}:
        value = stated[name][0]
        settings[name] = np.broadcast_to(value, order.shape)[order] if name in KINDS else value
    inputs = engine_inputs(settings, None, {})
    if "thickness" in settings and not {"substrate", "substrate_material", "below"} & settings.keys():
        warn(f"the film is taken as free-standing; give {spell('substrate')}, or set it to 1 if there is none")
    if others := set(_said(sheet, "time_convention")) & set(TIME_CONVENTIONS) - {time_convention}:
        warn(f"{sheet.source} states the time convention {min(others)}, but is read as {time_convention}")
    inputs["eps"] = np.broadcast_to(inputs["eps"], order.shape)
    files = [Path(each).name for each in sources if not hasattr(each, "items")]
    record = {"file": ", ".join(files)} if files else {}
    record |= {
        "measurement": stem.replace("e_", f"{measured}_").replace("over_e", f"over_{measured}"),
        "time_convention": time_convention,
    }
    record |= {} if columns is None else {"columns": columns if isinstance(columns, str) else ", ".join(columns)}
    record |= {"equilibrium_columns": "n, k" if medium == "index" else medium} if medium else {}
    record |= {name: str(value) for name, value in sample.items() if value is not None and name in settings}
    record |= stack_record(sample)
    record |= {name.removesuffix("_material"): text for name, (_, text) in stated.items() if name != "polarization"}
    record |= {"window": "; ".join(windows)} if (windows := _said(sheet, "window")) else {}
    return Measurement(
        as_typed(found["frequency"] / THZ),
        as_typed(found["fluence"] / MJ_PER_CM2) if "fluence" in found else None,
        measured,
        found[stem] + stem.startswith("d"),
        found.get("uncertainty"),
        inputs,
        record,
        series,
        found.get("sigma"),
        stated["polarization"][0] if "polarization" in stated else None,
        as_typed(found["delay"] / PS) if "delay" in found else None,
        found.get("phase"),
    )


def _sheet(source: Any, columns: str | Sequence[str] | None) -> Sheet:
    if not hasattr(source, "items"):
        return read_sheet(source, columns)
    if columns is not None:
        raise InputError("columns is for files: the keys of a mapping are its headings")
    return sheet_of_columns(source, remarks=getattr(source, "_remarks", ()))


def _said(sheet: Sheet, name: str) -> list[str]:
    """The values in the lines of this name, as `symoptics spectrum` writes them."""
    lines = dict.fromkeys(line.strip() for _, line in sheet.remarks)
    return [line.removeprefix(f"{name}: ") for line in lines if line.startswith(f"{name}: ")]


def _medium_columns(sheet: Sheet, settings: Settings) -> str | None:
    """Which columns give the equilibrium medium. Options come first, and a background selects the conductivity."""
    present = [stem for stem in ("eps", "index", "sigma") if has(sheet, stem)]
    if option := settings.one_of(*WHOLE_MEDIA, "sigma"):
        if present:
            message = f"{settings.spell(option)} is used, and not the equilibrium columns of {sheet.source}"
            warn(message)
        return None
    # A column Sigma with no unit, as `symoptics evaluate` writes it, is not a conductivity.
    with_unit = any(item.unit for item in sheet.headings if str(item.name).startswith("sigma"))
    if "eps_background" in settings and present and not (present == ["sigma"] or with_unit):
        del settings["eps_background"]
        message = f"{settings.spell('eps_background')} is ignored: {sheet.source} gives the whole permittivity"
        warn(message)
    if not present:
        return None
    return "sigma" if "eps_background" in settings else present[0]


def _arranged(frequency: NDArray[Any], levels: list[NDArray[Any]]) -> tuple[NDArray[Any], list[slice]]:
    """The order of the rows, and the spectra in that order. Repeated scans stay as they are in the file."""
    keys = np.array([frequency, *map(np.nan_to_num, levels)])
    order = np.lexsort(keys)
    if (np.diff(keys[:, order]) == 0).all(axis=0).any():
        order = np.arange(len(order))
    steps = np.diff(keys[:, order])
    backwards = steps[0] * np.sign(np.nansum(np.sign(steps[0]))) < 0
    starts = np.flatnonzero(backwards | steps[1:].any(axis=0)) + 1
    edges = [0, *starts.tolist(), len(order)]
    return order, [slice(*edges[i : i + 2]) for i in range(len(edges) - 1)]
