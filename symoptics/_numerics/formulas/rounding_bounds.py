"""A SymPy expression on NumPy arrays, with a running bound on its relative rounding error.

The bound shows where a closed form has cancelled, near a removable singularity, so that another route can be taken.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
import scipy.special
import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import ComputationError
from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.branches.root_near import RootNear
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.symbols import beta, eps, eta, eta1, n1, u, x
from symoptics._numerics.formulas.iterated import START, iterated_of
from symoptics._numerics.formulas.precise import formula_value
from symoptics._numerics.formulas.quadrature import integrate

ROUNDING = 2e-16
DOUBLE_DIGITS = 15
_SPECIAL_ROUNDING = 4e-15  # of SciPy's complex special functions
_DIVERGENT = 0.03  # an integral whose error is this share of what was summed
_ROOTS = (WaveRoot, RootNear, Lossy)
_PARTS: dict[Any, Callable[[Any], Any]] = {sp.Abs: np.abs, sp.re: np.real, sp.im: np.imag, sp.conjugate: np.conj}
_VECTORISED = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, HyperbolicFunction, sp.erf, sp.erfc, sp.gamma, *_ROOTS, *_PARTS)


class Number(NamedTuple):
    value: Any
    error: Any = 0.0


Known = dict[sp.Expr, Number]


def model_numbers(inputs: dict[str, Any]) -> Known:
    """The inputs by their symbols, with eta, eta1 and u where these follow from them."""
    known = {sp.Symbol(name): Number(np.asarray(value) + 0j) for name, value in inputs.items()}
    if eps in known and beta in known:
        known.setdefault(eta, Number(wave_root(known[eps].value - known[beta].value ** 2), ROUNDING))
    if n1 in known and beta in known:
        index, along = known[n1].value, known[beta].value
        known.setdefault(eta1, Number(np.sqrt((index - along) * (index + along)), ROUNDING))
    if x in known:
        known.setdefault(u, Number(np.exp(-known[x].value), ROUNDING))
    return known


def _is_vectorised(node: sp.Basic) -> bool:
    if isinstance(node, sp.polylog):
        return bool(node.args[0] == 2)
    return node.is_Atom or node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, _VECTORISED)


@lru_cache(maxsize=4096)
def in_floating_point(expression: sp.Expr) -> bool:
    """Whether NumPy and SciPy have every function in it, for complex arguments."""
    return all(map(_is_vectorised, sp.preorder_traversal(expression)))


def point_by_point(compute: Callable[[dict[str, Any]], Any], inputs: dict[str, Any], where: Any = True) -> Any:
    """A function of one point of mpmath numbers, over arrays. It is NaN where it has no value, or is not wanted."""
    wanted, *arrays = np.broadcast_arrays(where, *inputs.values())
    found, done = np.full(wanted.shape, complex(np.nan, np.nan)), dict[tuple[Any, ...], complex]()
    for place in map(tuple, np.argwhere(wanted)):
        values = tuple(complex(array[place]) for array in arrays)
        if values not in done:
            done[values] = complex(np.nan, np.nan)
            if np.isfinite(values).all():
                with suppress(ComputationError):
                    numbers = (mp.mpmathify(value if value.imag else value.real) for value in values)
                    done[values] = complex(compute(dict(zip(inputs, numbers, strict=True))))
        found[place] = done[values]
    return found


def number(node: sp.Expr, known: Known) -> Number:
    """`known` holds the symbols, and collects the powers and functions met on the way."""
    if node in known:
        return known[node]
    if node.is_Symbol:
        return known[sp.Symbol(node.name)]
    if node.is_Atom:
        return Number(np.complex128(node), 0.0 if node.is_Integer or node == sp.I else ROUNDING / 2)
    if node.is_Add:
        total: Any = 0
        error: Any = 0
        for part in (number(argument, known) for argument in node.args):
            total, error = total + part.value, error + np.abs(part.value) * (part.error + ROUNDING / 2)
        # A sum that cancels to nothing must keep its error through a product.
        total = np.where(total == 0, error * 1e-30, total)
        return Number(total, error / np.fmax(np.abs(total), 1e-300))
    if node.is_Mul:
        return _product(node.args, known)
    if isinstance(node, sp.Integral):
        known[node] = _integral(node, known)
    elif not _is_vectorised(node):
        known[node] = _in_mpmath(node, known)
    else:
        known[node] = _power(node, known) if node.is_Pow else _function(node, known)
    return known[node]


def unbounded(node: sp.Expr, known: dict[sp.Expr, Any]) -> Any:
    """The value alone, which is three times quicker, for a formula in which nothing cancels. Small arrays go first."""
    if node not in known:
        if node.is_Atom:
            return known[sp.Symbol(node.name)] if node.is_Symbol else np.complex128(node)
        if node.is_Add or node.is_Mul:
            parts = sorted((unbounded(part, known) for part in node.args), key=np.size)
            known[node] = reduce(np.add if node.is_Add else np.multiply, parts)
        elif node.is_Pow and node.exp == -1:
            known[node] = np.reciprocal(unbounded(node.base, known))
        elif node.is_Pow and node.exp.is_Integer:
            known[node] = unbounded(node.base ** sp.sign(node.exp), known) ** abs(int(node.exp))
        elif isinstance(node, (*_ROOTS, sp.exp)):
            known[node] = getattr(node, "_imp_", np.exp)(*(unbounded(part, known) for part in node.args))
        else:
            known[node] = number(node, {symbol: Number(unbounded(symbol, known)) for symbol in node.free_symbols}).value
    return known[node]


def _in_mpmath(node: sp.Expr, known: Known) -> Number:
    """From the inputs on which it depends, so that it is computed once for each of their values."""
    rests_on = {eta: (eps, beta), eta1: (n1, beta), u: (x,)}
    symbols = {
        base
        for s in node.free_symbols
        for base in (rests_on[s] if known.get(s, Number(0)).error and s in rests_on else (s,))
    }
    given = {symbol.name: number(symbol, known) for symbol in symbols}
    inputs = {name: part.value for name, part in given.items()}
    value = point_by_point(lambda point: formula_value(node, point, DOUBLE_DIGITS), inputs)
    return Number(value, ROUNDING + sum(part.error for part in given.values()))


def _integral(node: sp.Integral, known: Known) -> Number:
    iterated, name = iterated_of(node)
    inputs = {symbol: number(x if symbol == START else symbol, known).value for symbol in iterated.inputs}
    return from_quadrature(integrate(iterated, inputs)[name])


def from_quadrature(found: Any) -> Number:
    value = np.where(found.error <= _DIVERGENT * found.scale, found.value, np.nan)
    return Number(value, found.error / np.fmax(np.abs(found.value), 1e-300))


def _product(factors: tuple[sp.Expr, ...], known: dict[sp.Expr, Number]) -> Number:
    value, error, logarithm = 1, 0, None
    for factor in factors:
        base, count = factor.as_base_exp()
        if isinstance(base, sp.gamma) and count.is_Integer:  # their ratio is modest where each of them overflows
            z = number(base.args[0], known)
            part = scipy.special.loggamma(z.value) * int(count)
            logarithm = part if logarithm is None else logarithm + part
            to_pole = np.abs(z.value - np.minimum(np.round(z.value.real), 0))
            slope = 1 / to_pole + np.log1p(np.abs(z.value)) + 3  # a bound on the digamma function, which is slow
            error = error + slope * np.abs(z.value) * z.error + _SPECIAL_ROUNDING
            error = error + np.abs(part) * ROUNDING
        else:
            part = number(factor, known)
            value, error = value * part.value, error + part.error + ROUNDING
    return Number(value if logarithm is None else value * np.exp(logarithm), error)


def _power(node: sp.Pow, known: dict[sp.Expr, Number]) -> Number:
    base = number(node.base, known)
    if node.exp.is_Rational:
        whole = base.value if node.exp.is_Integer else np.sqrt(base.value + 0j) if node.exp.q == 2 else None
        value = (base.value + 0j) ** float(node.exp) if whole is None else whole**node.exp.p
        return Number(value, (base.error + ROUNDING) * max(1.0, abs(float(node.exp))))
    power = number(node.exp, known)
    error = np.abs(power.value) * (base.error + np.abs(np.log(base.value)) * (power.error + ROUNDING))
    return Number(base.value**power.value, error + ROUNDING)


def _function(node: sp.Function, known: dict[sp.Expr, Number]) -> Number:
    if node.func in _PARTS:
        z = number(node.args[0], known)
        value = _PARTS[node.func](z.value) + 0j
        return Number(value, ROUNDING + z.error * np.abs(z.value) / np.fmax(np.abs(value), 1e-300))
    if isinstance(node, _ROOTS):
        parts = [number(argument, known) for argument in node.args]
        return Number(node._imp_(*(part.value for part in parts)), parts[0].error + ROUNDING)
    if isinstance(node, sp.log) and node.args[0].is_Add and sp.S.One in node.args[0].args:
        z = number(node.args[0] - 1, known)
        value, slope, own = scipy.special.log1p(z.value), 1 / (1 + z.value), 0.0
    elif isinstance(node, sp.polylog):
        z = number(node.args[1], known)
        value, slope, own = scipy.special.spence(1 - z.value), np.log(1 - z.value) / z.value, _SPECIAL_ROUNDING
    else:
        z = number(node.args[0], known)
        (value, slope), own = _elementary(node.func)(z.value + 0j), 0.0
    change = np.abs(slope * z.value) * (z.error + ROUNDING) + own
    return Number(value, change / np.fmax(np.abs(value), 1e-300) + ROUNDING + own)


@cache
def _elementary(function: type[sp.Function]) -> Callable[[Any], Any]:
    z = sp.Dummy()
    return sp.lambdify(
        z, [function(z), function(z).diff(z)], [{"polygamma": lambda _, z: scipy.special.psi(z)}, "scipy", "numpy"]
    )
