"""A depth profile, from a name, a formula or a response law."""

import re
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symoptics._base.errors import InputError, unknown
from symoptics._model.profiles import equivalent_models
from symoptics._model.profiles.parser import read_formula
from symoptics._model.profiles.pump import SATURATION, energy, excite, shape_symbol
from symoptics._model.profiles.rational import RationalShape, rational_shape
from symoptics._model.profiles.validation import require_admissible
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import f_sat, f_tpa, u, x

# A name stands for physics, never for an answer: the response law, and how the pump is absorbed.
_PHYSICS = {
    "exponential": (energy, "linear"),
    "saturable": (SATURATION, "linear"),
    "tpa": (energy, "two_photon"),
    "combined": (SATURATION, "two_photon"),
}
NAMES = (*_PHYSICS, "epstein")


@dataclass(frozen=True)
class Profile:
    """The permittivity is eps + deps·shape."""

    name: str
    """A built-in name, or the formula as text that `make_profile` reads back."""
    shape: sp.Expr
    """In u, x and the parameters, as derived or as typed."""
    rational: RationalShape | None
    origin: tuple[Step, ...]
    absorption: str | None = None
    """Set if `name` is a response law."""
    surface_gain: sp.Expr | None = None
    """Δσ_s/(χ_F F), where the physics is known."""

    @property
    def built_in(self) -> bool:
        return self.name in NAMES

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """In alphabetical order; of two names that differ in case alone, the capital comes first."""
        return tuple(sorted(self.shape.free_symbols - {x, u}, key=lambda symbol: (symbol.name.lower(), symbol.name)))

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.parameters)

    @property
    def steps(self) -> tuple[Step, ...]:
        if self.name == "saturable":
            return (*self.origin, equivalent_models.saturating_drude_rate().step)
        if self.name == "tpa":
            return (*self.origin, equivalent_models.excited_state_absorption())
        return self.origin


def make_profile(profile: str | sp.Expr, absorption: str | None = None) -> Profile:
    """With `absorption`, the formula is a response law in E; without, it is a shape in x or u."""
    name = profile.strip() if isinstance(profile, str) else ""
    if name in NAMES and absorption is not None:
        raise InputError(f"the profile {name!r} fixes the absorption; give a response law in E instead")
    if name in _PHYSICS:
        excitation = excite(*_PHYSICS[name])
        return _checked(name, excitation.shape, excitation.steps, None, excitation.surface_gain)
    if name == "epstein":
        return _epstein()
    if absorption is None and re.fullmatch(r"[A-Za-z_]\w*", name) and name not in ("u", "x"):
        raise unknown("profile", name, NAMES)
    formula = read_formula(profile)
    name = " ".join(name.split()) or str(formula.xreplace({sp.E: sp.exp(1, evaluate=False)}))
    if absorption is not None:
        excitation = excite(formula, absorption)
        return _checked(name, excitation.shape, excitation.steps, absorption, excitation.surface_gain)
    given = Step(
        "Profile",
        "The change of permittivity has the shape {0}, with {1} and {2}.",
        (equation(shape_symbol, formula),),
        inline=(shape_symbol, equation(x, sp.Symbol("z") / sp.Symbol("Lambda")), equation(u, sp.exp(-x))),
    )
    return _checked(name, formula, (given,))


def _epstein() -> Profile:
    """Eq. (69), scaled to 1 at the surface: a smooth step, and a peak that has the share f_peak of that value."""
    u_0, f_peak = sp.symbols("u_0 f_peak")
    step, peak = u / (1 + u_0 * u), u / (1 + u_0 * u) ** 2
    shape = (1 - f_peak) * step / step.subs(u, 1) + f_peak * peak / peak.subs(u, 1)
    special = {
        "saturable": {f_peak: sp.S.Zero, u_0: f_sat},
        "tpa": {f_peak: sp.S.One, u_0: -f_tpa / (1 + f_tpa)},
    }
    given = Step(
        "Epstein profile",
        "With {0}, a smooth step and a peak share the surface value. It is the saturable profile for {1} and {2}, "
        "and the two-photon profile for {3} and {4}.",
        (equation(shape_symbol, shape),),
        inline=(equation(u, sp.exp(-x)), *(equation(*pair) for case in special.values() for pair in case.items())),
        check="each special case less the profile derived from the pump",
        residuals=tuple(sp.cancel(shape.subs(case) - excite(*_PHYSICS[name]).shape) for name, case in special.items()),
    )
    return _checked("epstein", shape, (given,))


def _checked(
    name: str, shape: sp.Expr, origin: tuple[Step, ...], absorption: str | None = None, gain: sp.Expr | None = None
) -> Profile:
    rational = rational_shape(shape)
    require_admissible(shape, rational)
    return Profile(name, shape, rational, origin, absorption, gain)
