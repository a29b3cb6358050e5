"""From r or t_far to deps and the surface photoconductivity."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment.data.measurement import Measurement
from symoptics._experiment.inversion import flags
from symoptics._experiment.inversion.choice_of_root import choose, neighbours, neighbours_in, unwrapped
from symoptics._experiment.inversion.forward_model import Forward
from symoptics._experiment.inversion.newton_path import Array
from symoptics._experiment.inversion.time_convention import warn_if_conjugated
from symoptics._experiment.inversion.tinkham import tinkham
from symoptics._experiment.lab.settings import KINDS, checked
from symoptics._experiment.lab.surface_conductivity import surface, warn_if_buried
from symoptics._experiment.units import S_PER_CM, THZ, conductivity
from symoptics._model.inputs import as_array

_DATA = ("r", "t_far", "r_ratio", "t_ratio")
FLAGS = ("no_data", "not_converged", "ill_conditioned", "gain", "jump", "ambiguous")


@dataclass(frozen=True, eq=False)
class Inversion:
    """Scalars, or arrays of the inputs' broadcast shape. Uncertainties are the standard deviation of each part."""

    deps: Any
    """NaN where no root was found."""
    deps_uncertainty: Any
    """None if the data have no uncertainty."""
    delta_sigma: Any
    """The surface photoconductivity in S/cm, from deps·shape(0), or from deps alone for a buried layer.

    None if the frequency is not known.
    """
    delta_sigma_uncertainty: Any
    delta_sigma_tinkham: Any
    """What Tinkham's formula gives for a uniform film as thick as the film or else the pump depth, in S/cm."""
    residual: Any
    """The relative difference between the model and the data."""
    flags: Any
    """Text: empty, or any of no_data, not_converged, ill_conditioned, gain, jump and ambiguous, between spaces."""
    _note: str = field(default="", repr=False)


def invert(forward: Forward, measurement: Measurement | None, given: Mapping[str, Any]) -> Inversion:
    if measurement is None:
        result = _invert_keywords(forward, dict(given))
    else:
        result = invert_measurement(forward, measurement, given)
        first = {
            name: np.broadcast_to(value, result.deps.shape).flat[: len(measurement.ratio)]
            for name, value in given.items()
        }
        warn_if_conjugated(forward, measurement, first)
    warn_if_buried(result._note)
    if summary := flag_summary(result):
        warn(summary)
    return result


def flag_summary(result: Inversion) -> str:
    texts = np.ravel(result.flags).tolist()
    counts = {flag: sum(flag in text for text in texts) for flag in FLAGS}
    listed = ", ".join(f"{count} {flag}" for flag, count in counts.items() if count)
    return listed and f"{sum(map(bool, texts))} of {len(texts)} inverted points are flagged: {listed}"


def require_measurement(forward: Forward, measurement: object, parameters: Mapping[str, Any]) -> None:
    if not isinstance(measurement, Measurement):
        raise InputError(f"expected the result of read_measurement, not {quoted(measurement)}")
    # At normal incidence the ratios are the same for both.
    if measurement._polarization not in (None, forward.polarization) and np.any(measurement.inputs["beta"]):
        raise InputError(
            f"the data state {measurement._polarization} polarization, but the profile is solved for "
            f"{forward.polarization}; choose polarization {measurement._polarization}, or correct the file"
        )
    if forward.profile.film != ("thickness" in measurement.inputs) and "thickness" not in parameters:
        if forward.profile.film:
            raise InputError("the profile is solved for a film: give the measurement the film's thickness")
        raise InputError("the measurement is of a film: derive the profile with film=True")
    if forward.profile.has_own_length and "pump_depth" not in measurement._record:
        raise InputError(f"missing the pump depth, over which {quoted(forward.profile.name)} varies")
    for name in parameters.keys() - set(forward.profile.parameter_names):
        if name in (*measurement.inputs, *_DATA, "uncertainty", "frequency"):
            raise InputError(f"{name} comes from the measurement: give only shape parameters with it")


def invert_measurement(forward: Forward, measurement: Measurement, parameters: Mapping[str, Any]) -> Inversion:
    require_measurement(forward, measurement, parameters)
    data = {f"{measurement.measured}_ratio": measurement.ratio, "frequency": measurement.frequency * THZ}
    data |= {} if measurement.uncertainty is None else {"uncertainty": measurement.uncertainty}
    optional = {"phase": measurement._phase, "fluence": measurement.fluence}
    data |= {name: values for name, values in optional.items() if values is not None}
    return _solve(forward, {**measurement.inputs, **parameters}, data, measurement)


