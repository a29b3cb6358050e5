"""Seeded points at which to test a solution, for any profile."""

import cmath
import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import mpmath as mp

from symoptics._base.errors import InputError
from symoptics._exact.direct_integration.shape_samples import SampledShape, require_profile
from symoptics._model.inputs import require_legal
from symoptics._model.precision import own_mpmath
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.validation import singular_bases
from symoptics._model.symbols import u, x

TYPICAL_TOLERANCE = 1e-12
HARD_TOLERANCE = 1e-10

_HARD_MEDIA: dict[str, dict[str, Any]] = {
    "a change of 1e-13": {"kappa": 0.3, "eps": 6 + 2j, "deps": 1e-13 + 3e-13j, "n1": 1.0, "beta": 0.3},
    "a wavelength of 1e9 depths": {"kappa": 1e-9, "eps": 12 + 30j, "deps": -40 + 90j, "n1": 1.0, "beta": 0.5},
    "the critical angle": {"kappa": 0.4, "eps": 2.25 + 0j, "deps": 0.5 + 1j, "n1": 3.0, "beta": 1.5},
    "an opaque medium": {"kappa": 1.5, "eps": -300 + 500j, "deps": -200 + 900j, "n1": 1.0, "beta": 0.2},
    "a permittivity that nearly vanishes": {"kappa": 0.3, "eps": 4 + 1e-3j, "deps": -9 + 0j, "n1": 1.0, "beta": 0.6},
    "grazing incidence": {"kappa": 0.2, "eps": 9 + 1j, "deps": 3 + 8j, "n1": 1.0, "beta": 0.999999},
    "gain": {"kappa": 0.4, "eps": 7 - 0.2j, "deps": 2 - 3j, "n1": 1.0, "beta": 0.1},
    "a metal on an insulator": {"kappa": 0.004, "eps": 11 + 0.01j, "deps": -2e5 + 3e6j, "n1": 1.0, "beta": 0.7},
}
HARD_COUNT = len(_HARD_MEDIA)
# Ranges for the shape parameters, in the order in which they are tried.
_RANGES = ((0.3, 8.0), (0.1, 0.9), (1.1, 3.0), (-0.9, -0.1), (-8.0, -1.1), (3.0, 60.0))


@dataclass(frozen=True)
class Sample:
    name: str
    inputs: dict[str, Any]
    tolerance: float

    @property
    def typical(self) -> bool:
        return self.name not in _HARD_MEDIA


def samples(
    profile: Profile, typical: int, hard: int, seed: int = 0, fixed: Mapping[str, Any] | None = None
) -> list[Sample]:
    """Random media, then up to HARD_COUNT of the hard ones. `fixed` gives values to some of the shape parameters."""
    generator = random.Random(seed)
    media = [(f"random point {n + 1}", _typical_medium(generator, n), TYPICAL_TOLERANCE) for n in range(typical)]
    media += [(name, _HARD_MEDIA[name], HARD_TOLERANCE) for name in generator.sample(list(_HARD_MEDIA), hard)]
    found = []
    for name, medium, bound in media:
        given = (_film(generator) if profile.film else {}) | dict(fixed or {})
        found.append(Sample(name, medium | _parameters(profile, generator, given), bound))
    return found


def _film(generator: random.Random) -> dict[str, Any]:
    substrate = complex(generator.uniform(1, 12), generator.uniform(0, 1))
    return {"thickness": _rounded(generator.uniform(0.2, 3)).real, "eps_sub": _rounded(substrate)}


def _rounded(value: complex) -> complex:
    """Short enough to be typed again."""
    return complex(float(f"{value.real:.4g}"), float(f"{value.imag:.4g}"))


def _typical_medium(generator: random.Random, index: int) -> dict[str, Any]:
    """|nu| and |xi_0| from 0.03 to 3, as in Table I."""
    kappa = _rounded(10 ** generator.uniform(-2.5, -0.3)).real
    eps, deps = (
        _rounded(cmath.rect((10 ** generator.uniform(-1.5, 0.5) / 2 / kappa) ** 2, generator.uniform(0.05, 3.0)))
        for _ in range(2)
    )
    n1 = _rounded(generator.uniform(1, 2.4)).real if index % 2 else 1.0
    beta = 0.0 if index == 2 else _rounded(n1 * math.sin(generator.uniform(0.1, 1.3))).real
    return {"kappa": kappa, "eps": eps, "deps": deps, "n1": n1, "beta": beta}


def _parameters(profile: Profile, generator: random.Random, fixed: Mapping[str, Any]) -> dict[str, Any]:
    free = [name for name in profile.parameter_names if name not in fixed]
    if not free:
        return dict(fixed)
    for attempt in range(40):
        ranges = [_RANGES[attempt] if attempt < len(_RANGES) else generator.choice(_RANGES) for _ in free]
        drawn = {name: _rounded(generator.uniform(*ends)).real for name, ends in zip(free, ranges, strict=True)}
        drawn |= {
            p.name: float(math.ceil(drawn[p.name])) for p in profile.parameters if p.is_integer and p.name in free
        }
        if _is_regular(profile, {**drawn, **fixed}):
            return {**drawn, **fixed}
    raise InputError(f"found no values of {', '.join(free)} for which the shape is regular and decays; give some")


@own_mpmath(30)
def _is_regular(profile: Profile, values: Mapping[str, Any]) -> bool:
    """It is a profile, and no divisor or radicand in it turns round, which would make the point a hard one."""
    point = {name: mp.mpmathify(value) for name, value in values.items()}
    try:
        require_legal(point, profile)
        require_profile(profile, point)
        for shape, start, end in ((piece.shape, piece.start, piece.end) for piece in profile.pieces(point)):
            for base in (base for base in singular_bases(shape) if base.is_Add and base.has(x, u)):
                marks = SampledShape(shape, point, start, end).marks(mp.mpf(10) ** -16)[0][1:-1]
                along = [*map(SampledShape(base, point), marks)]
                if any(mp.re(later * mp.conj(along[0])) <= 0 for later in along):
                    return False
    except (InputError, OverflowError):
        return False
    return True
