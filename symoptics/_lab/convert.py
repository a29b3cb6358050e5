"""`from_lab`: laboratory parameters to the dimensionless inputs of the engine."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from symoptics._base.errors import InputError, quoted, unknown
from symoptics._base.inputs import MEDIUM, broadcast_shape
from symoptics._lab.excitation import drude_conductivity, excitation
from symoptics._lab.settings import DRUDE, WHOLE_MEDIA, Settings, checked
from symoptics._lab.units import LIGHT_SPEED, permittivity
from symoptics._profiles.profile import Profile, make_profile

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation


def from_lab(
    *,
    preset: str | None = None,
    frequency: Any = None,
    pump_depth: Any = None,
    angle: Any = None,
    n1: Any = None,
    index: Any = None,
    eps: Any = None,
    sigma: Any = None,
    eps_background: Any = None,
    material: str | os.PathLike[str] | None = None,
    delta_sigma: Any = None,
    delta_eps: Any = None,
    chi_F: Any = None,
    F: Any = None,
    F_sat: Any = None,
    F_TPA: Any = None,
    plasma_frequency: Any = None,
    gamma: Any = None,
    gamma_sat: Any = None,
    F_gamma: Any = None,
    profile: "Derivation | str | None" = None,
    parameters: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The keywords for `evaluate`, `reference` or `invert`, from laboratory parameters.

    A value is text ("1.58 THz", "240+350j S/cm", "0.5:3:200 THz"), a Pint quantity, or a pair (numbers, "unit").
    Arrays broadcast. `preset` names a row of the paper's Table I, which the other keywords override.

    The probe: `frequency` (or a photon energy, wavenumber or wavelength), `angle`, and the incident index `n1`.
    The equilibrium medium: `index`, `eps`, `sigma` with `eps_background`, or a refractiveindex.info `material` file.
    The excitation decays over `pump_depth`. Its surface value is `delta_sigma` or `delta_eps`, or follows from `chi_F`
    and the fluence `F`. `F_sat` and `F_TPA` add f_sat = F/F_sat and f_tpa = F/F_TPA; F_TPA is negative for a saturable
    absorber. `plasma_frequency`, `gamma`, `gamma_sat` and `F_gamma` describe a saturating Drude rate (Sec. II E).
    With no excitation, the result has no `deps`.

    `chi_F` for a response law of your own needs that `profile`, and its shape `parameters`, which are passed on.
    """
    given = dict(locals())
    del given["profile"], given["parameters"]
    chosen = None if profile is None else getattr(profile, "_profile", None) or make_profile(profile)
    return engine_inputs(Settings(given), chosen, {} if parameters is None else parameters)


def engine_inputs(settings: Settings, profile: Profile | None, parameters: Mapping[str, Any]) -> dict[str, Any]:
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
    return {name: np.asarray(value).item() if np.ndim(value) == 0 else value for name, value in inputs.items()}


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
        from symoptics._lab.material import material_permittivity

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
