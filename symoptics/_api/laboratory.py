"""`from_lab`: laboratory parameters to the keywords of `evaluate`."""

import os
from collections.abc import Mapping
from typing import Any

from symoptics._api.derivation import Derivation
from symoptics._experiment.lab.settings import Settings
from symoptics._experiment.lab.to_dimensionless import experiment
from symoptics._model.profiles.profile import make_profile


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
    profile: Derivation | str | None = None,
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

    A shape or a response law of your own needs that `profile`, and its shape `parameters`, which are passed on.
    With no `profile`, the shape is taken to be 1 at the surface, and `chi_F` saturates only as `F_sat` and `F_TPA` say:
    shape parameters that are given to `evaluate` later cannot change `deps`.
    """
    given = dict(locals())
    del given["profile"], given["parameters"]
    chosen = profile._profile if isinstance(profile, Derivation) else None if profile is None else make_profile(profile)
    return experiment(Settings(given), chosen, {} if parameters is None else parameters)[0]
