"""What the arbiter knows of a shape: only its values, from which it gets Taylor series and a list of depths."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import InputError
from symoptics._model.precision import guard_bits
from symoptics._model.profiles.validation import NO_DECAY, SEARCH_DEPTH
from symoptics._model.symbols import u, x

_SATURATED = 1e40  # an exponent past this size stands for infinity
_MAX_MARKS = 5000


def _exp(z: Any) -> Any:
    return mp.exp(z) if abs(z.real) < _SATURATED else mp.exp(mp.sign(z.real) * _SATURATED)


@lru_cache(maxsize=32)
def _compiled(shape: sp.Expr, parameters: tuple[sp.Symbol, ...]) -> tuple[Callable[..., Any], ...]:
    """The shape; the exponents inside it; and the polynomials whose zeros are its singular points."""
    shape = shape.replace(lambda node: isinstance(node, HyperbolicFunction), lambda node: node.rewrite(sp.exp))
    exponents = [call.args[0] for call in shape.atoms(sp.exp, sp.erf, sp.erfc)]
    exponents += [power.exp * sp.log(power.base) for power in shape.atoms(sp.Pow) if power.exp.has(x, u)]
    bases = [power.base for power in shape.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)]
    bases += [call.args[0] for call in shape.atoms(sp.log)]
    bases = [base for base in bases if base.is_Add and base.is_polynomial(x, u)]

    def in_depth(node: sp.Expr) -> sp.Expr:
        node = node.replace(lambda part: part.is_Pow and part.base == u, lambda part: sp.exp(-x * part.exp))
        return node.xreplace({sp.log(u): -x, u: sp.exp(-x)})

    lists = ([in_depth(node) for node in nodes if node.has(x, u)] for nodes in (exponents, bases))
    return tuple(
        sp.lambdify([x, *parameters], item, [{"exp": _exp}, "mpmath"], dummify=True)
        for item in (in_depth(shape), *lists)
    )


class SampledShape:
    def __init__(self, shape: sp.Expr, parameters: tuple[sp.Symbol, ...], point: Mapping[str, Any]) -> None:
        self._shape, self._exponents, self._bases = _compiled(shape, parameters)
        self._values = [point[parameter.name] for parameter in parameters]
        # A small parameter must not be lost beside 1, as in (1 - exp(-g*u))/g.
        self._guard_bits = guard_bits({parameter.name: point[parameter.name] for parameter in parameters})

    def __call__(self, depth: Any) -> Any:
        try:
            with mp.extraprec(self._guard_bits):
                value = mp.mpmathify(self._shape(depth, *self._values))
        except ZeroDivisionError:
            value = mp.inf
        if mp.isfinite(value):
            return value
        if depth == 0:  # 0/0 at the surface, as in x/sinh(x), has a limit
            tiny = +mp.eps
            with mp.workprec(8 * mp.mp.prec):
                near, nearer = self(tiny**2), self(tiny**3)
            if abs(near - nearer) <= tiny * max(abs(nearer), tiny):
                return +nearer
        raise singular(depth)

    def survey(self, tolerance: Any) -> tuple[list[Any], Any]:
        """Depths so close that no layer hides between two, down to where the rest is negligible; and the peak value."""
        marks, weights, step = [mp.mpf(0)], [abs(self(mp.mpf(0)))], mp.mpf(1) / 4
        peak = weights[0]
        for _ in range(_MAX_MARKS):
            depth = marks[-1]
            if not self._resolves(depth, step):
                step /= 2
                if step < 1e-18 * depth:
                    raise singular(depth)
                continue
            marks.append(depth + step)
            size = abs(self(marks[-1]))
            peak = max(peak, size)
            weights.append(size * (1 + marks[-1]))
            if marks[-1] > SEARCH_DEPTH and weights[-1] <= tolerance * peak:
                last = max((i for i, weight in enumerate(weights) if weight > tolerance * peak), default=0)
                return marks[: last + 3], peak
            step = min(2 * step, 2 + marks[-1] / 2)
        raise InputError(NO_DECAY)

    def _resolves(self, depth: Any, step: Any) -> bool:
        if depth == 0 and step < 1e-12:
            return True  # a branch point at the surface itself does no harm
        depths = [depth, depth + step / 2, depth + step]
        try:
            exponents, bases = ([part(z, *self._values) for z in depths] for part in (self._exponents, self._bases))
        except ZeroDivisionError:
            return False
        return all(
            abs(first.real) > _SATURATED or _spread(first, rest) <= max(2, abs(first.real) / 2)
            for first, *rest in zip(*exponents, strict=True)
        ) and all(_spread(first, rest) <= abs(first) * 0.8 for first, *rest in zip(*bases, strict=True))


def _spread(first: Any, rest: Sequence[Any]) -> Any:
    return max(abs(value - first) for value in rest)


def singular(depth: Any) -> InputError:
    return InputError(f"the shape has a pole or a branch point inside the medium, at x = {mp.nstr(mp.re(depth), 3)}")


def taylor_from_circle(samples: Sequence[Any], circle: Sequence[Any]) -> list[Any]:
    """Taylor coefficients from the values at the roots of unity `circle`, whose number is a power of 2."""

    def transform(values: Sequence[Any], stride: int) -> list[Any]:
        if len(values) == 1:
            return list(values)
        even, odd = transform(values[::2], 2 * stride), transform(values[1::2], 2 * stride)
        odd = [value * circle[-k * stride] if k else value for k, value in enumerate(odd)]
        return [a + b for a, b in zip(even, odd, strict=True)] + [a - b for a, b in zip(even, odd, strict=True)]

    return [value / len(samples) for value in transform(samples, 1)]
