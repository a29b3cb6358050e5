"""`fit`: the characteristic fluences and the photosusceptibility, from a fluence series."""

from typing import Any

from symoptics._api.derivation import Derivation, derive
from symoptics._experiment.data.measurement import Measurement
from symoptics._experiment.fit.fluence_series import Fit, fit_series


def fit(
    profile: Derivation | str, measurement: Measurement, /, *, F_sat: Any = None, F_TPA: Any = None, **parameters: Any
) -> Fit:
    """Fit F_sat and F_TPA, as far as the profile has them, and a complex χ_F at each frequency.

    Parameters
    ----------
    profile : Derivation or str
        A name is solved for the sample and the polarization of the measurement, and for s if it states none.
    measurement : Measurement
        From `read_measurement`, with a fluence column.
    F_sat, F_TPA : str or pint.Quantity, optional
        A value such as "2 mJ/cm^2" holds that fluence fixed.
    **parameters
        A value for each other shape parameter.

    Returns
    -------
    Fit
        No starting values are needed. A warning names a fluence that the data do not determine.

    Examples
    --------
    Synthetic data, at one frequency and three fluences:

    >>> d, sample = so.derive("saturable"), {"pump_depth": "400 nm", "index": 3.6}
    >>> pump = {"chi_F": "50 (S/cm)/(mJ/cm^2)", "F": "1, 3, 10 mJ/cm^2", "F_sat": "2 mJ/cm^2"}
    >>> change = d.evaluate(**so.from_lab(frequency="1 THz", **sample, **pump)).dt_over_t
    >>> table = {"frequency (THz)": [1, 1, 1], "fluence (mJ/cm^2)": [1, 3, 10], "dt_over_t": change}
    >>> result = so.fit(d, so.read_measurement(table, **sample))
    >>> print(f"{result.F_sat.value:.3f} {result.F_sat.unit}, {result.chi_F[0].real:.1f}")
    2.000 mJ/cm^2, 50.0
    """
    if not isinstance(profile, Derivation):
        read = isinstance(measurement, Measurement)
        polarization = (read and measurement._polarization) or "s"
        profile = derive(profile, polarization=polarization, film=read and "thickness" in measurement.inputs)
    return fit_series(profile._forward, measurement, {"F_sat": F_sat, "F_TPA": F_TPA}, parameters)
