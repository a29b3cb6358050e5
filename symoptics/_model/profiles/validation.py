"""Refuse a shape that no values of its parameters could make a profile. Evaluators check the values given."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from symoptics._base.errors import InputError
from symoptics._model.profiles.rational import RationalShape, y
from symoptics._model.symbols import u, x

NO_DECAY = "the shape does not decay: it must vanish with depth, and faster than 1/x"
SEARCH_DEPTH = 1e6  # a buried layer is found down to this many attenuation lengths
_TRIALS = (0.3, 2.7, -0.3, -2.7)


def require_admissible(shape: sp.Expr, rational: RationalShape | None) -> None:
    if not shape.has(x, u):
        raise InputError("the shape does not decay: it depends on neither x (depth) nor u = exp(-x)")
    if rational is None:
        _require_regular(shape.subs(u, sp.exp(-x)))
        _require_decay(shape.subs(u, sp.exp(-x)))
        return
    if not rational.decays:
        raise InputError(NO_DECAY)
    for factor, _ in rational.denominator:
        if factor.free_symbols == {y}:
            coefficients = [complex(c) for c in sp.Poly(factor, y).all_coeffs()]
            for root in np.roots(coefficients) if np.isfinite(coefficients).all() else ():
                if abs(root.imag) <= 1e-14 * abs(root) and 0 < root.real <= 1:
                    raise _pole(abs(np.log(root.real)) / rational.rate)


def _pole(depth: Any) -> InputError:
    return InputError(f"the shape has a pole or a branch point inside the medium, at x = {sp.N(depth, 3)}")


def _function(expression: sp.Expr, parameters: list[sp.Symbol]) -> Callable[..., Any]:
    import scipy.special

    return sp.lambdify([x, *parameters], expression, [{"erf": scipy.special.erf, "erfc": scipy.special.erfc}, "numpy"],
                       dummify=True)  # fmt: skip


def _require_regular(shape: sp.Expr) -> None:
    depths = np.concatenate([np.geomspace(1e-9, 0.01, 200), np.linspace(0.01, 30, 6000)])
    singular = [power.base for power in shape.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)]
    singular += [call.args[0] for call in shape.atoms(sp.log, sp.coth, sp.csch)]
    for argument in sorted(singular, key=sp.default_sort_key):
        if argument.free_symbols == {x} and not argument.has(sp.I):
            with np.errstate(all="ignore"):
                signs = np.sign(_function(argument, [])(depths))
            depths_known, signs = depths[np.abs(signs) == 1], signs[np.abs(signs) == 1]
            crossings = np.flatnonzero(signs[1:] != signs[:-1])
            if crossings.size:
                raise _pole(depths_known[crossings[0] + 1])


def _require_decay(shape: sp.Expr) -> None:
    parameters = sorted(shape.free_symbols - {x}, key=str)
    function = _function(shape, parameters)
    depths = np.array([1e9, 1e12])
    uniform = ([value * (1 + 0.1 * i) for i in range(len(parameters))] for value in _TRIALS)
    mixed = itertools.islice(itertools.product(_TRIALS, repeat=len(parameters)), 256)
    for values in itertools.chain(uniform, mixed):
        with np.errstate(all="ignore"):
            near, far = np.abs(function(depths + 0j, *np.array(values, complex))) * depths
        if np.isnan(far) or far < 1e-3 or far < 0.7 * near:  # NaN is overflow on the way, which proves nothing
            return
    raise InputError(NO_DECAY)
