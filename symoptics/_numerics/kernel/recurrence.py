"""Derives the recurrences of the Frobenius and Taylor series of a rational shape.

In the variable s of `routines.frobenius_taylor`, each factor of the shape is a polynomial. Multiplying a series by a
quotient of two factors is a short recurrence, and the shape is a chain of those, so no product is ever expanded.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import zip_longest

import sympy as sp

from symoptics._model.maxwell import System
from symoptics._model.symbols import deps, eps
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, real
from symoptics._numerics.kernel.maxwell_matrix import Frame, derive_frame, either_frame
from symoptics._numerics.kernel.rational_factors import Factor, FactoredShape, Polynomial, combine, multiply

_s = sp.Dummy("s")
_w, _v = sp.symbols("w v")
_k, _length, _bend, _y, _rest = map(real, ("k", "length", "bend", "y", "rest"))
_RESULT = "tuple[bool, complex, complex, float, float]"


def _polynomial(function: Function, stem: str, expression: sp.Expr) -> Polynomial:
    return [function.name(stem, term) for term in reversed(sp.Poly(expression, _s).all_coeffs())]


class _Filters:
    """Multiplies a series, one term at a time, by gain·Π tops/Π bottoms."""

    def __init__(self, function: Function, stem: str, gain: sp.Expr, tops: list[Polynomial], bottoms: list[Polynomial]):
        self._function, self._stem = function, stem
        self._stages = []
        for top, bottom in zip_longest(tops, bottoms, fillvalue=[sp.S.One]):
            inverse = function.name("inverse", 1 / bottom[0])
            gain *= inverse
            feedback = [function.name("feedback", term * inverse) for term in bottom[1:]]
            carried = [sp.Symbol(function.fresh("carried")) for _ in range(max(len(top), len(bottom)) - 1)]
            function.add(*(f"{symbol} = 0j" for symbol in carried))
            self._stages.append((top, feedback, carried))
        if self._stages and len(self._stages[0][0]) == 1:
            gain *= self._stages[0][0][0]
            self._stages[0] = ([sp.S.One], *self._stages[0][1:])
        self.gain = function.name("gain", gain)

    def apply(self, term: sp.Expr) -> sp.Expr:
        return self.apply_stages(self._assign(self.gain * term))

    def apply_stages(self, term: sp.Expr) -> sp.Expr:
        for top, feedback, carried in self._stages:
            result = self._assign(top[0] * term + sum(carried[:1]))
            for slot, ahead, back, later in zip_longest(carried, top[1:], feedback, carried[1:], fillvalue=0):
                self._function.add(f"{slot} = {as_complex(ahead * term - back * result + later)}")
            term = result
        return term

    def _assign(self, value: sp.Expr) -> sp.Expr:
        if value.is_Symbol and not value.name.startswith("carried"):
            return value
        name = self._function.fresh(self._stem)
        self._function.add(f"{name} = {as_complex(value)}")
        return sp.Symbol(name)


class _Slopes:
    """The right-hand sides of Maxwell's system, term by term. The series that is summed is `scale`·v."""

    def __init__(
        self,
        function: Function,
        shape: FactoredShape,
        frame: Frame,
        lam: sp.Expr,
        local: Callable[[Factor], Polynomial],
        weight: Polynomial,
        delayed: bool,
    ) -> None:
        """`local` gives a factor times weight**degree. If `delayed`, the input is the term before the wanted one."""
        tops, bottoms = ([local(factor) for factor in side] for side in (shape.numerator, shape.denominator))
        excess = sum(factor.degree for factor in shape.numerator) - sum(factor.degree for factor in shape.denominator)
        if len(weight) > 1:
            (bottoms if excess > 0 else tops).extend([weight] * abs(excess))
        shifted = [tops[0][1:], *tops[1:]] if delayed else tops
        strength = deps * shape.scale
        # Without the stream h, scaling v saves a multiplication in each term.
        self.scale = sp.S.One if frame.A1 != 0 else lam * frame.A0
        self.coupling = function.name("coupling", lam * frame.A0 / self.scale)
        self.damping = function.name("damping", 2 * lam * frame.carrier)
        self._h = _Filters(function, "h", lam * frame.A1 * strength, shifted, bottoms) if frame.A1 != 0 else None
        if frame.resonant:
            top, bottom = multiply(function, "top", tops), multiply(function, "bottom", bottoms)
            source = combine(function, "source", frame.k0, bottom, frame.k1 * strength, top)
            permittivity = combine(function, "permittivity", eps, bottom, strength, top)
            self.g = _Filters(function, "g", self.scale * lam, [source[delayed:]], [permittivity])
        else:
            self.g = _Filters(function, "g", self.scale * lam * frame.k1 * strength, shifted, bottoms)
        self._offset = function.name("admittance", frame.offset)

    def drives(self) -> tuple[sp.Expr, sp.Expr]:
        """What the change of permittivity adds to w' and to v'."""
        h = self._h.apply(self._offset * _w + _v) if self._h else sp.S.Zero
        return h, self.g.apply(_w) - self._offset * h


