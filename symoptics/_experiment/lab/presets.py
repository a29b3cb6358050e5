"""The experiments of Table I in Lopez, Sahota and Dodge, arXiv:2410.21496, with every cell as it is printed."""

import re
from typing import NamedTuple

from symoptics._base.errors import unknown


class Row(NamedTuple):
    """Cells are text, which keeps their printed precision; an empty cell is None. Lengths in μm, σ in S/cm."""

    material: str
    pump_wavelength: str
    probe_wavelength: str
    sigma: str | None
    delta_sigma: str
    eps_background: str | None
    pump_depth: str
    delta_eta: str
    delta_rho: str
    abs_nu: str
    abs_xi_0: str


# fmt: off
TABLE_I = {
    "YBCO6.5 0.8um": Row("YBa2Cu3O6.5", "0.8", "294", "15-10i", "4+15i", "4.5", "0.2", "19", "9", "0.05", "0.05"),
    "LBCO 0.8um": Row("LBCO", "0.8", "300", "2.2-13i", "1+6i", "4.5", "0.4", "120", "15", "0.6", "0.05"),
    "YBCO6.5 1.42um": Row("YBa2Cu3O6.5", "1.42", "294", "15-10i", "1.1+7.2i", "4.5", "0.6", "19", "13", "0.15", "0.09"),
    "Au": Row("Au", "2.95", "3.65", "2790+31400i", "137-114i", "7.24", "0.02", "0.02", "0.7", "1.15", "0.09"),
    "YBCO6.5 16um": Row("YBa2Cu3O6.5", "16", "294", "15-10i", "4+8i", "4.5", "0.7", "19", "12", "0.2", "0.1"),
    "LBCO 2um": Row("LBCO", "2", "300", "2.2-13i", "0.06+1.4i", "4.5", "2.5", "130", "30", "0.6", "0.2"),
    "GaAs": Row("GaAs", "0.79", "298", None, "21+22i", None, "0.41", "85", "7", "0.06", "0.13"),
    "K3C60": Row("K3C60", "7.3", "190", "240+350i", "-230+250i", "5", "0.22", "1.45", "1.65", "0.31", "0.28"),
    "YBCO6.5 10um": Row("YBa2Cu3O6.5", "10", "294", "15-10i", "0.4+1i", "4.5", "2.4", "19", "32", "0.5", "0.15"),
    "YBCO6": Row("YBa2Cu3O6", "0.5", "0.73", "892-91i", "-137+343i", "4.5", "0.01", "0.14", "0.01", "2.43", "1.23"),
    "BEDT-TTF": Row("BEDT-TTF", "8", "200", "168-18i", "-108+215i", "5", "3", "3.4", "2", "2.65", "3.15"),
}
# fmt: on

# The GaAs row prints no equilibrium values. This is its static permittivity, which gives the row's |ν|.
_GAAS_PERMITTIVITY = "12.9"


def preset_settings(name: str) -> dict[str, str]:
    """The keywords of `from_lab` for one row. Letter case, spaces, hyphens and underscores in its name are free."""
    row = {_key(known): row for known, row in TABLE_I.items()}.get(_key(str(name)))
    if row is None:
        raise unknown("preset", name, TABLE_I)
    return {
        "frequency": f"{row.probe_wavelength} um",
        "pump_depth": f"{row.pump_depth} um",
        "eps_background": row.eps_background or _GAAS_PERMITTIVITY,
        "sigma": f"{row.sigma or 0} S/cm",
        "delta_sigma": f"{row.delta_sigma} S/cm",
    }


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold()).replace("μ", "u")
