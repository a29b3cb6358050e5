"""`from_lab`: laboratory parameters to the keywords of `evaluate`."""

import os
from collections.abc import Mapping
from typing import Any

from symoptics._api.derivation import Derivation
from symoptics._experiment.lab.settings import Settings
from symoptics._experiment.lab.to_dimensionless import experiment
from symoptics._model.profiles.profile import Profile, make_profile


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
    thickness: Any = None,
    substrate: Any = None,
    above: Any = None,
    below: Any = None,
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
    """Convert laboratory parameters to the keywords of `evaluate`, `reference`, `fields` or `invert`.

    A value is text ("1.58 THz", "240+350j S/cm", "0.5:3:200 THz"), a Pint quantity, or a pair (numbers, "unit").
    Arrays broadcast.

    Parameters
    ----------
    preset : str
        A row of the paper's Table I, which the other keywords override.
    frequency, angle, n1
        The probe: its frequency (or photon energy, wavenumber or wavelength), and the incident medium's index.
    index, eps, sigma, eps_background, material
        The equilibrium medium: an index, a permittivity, a conductivity and its background permittivity, or a file.
    thickness, substrate
        Of a film. The substrate is an index or a material file, and 1 by default.
    above, below : str or list
        Uniform layers, each a thickness and an index or a material file: "2 um: 1.5".
    pump_depth
        The pump's attenuation length Λ. A film whose shape depends on x/thickness alone needs none.
    delta_sigma, delta_eps, chi_F, F
        The excitation at the surface, or the photosusceptibility and the fluence. With none, the result has no `deps`.
    F_sat, F_TPA
        They add f_sat = F/F_sat and f_tpa = F/F_TPA. F_TPA is negative for a saturable absorber.
    plasma_frequency, gamma, gamma_sat, F_gamma
        The excitation of a metal whose Drude rate saturates (Sec. II E of the paper).
    profile : Derivation or str
        Needed for a shape or a response law of your own. With none, the shape is taken to be 1 at the surface, and
        `chi_F` saturates only as `F_sat` and `F_TPA` say.
    parameters : dict
        The shape parameters, which are passed on.

    Returns
    -------
    dict

    Examples
    --------
    >>> inputs = so.from_lab(frequency="1 THz", pump_depth="50 nm", index=2.2, thickness="80 nm", substrate=2)
    >>> round(inputs["kappa"], 6), round(inputs["thickness"], 6), inputs["eps_sub"]
    (0.001048, 1.6, (4+0j))
    """
    given = dict(locals())
    del given["profile"], given["parameters"]
    if isinstance(profile, Derivation):
        chosen: Profile | None = profile._profile
    else:
        chosen = None if profile is None else make_profile(profile, film=thickness is not None)
    return experiment(Settings(given), chosen, {} if parameters is None else parameters)[0]
