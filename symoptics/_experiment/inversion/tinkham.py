"""Tinkham's formula: the excited region taken as a uniform sheet, as thick as the film or else the pump depth."""

from collections.abc import Mapping

import numpy as np

from symoptics._experiment.inversion.newton_path import Array
from symoptics._model.branches.numeric_root import wave_root


@np.errstate(all="ignore")
def tinkham(polarization: str, film: bool, inputs: Mapping[str, Array], measured: str, ratio: Array) -> Array:
    """deps from the ratio of r or t. The sheet adds −iκ·deps·thickness to the admittance behind it."""
    media = (inputs["n1"] ** 2, inputs["eps_sub" if film else "eps"])
    front, back = (wave_root(eps - inputs["beta"] ** 2) for eps in media)
    if polarization == "p":
        front, back = media[0] / front, media[1] / back
    unpumped = (front - back) / (front + back)
    sigma = unpumped * (1 - ratio) / (1 + unpumped * ratio) if measured == "r" else (1 - ratio) / ratio
    return 1j * sigma * (front + back) / (inputs["kappa"] * (inputs["thickness"] if film else 1))