def _invert_keywords(forward: Forward, inputs: dict[str, Any]) -> Inversion:
    own = [name for name in (*_DATA, "uncertainty", "frequency") if name not in forward.profile.parameter_names]
    data = {name: value for name in own if (value := inputs.pop(name, None)) is not None}
    if len(data.keys() & _DATA) != 1:
        raise InputError(f"give exactly one of {', '.join(name for name in _DATA if name in own)}")
    if "frequency" in data:
        data["frequency"] = checked("frequency", data["frequency"], *KINDS["frequency"])
    return _solve(forward, inputs, {name: as_array(name, value) for name, value in data.items()}, None)


@np.errstate(all="ignore")
def _solve(
    forward: Forward, given: Mapping[str, Any], data: Mapping[str, Array], measurement: Measurement | None
) -> Inversion:
    shape, inputs = forward.flattened(given, data)
    data = {name: np.broadcast_to(value, shape).ravel() for name, value in data.items()}
    if "uncertainty" in data and (np.iscomplexobj(data["uncertainty"]) or (data["uncertainty"] < 0).any()):
        raise InputError("the uncertainty must be real and not negative")
    (kind,) = data.keys() & _DATA
    response = forward.response(inputs, kind[0])
    scale = response.unpumped if kind.endswith("ratio") else np.ones(response.size, complex)
    measured = data[kind] * scale
    if not shape and not np.isfinite(data[kind]).all():
        raise InputError(f"{kind} must be finite")
    spectra = list(_spectra(shape, None if measurement is None else measurement._series))
    if measurement is None:
        pairs = neighbours([rows for rows in spectra if abs(np.sign(np.diff(inputs["kappa"][rows].real)).mean()) == 1])
    else:
        offsets = np.arange(0, response.size, len(measurement.ratio))[:, None, None]
        pairs = np.hstack(list(neighbours_in(measurement) + offsets))
    winding = unwrapped(measured / response.unpumped, pairs, data.get("phase"), data.get("fluence"))
    noise = abs(scale) * np.nan_to_num(data.get("uncertainty", 0))
    roots, ambiguous = choose(forward.profile, response, measured, winding, noise)
    known = np.isfinite([data[kind], *inputs.values()]).all(axis=0)
    if known.any() and not np.isfinite(roots.slope).any():
        forward.require_computable(inputs, int(known.argmax()))
    deps = np.where(scale == 0, np.nan, roots.deps)
    spread = abs(scale / roots.slope) * data["uncertainty"] + 0 * abs(deps) if "uncertainty" in data else None
    jumping = np.zeros(response.size, bool)
    for rows in spectra:
        jumping[rows] = flags.jumps(inputs["kappa"][rows], deps[rows], None if spread is None else spread[rows])
    margin = 10 * roots.error / abs(roots.slope) + (0 if spread is None else 2 * np.nan_to_num(spread))
    raised = (
        ~known,
        known & np.isnan(deps),
        flags.ill_conditioned(response, roots, spread),
        flags.gain(forward.profile, inputs, deps, margin),
        jumping,
        ambiguous,
    )
    texts = np.array([" ".join(f for i, f in enumerate(FLAGS) if code >> i & 1) for code in range(2 ** len(FLAGS))])
    size = np.maximum(abs(measured), abs(response.unpumped) * response.reflected)
    residual = np.where(roots.coefficient == measured, 0, abs(roots.coefficient - measured) / size)
    result = Inversion(deps, spread, None, None, None, residual, texts[sum(mask << i for i, mask in enumerate(raised))])
    note = ""
    if "frequency" in data:
        factor, note = surface(forward.profile, inputs)
        to_sigma = conductivity(1.0, data["frequency"]) / S_PER_CM
        film = tinkham(forward.polarization, forward.profile.film, inputs, kind[0], measured / response.unpumped)
        film = film * to_sigma
        to_sigma = to_sigma * factor
        spread = None if spread is None else spread * abs(to_sigma)
        result = replace(result, delta_sigma=deps * to_sigma, delta_sigma_uncertainty=spread, delta_sigma_tinkham=film)
    arrays = {name: value for name, value in vars(result).items() if isinstance(value, np.ndarray)}
    return replace(result, _note=note, **{k: v.reshape(shape) if shape else v.item() for k, v in arrays.items()})


def _spectra(shape: tuple[int, ...], series: Sequence[slice] | None) -> Iterator[slice]:
    """The runs of neighbouring points, once flattened: the last axis, or the series that it holds."""
    length = shape[-1] if shape else 0
    for offset in range(0, math.prod(shape), length) if length > 3 else ():
        for rows in series or [slice(0, length)]:
            yield slice(offset + rows.start, offset + rows.stop)