@contextmanager
def _summed(function: Function, first_v: sp.Expr, degree: int, group: int) -> Iterator[None]:
    """Around the statements that make the next terms w and v. The series ends with a group of negligible terms.

    The group must be as long as the recurrence, for then nothing larger can follow it.
    """
    function.add("w = 1.0 + 0j", f"v = {as_complex(first_v)}", "w_sum = w", "v_sum = v")
    function.add("w_size = 0.0", "v_size = size_of(v)", "converged = False")
    with function.block(f"for first in range(1, MAX_TERMS, {group})"):
        function.add("w_part = 0j", "v_part = 0j", "w_recent = 0.0", "v_recent = 0.0")
        with function.block(f"for place in range({group})"):
            function.add("order = float(first + place)")
            yield
            function.add("w_part += w", "v_part += v", "w_recent += size_of(w)", "v_recent += size_of(v)")
        function.add("w_sum += w_part", "v_sum += v_part", "w_size += w_recent", "v_size += v_recent")
        quiet = "w_recent <= TOLERANCE * (1.0 + w_size) and v_recent <= TOLERANCE * v_size"
        function.add(f"converged = {quiet}" + (f" and first > {degree}" if degree > 1 else ""))
        with function.block("if converged or not w_size <= MAX_GROWTH"):
            function.add("break")


def _finish(function: Function, scale: sp.Expr) -> str:
    if scale == 1:
        function.add("return converged and w_size <= MAX_GROWTH, w_sum, v_sum, w_size, v_size")
    else:
        unscale = function.name("unscale", 1 / scale)
        function.add(
            f"return converged and w_size <= MAX_GROWTH, w_sum, {unscale} * v_sum, w_size, size_of({unscale}) * v_size"
        )
    return function.source


def frobenius_sums(shape: FactoredShape, system: System) -> str:
    function = Function(
        "frobenius_sums(shape: Complexes, k: float, eps: complex, deps: complex, eta: complex, beta: float, "
        f"bend: float, length: float) -> {_RESULT}",
        "The Frobenius series of w and v at y = length/(1 + bend). Gives success, their sums, and the sizes summed.",
    )
    bend = _bend if shape.continued and shape.poles + shape.zeros else sp.S.Zero
    weight = 1 + bend * _s

    def local(factor: Factor) -> Polynomial:
        terms = (value * (_length * _s) ** j * weight ** (factor.degree - j) for j, value in enumerate(factor.powers))
        return _polynomial(function, "factor", sp.Add(*terms))

    # y d/dy = weight·s d/ds, and d/dx = −rate·y d/dy.
    lam = -sp.I * _k
    slopes = _Slopes(
        function, shape, derive_frame(system, True), lam, local, _polynomial(function, "weight", weight), True
    )
    # With w alone as its input, the chain is fed by a copy of w that has the gain in it already. The loop's speed is
    # set by its longest chain of dependent operations, and this halves that chain.
    fed = sp.Symbol("fed") if slopes.scale != 1 else None
    function.add(*([f"fed = {as_complex(slopes.g.gain)}"] if fed else []))
    with _summed(function, sp.S.Zero, shape.degree, max(shape.degree + 1, 4 if bend != 0 else 2)):
        order, new_w, new_v = real("order"), sp.Dummy(), sp.Dummy()
        w_drive, v_drive = (sp.S.Zero, slopes.g.apply_stages(fed)) if fed else slopes.drives()
        before = function.name("before", bend * (order - 1))
        v_equation = order * new_v + before * _v - (v_drive - slopes.damping * new_v)
        w_equation = order * new_w + before * _w - (w_drive + slopes.coupling * _v)
        function.add(f"ratio = plain_reciprocal({code(v_equation.diff(new_v))})")
        known = function.name("known", -v_equation.subs(new_v, 0))
        share = function.name("share", 1 / w_equation.diff(new_w))
        function.add(f"v = ratio * {known}", f"w = {code(-share * w_equation.subs(new_w, 0))}")
        if fed:
            lag = f"-{share} * {before} * fed + " if before != 0 else ""
            function.add(f"fed = {lag}{code(share * slopes.coupling * slopes.g.gain)} * ratio * {known}")
    return _finish(function, slopes.scale)


def taylor_sums(shape: FactoredShape, system: System) -> str:
    function = Function(
        "taylor_sums(shape: Complexes, k: float, eps: complex, deps: complex, eta: complex, eta2: complex, "
        "beta: float, relative: bool, phi: complex, y: float, rest: float, length: float, bend: float) "
        f"-> {_RESULT}",
        "The Taylor series of w and v from y to y + length/(1 + bend), with w = 1 and v = phi at its start.",
    )
    frame = derive_frame(system, True)
    if frame.A1 != 0:
        frame = either_frame(system, function)
    weight = 1 + _bend * _s
    y_top = _y + function.name("y_slope", _y * _bend + _length) * _s
    rest_top = _rest + function.name("rest_slope", _rest * _bend - _length) * _s

    def local(factor: Factor) -> Polynomial:
        return _polynomial(function, "factor", factor.at(y_top, rest_top))

    # dy/ds = length/weight², so y d/dy = (y_top·weight/length) d/ds.
    lam = -sp.I * function.name("phase", _k * _length / _y)
    slopes = _Slopes(function, shape, frame, lam, local, _polynomial(function, "weight", weight), False)
    leading = [
        sp.S.One,
        *(function.name("leading", term / _y) for term in _polynomial(function, "stretch", y_top * weight)[1:]),
    ]
    w_slope, v_slope = (_Filters(function, f"{name}_slope", sp.S.One, [], [leading]) for name in "wv")
    with _summed(function, slopes.scale * sp.Symbol("phi"), shape.degree, max(shape.degree + 2, 4)):
        w_drive, v_drive = slopes.drives()
        new_w, new_v = w_slope.apply(w_drive + slopes.coupling * _v), v_slope.apply(v_drive - slopes.damping * _v)
        function.add("share = 1.0 / order", f"w = share * {new_w}", f"v = share * {new_v}")
    return _finish(function, slopes.scale)
