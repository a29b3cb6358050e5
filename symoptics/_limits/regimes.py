"""Regimes: a scaling multiplies each named input by λ to a power, and lets λ → 0."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from symoptics._base.errors import InputError, quoted, unknown

REGIMES: dict[str, dict[str, int]] = {
    "weak": {"deps": 1},
    "long_wavelength": {"kappa": 1},
    "thin_film": {"kappa": 1, "deps": -1},
    "bulk": {"kappa": -1},
    "high_photoconductivity": {"deps": -2},
    "deep_saturation": {"f_sat": -1},
}
FLUENCE_REGIMES = {"low_fluence": 1, "high_fluence": -1}
"""Each scales every ratio of the fluence that the profile has."""
FLUENCES = ("f_sat", "f_tpa", "f_3pa")
NAMED = (*REGIMES, *FLUENCE_REGIMES)
MAX_TERMS = 12
MAX_POWER = 12

Scaling = tuple[tuple[str, Fraction], ...]


def read_scaling(regime: Any, parameters: Sequence[str]) -> Scaling:
    """The scaling of a regime's name, of text such as "kappa=1,deps=-1", or of a mapping."""
    names = ("kappa", "eps", "deps", *parameters)
    if isinstance(regime, str) and "=" in regime:
        pairs = [(name.strip(), power) for name, _, power in (part.partition("=") for part in regime.split(","))]
        if len(dict(pairs)) < len(pairs):
            raise InputError(f"the scaling {quoted(regime)} names an input twice")
        regime = dict(pairs)
    elif isinstance(regime, str) and regime in FLUENCE_REGIMES:
        if not set(FLUENCES) & set(names):
            raise InputError(f"the regime {regime} scales {', '.join(FLUENCES)}, and this profile has none of them")
        regime = {name: FLUENCE_REGIMES[regime] for name in FLUENCES if name in names}
    elif isinstance(regime, str):
        if regime not in REGIMES:
            raise unknown("regime", regime, NAMED)
        for name in REGIMES[regime].keys() - set(names):
            raise InputError(f"the regime {regime} scales {name}, which this profile does not have")
        regime = REGIMES[regime]
    if not isinstance(regime, Mapping):
        raise InputError(f"a regime is a name or a scaling such as {{'kappa': 1, 'deps': -1}}, not {quoted(regime)}")
    powers = {}
    for key, power in regime.items():
        if str(key) in ("n1", "beta"):
            raise InputError(f"{key} cannot be scaled: a scaling takes {', '.join(names)}")
        if str(key) not in names:
            raise unknown("input", key, names)
        powers[str(key)] = _power(key, power)
    scaling = tuple((name, powers[name]) for name in names if powers.get(name))
    if not scaling:
        raise InputError("a scaling needs a power that is not zero, such as kappa=1")
    return scaling


def regime_name(scaling: Scaling) -> str:
    """The regime's name if it has one, and otherwise text that `read_scaling` reads back."""
    named = (name for name, powers in REGIMES.items() if powers == dict(scaling))
    return next(named, ",".join(f"{name}={power}" for name, power in scaling))


def read_terms(terms: Any) -> int:
    if not isinstance(terms, Integral) or isinstance(terms, bool) or not 1 <= int(terms) <= MAX_TERMS:
        raise InputError(f"terms must be a whole number from 1 to {MAX_TERMS}, not {quoted(terms)}")
    return int(terms)


def _power(name: Any, given: Any) -> Fraction:
    try:
        if isinstance(given, str):
            top, _, bottom = given.partition("/")
            value = float(top) / float(bottom or 1)
        else:
            value = float(given if isinstance(given, Real) and not isinstance(given, bool) else "nan")
        power = Fraction(value).limit_denominator(MAX_POWER)
        if abs(power) <= MAX_POWER and abs(power - value) < 1e-12:
            return power
    except (ValueError, ZeroDivisionError, OverflowError):
        pass
    raise InputError(
        f"the power of {name} must be a whole number or a fraction, with size and denominator up to {MAX_POWER}, "
        f"not {quoted(given)}"
    )
