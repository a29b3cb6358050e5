"""The laboratory parameters of an experiment: their kinds, their legal values, and which exclude each other."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment import units
from symoptics._experiment.lab.presets import preset_settings
from symoptics._experiment.lab.stack import SIDES, is_material, layers

Rule = tuple[str, Callable[[Any], Any]]
_FINITE: Rule = ("finite", np.isfinite)
_POSITIVE: Rule = ("real and positive", lambda v: (v.imag == 0) & (v.real > 0))
_NOT_NEGATIVE: Rule = ("real and not negative", lambda v: (v.imag == 0) & (v.real >= 0))
_NOT_ZERO: Rule = ("other than zero", lambda v: v != 0)
_LOSSLESS: Rule = ("real and positive (the incident medium is lossless)", _POSITIVE[1])
_ACUTE: Rule = ("real and less than 90 deg", lambda v: (v.imag == 0) & (abs(v) < np.pi / 2))

KINDS = {
    "frequency": (units.FREQUENCY, _POSITIVE),
    "pump_depth": (units.LENGTH, _POSITIVE),
    "angle": (units.ANGLE, _ACUTE),
    "n1": (units.NUMBER, _LOSSLESS),
    "index": (units.NUMBER, _FINITE),
    "eps": (units.NUMBER, _FINITE),
    "sigma": (units.CONDUCTIVITY, _FINITE),
    "eps_background": (units.NUMBER, _FINITE),
    "thickness": (units.LENGTH, _POSITIVE),
    "substrate": (units.NUMBER, _FINITE),
    "delta_sigma": (units.CONDUCTIVITY, _FINITE),
    "delta_eps": (units.NUMBER, _FINITE),
    "chi_F": (units.SUSCEPTIBILITY, _FINITE),
    "F": (units.FLUENCE, _NOT_NEGATIVE),
    "F_sat": (units.FLUENCE, _NOT_ZERO),
    "F_TPA": (units.FLUENCE, _NOT_ZERO),
    "plasma_frequency": (units.RATE, _NOT_NEGATIVE),
    "gamma": (units.RATE, _NOT_NEGATIVE),
    "gamma_sat": (units.RATE, _NOT_NEGATIVE),
    "F_gamma": (units.FLUENCE, _POSITIVE),
}
WHOLE_MEDIA = ("index", "eps", "material")
DRUDE = ("plasma_frequency", "gamma", "gamma_sat", "F_gamma")
EXCITATIONS = ("delta_sigma", "delta_eps", "chi_F", "gamma_sat")


def with_preset(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that were given, then those of their preset that they do not replace."""
    own = {name: value for name, value in given.items() if value is not None}
    if "preset" not in own:
        return own
    replaced = set()
    if own.keys() & WHOLE_MEDIA:
        replaced |= {"sigma", "eps_background"}
    if own.keys() & DRUDE:
        replaced.add("sigma")
    if own.keys() & EXCITATIONS:
        replaced.add("delta_sigma")
    return {name: value for name, value in preset_settings(own["preset"]).items() if name not in replaced} | own


class Settings(dict[str, Any]):
    """Checked values in SI, by the keywords of `from_lab`. `spell` gives a keyword as the user would type it.

    The keys of KINDS hold numbers. "material" and "substrate_material" hold paths, and "above" and "below" hold lists
    of (thickness, index or path).
    """

    def __init__(self, given: Mapping[str, Any], spell: Callable[[str], str] = str) -> None:
        self.spell = spell
        given = with_preset(given)
        if is_material(spell("substrate"), given.get("substrate")):
            given["substrate_material"] = given.pop("substrate")
        super().__init__({name: checked(spell(name), given[name], *KINDS[name]) for name in KINDS if name in given})
        self.update({name: given[name] for name in ("material", "substrate_material") if name in given})
        for side in SIDES:
            if found := layers(spell(side), given.get(side, [])):
                self[side] = [_checked_layer(spell(side), *layer) for layer in found]

    def require(self, *names: str, reason: str = "") -> None:
        if missing := [self.spell(name) for name in names if name not in self]:
            raise InputError(f"missing {' and '.join(missing)}{reason}")

    def one_of(self, *names: str) -> str | None:
        found = [name for name in names if name in self]
        if len(found) > 1:
            raise InputError(f"give {self.spell(found[0])} or {self.spell(found[1])}, not both")
        return found[0] if found else None


def checked(name: str, given: Any, kind: units.Kind = units.NUMBER, rule: Rule = _FINITE) -> Any:
    """The value in SI. An illegal number is refused, but in an array it becomes NaN and spares the others."""
    value = units.to_si(name, given, kind)
    wording, holds = rule
    illegal = ~(holds(value) & np.isfinite(value))
    if illegal.any() and (value.ndim == 0 or isinstance(given, str) or illegal.all()):
        wording = wording if np.isfinite(value).all() or rule is _FINITE else f"finite and {wording}"
        raise InputError(f"{name} must be {wording}" + (f", not {quoted(given)}" if isinstance(given, str) else ""))
    if count := np.count_nonzero(illegal & ~np.isnan(value)):
        warn(f"{name} must be {wording}: {count} of {value.size} values are now NaN")
    value = np.where(illegal, np.nan, value)
    return value if np.nan_to_num(value.imag).any() else value.real


def _checked_layer(name: str, thickness: Any, medium: Any) -> tuple[Any, Any]:
    of_thickness, of_index = f"the thickness of a layer in {name}", f"the index of a layer in {name}"
    thickness = single(of_thickness, checked(of_thickness, thickness, *KINDS["thickness"]))
    return thickness, medium if is_material(name, medium) else single(of_index, checked(of_index, medium))


def single(name: str, value: Any) -> Any:
    """The checked value, unless it is a range or a list."""
    if np.ndim(value):
        raise InputError(f"{name} must be a single value here")
    return value
