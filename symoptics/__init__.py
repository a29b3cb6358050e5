"""Derive, typeset and evaluate the optical coefficients of photoexcited depth profiles.

The names in ``__all__`` are the public interface; modules that start with an underscore are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from symoptics._base.errors import SymopticsError, SymopticsWarning
from symoptics._base.old_names import install as _install_old_names
from symoptics._base.version import __version__

if _TYPE_CHECKING:
    from symoptics import symbols
    from symoptics._api.derivation import Derivation, derive
    from symoptics._api.expressions import explicit, lambdify, latex
    from symoptics._api.fitting import fit
    from symoptics._api.form import Form
    from symoptics._api.laboratory import from_lab
    from symoptics._exact.envelope_function import EnvelopeFunction
    from symoptics._exact.special.heun import HeunC, HeunDerivative, HeunG
    from symoptics._experiment.data.reading import read_measurement
    from symoptics._experiment.traces.ratio import read_traces
    from symoptics._limits.integrals.depth_integral import DepthIntegral
    from symoptics._model.branches.lossy import Lossy
    from symoptics._model.branches.root_near import RootNear
    from symoptics._model.branches.wave_root import WaveRoot
    from symoptics._model.profiles.table import tabulated

_install_old_names()

# Loaded on first use, so that `symoptics --help` waits for neither SymPy nor Numba.
_HOMES = {
    "Derivation": "_api.derivation",
    "Form": "_api.form",
    "HeunC": "_exact.special.heun",
    "HeunG": "_exact.special.heun",
    "DepthIntegral": "_limits.integrals.depth_integral",
    "HeunDerivative": "_exact.special.heun",
    "Lossy": "_model.branches.lossy",
    "RootNear": "_model.branches.root_near",
    "WaveRoot": "_model.branches.wave_root",
    "EnvelopeFunction": "_exact.envelope_function",
    "explicit": "_api.expressions",
    "lambdify": "_api.expressions",
    "latex": "_api.expressions",
    "derive": "_api.derivation",
    "fit": "_api.fitting",
    "from_lab": "_api.laboratory",
    "read_measurement": "_experiment.data.reading",
    "read_traces": "_experiment.traces.ratio",
    "tabulated": "_model.profiles.table",
}

__all__ = [
    "DepthIntegral",
    "Derivation",
    "EnvelopeFunction",
    "Form",
    "HeunC",
    "HeunDerivative",
    "HeunG",
    "Lossy",
    "RootNear",
    "SymopticsError",
    "SymopticsWarning",
    "WaveRoot",
    "__version__",
    "derive",
    "explicit",
    "fit",
    "from_lab",
    "lambdify",
    "latex",
    "read_measurement",
    "read_traces",
    "symbols",
    "tabulated",
]


def __getattr__(name: str) -> object:
    if name == "symbols":
        return _import_module("symoptics.symbols")
    if name not in _HOMES:
        raise AttributeError(f"module 'symoptics' has no attribute {name!r}")
    globals()[name] = value = getattr(_import_module(f"symoptics.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
