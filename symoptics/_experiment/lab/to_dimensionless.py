"""Checked laboratory settings as the dimensionless inputs of the engine."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symoptics._base.errors import InputError, quoted, unknown
from symoptics._base.warning import warn
from symoptics._experiment.lab.excitation import drude_conductivity, excitation
from symoptics._experiment.lab.settings import DRUDE, WHOLE_MEDIA, Settings, checked
from symoptics._experiment.lab.surface_conductivity import Surface, surface, warn_if_buried
from symoptics._experiment.lab.units import LIGHT_SPEED, permittivity
from symoptics._model.inputs import MEDIUM, broadcast_shape
from symoptics._model.profiles.profile import Profile


def experiment(
    settings: Settings, profile: Profile | None, parameters: Mapping[str, Any]
) -> tuple[dict[str, Any], Surface]:
    """The keywords for `evaluate`, and how their `deps` is related to the excitation that was given."""
    inputs = engine_inputs(settings, profile, parameters)
    if np.any(np.imag(inputs["eps"]) < -1e-3 * np.abs(inputs["eps"])):
        warn(
            "the equilibrium medium has gain (Im eps < 0); check the time convention: with exp(-iwt), as here, an "
            "absorbing medium is n + ik, so conjugate a value that was written n - ik"
        )
    if profile is None or "deps" not in inputs:
        return inputs, Surface(1.0)
    found = surface(profile, inputs)
    warn_if_buried(found.note, settings.spell("delta_eps" if "delta_eps" in settings else "delta_sigma"))
    with np.errstate(all="ignore"):
        return inputs | {"deps": _plain(inputs["deps"] / found.factor)}, found


def engine_inputs(settings: Settings, profile: Profile | None, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """With `deps` as for a shape that is 1 at the surface."""
    settings.require("frequency", "pump_depth")
    shape = shape_values(parameters, None if profile is None else profile.parameter_names)
    broadcast_shape({name: value for name, value in (settings | shape).items() if name != "material"})
    incident = settings.get("n1", 1.0)
    inputs = {
        "kappa": 2 * np.pi * settings["frequency"] * settings["pump_depth"] / LIGHT_SPEED,
        "eps": _equilibrium(settings),
        "n1": incident,
        "beta": incident * np.sin(settings.get("angle", 0.0)),
        **excitation(settings, profile, shape),
    }
    return {name: _plain(value) for name, value in inputs.items()}


def _plain(value: Any) -> Any:
    return np.asarray(value).item() if np.ndim(value) == 0 else value


def shape_values(parameters: Mapping[str, Any], known: tuple[str, ...] | None) -> dict[str, Any]:
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters must map names to values, as in {{'f_sat': 5}}, not {quoted(parameters)}")
    for name in parameters:
        if name in MEDIUM or (known is not None and name not in known):
            raise unknown("shape parameter", name, known or ())
    return {name: checked(name, value) for name, value in parameters.items()}


def _equilibrium(settings: Settings) -> Any:
    settings.one_of(*WHOLE_MEDIA, "sigma")
    source = settings.one_of(*WHOLE_MEDIA, "eps_background")
    if source == "index":
        with np.errstate(all="ignore"):
            return (settings["index"] + 0j) ** 2
    if source == "eps":
        return settings["eps"] + 0j
    if source == "material":
        from symoptics._experiment.lab.material import material_permittivity

        return material_permittivity(settings["material"], settings["frequency"])
    if "sigma" not in settings and source is None:
        index, eps, material, sigma, background = map(settings.spell, (*WHOLE_MEDIA, "sigma", "eps_background"))
        raise InputError(
            f"missing the equilibrium medium: give {index}, {eps}, {material}, or {sigma} and {background}"
        )
    settings.require("eps_background", reason=", the permittivity that the conductivity adds to")
    if "sigma" not in settings and settings.keys() & DRUDE:
        return settings["eps_background"] + permittivity(drude_conductivity(settings), settings["frequency"])
    return settings["eps_background"] + permittivity(settings.get("sigma", 0.0), settings["frequency"])
