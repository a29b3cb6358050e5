"""Derives the recurrences of the Frobenius and Taylor series of a rational shape.

In the variable s of `routines.continuation`, each factor of the shape is a polynomial. Multiplying a series by a
quotient of two factors is a short recurrence, and the shape is a cascade of those, so no product is ever expanded.
"""

from collections.abc import Callable
from itertools import zip_longest

import sympy as sp

from symoptics._kernel.factors import Factor, FactoredShape, Polynomial, combine, multiply
from symoptics._kernel.medium import Frame, derive_frame, either_frame
from symoptics._kernel.writer import Function, as_complex, code, real
from symoptics._symbolic.symbols import deps, eps
from symoptics._waves.maxwell import System

_s = sp.Dummy("s")
_w, _v = sp.symbols("w v")
_k, _length, _bend, _y, _rest = map(real, ("k", "length", "bend", "y", "rest"))
_RESULT = "tuple[bool, complex, complex, float, float]"


def _polynomial(function: Function, stem: str, expression: sp.Expr) -> Polynomial:
    return [function.name(stem, term) for term in reversed(sp.Poly(expression, _s).all_coeffs())]


class _Cascade:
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
        self._gain = function.name("gain", gain)

    def apply(self, term: sp.Expr) -> sp.Expr:
        term = self._assign(self._gain * term)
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
        self._frame, self._lam = frame, lam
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
        self._h = _Cascade(function, "h", lam * frame.A1 * strength, shifted, bottoms) if frame.A1 != 0 else None
        if frame.resonant:
            top, bottom = multiply(function, "top", tops), multiply(function, "bottom", bottoms)
            source = combine(function, "source", frame.k0, bottom, frame.k1 * strength, top)
            permittivity = combine(function, "permittivity", eps, bottom, strength, top)
            self._g = _Cascade(function, "g", self.scale * lam, [source[delayed:]], [permittivity])
        else:
            self._g = _Cascade(function, "g", self.scale * lam * frame.k1 * strength, shifted, bottoms)
        self._offset = function.name("admittance", frame.offset)

    def drives(self) -> tuple[sp.Expr, sp.Expr]:
        """What the change of permittivity adds to w' and to v'."""
        h = self._h.apply(self._offset * _w + _v) if self._h else sp.S.Zero
        return h, self._g.apply(_w) - self._offset * h


def _start(function: Function, v: sp.Expr, last_loud: int) -> None:
    function.add("w = 1.0 + 0j", f"v = {as_complex(v)}", "w_sum = w", "v_sum = v", "w_size = 1.0")
    function.add("v_size = size_of(v)", f"last_loud = {last_loud}", "converged = False")


def _accumulate(function: Function, quiet_terms: int) -> None:
    function.add("w_sum += w", "v_sum += v", "w_size += size_of(w)", "v_size += size_of(v)")
    with function.block("if size_of(v) > 0.5 * ROUNDOFF * v_size or size_of(w) > 0.5 * ROUNDOFF * w_size"):
        function.add("last_loud = max(n, last_loud)")
        with function.block("if w_size > MAX_GROWTH"):
            function.add("break")
    with function.block(f"elif n >= last_loud + {quiet_terms}"):
        function.add("converged = w_size <= MAX_GROWTH", "break")


def _finish(function: Function, scale: sp.Expr) -> str:
    if scale == 1:
        function.add("return converged, w_sum, v_sum, w_size, v_size")
    else:
        unscale = function.name("unscale", 1 / scale)
        function.add(f"return converged, w_sum, {unscale} * v_sum, w_size, size_of({unscale}) * v_size")
    return function.source


def frobenius_sums(shape: FactoredShape, system: System) -> str:
    function = Function(
        "frobenius_sums(shape: Complexes, k: float, eps: complex, deps: complex, eta: complex, beta: float, "
        f"bend: float, length: float) -> {_RESULT}",
        "The Frobenius series of w and v at y = length/(1 + bend). Gives success, their sums, and the sums of their sizes.",
    )
    bend = _bend if shape.continued and shape.poles + shape.zeros else sp.S.Zero
    weight = 1 + bend * _s

    def local(factor: Factor) -> Polynomial:
        terms = (value * (_length * _s) ** j * weight ** (factor.degree - j) for j, value in enumerate(factor.powers))
        return _polynomial(function, "factor", sp.Add(*terms))

    # y d/dy = weight·s d/ds, and d/dx = −rate·y d/dy.
    lam = function.name("lam", -sp.I * _k)
    slopes = _Slopes(
        function, shape, derive_frame(system, True), lam, local, _polynomial(function, "weight", weight), True
    )
    _start(function, sp.S.Zero, shape.degree - 1)
    with function.block("for n in range(1, MAX_TERMS)"):
        order, new_w, new_v = real("order"), sp.Dummy(), sp.Dummy()
        function.add("order = float(n)")
        w_drive, v_drive = slopes.drives()
        before = bend * (order - 1)
        v_equation = order * new_v + before * _v - (v_drive - slopes.damping * new_v)
        w_equation = order * new_w + before * _w - (w_drive + slopes.coupling * sp.Symbol("v"))
        function.add(f"v = {code(_solved(v_equation, new_v))}", f"w = {code(_solved(w_equation, new_w))}")
        _accumulate(function, shape.degree + (bend != 0))
    return _finish(function, slopes.scale)


def _solved(equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    return sp.Mul(-equation.subs(unknown, 0), 1 / equation.diff(unknown), evaluate=False)


def taylor_sums(shape: FactoredShape, system: System) -> str:
    function = Function(
        "taylor_sums(shape: Complexes, k: float, eps: complex, deps: complex, eta: complex, eta2: complex, beta: float, "
        f"relative: bool, phi: complex, y: float, rest: float, length: float, bend: float) -> {_RESULT}",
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
    lam = function.name("lam", -sp.I * _k * _length / _y)
    slopes = _Slopes(function, shape, frame, lam, local, _polynomial(function, "weight", weight), False)
    leading = [
        sp.S.One,
        *(function.name("leading", term / _y) for term in _polynomial(function, "stretch", y_top * weight)[1:]),
    ]
    w_slope, v_slope = (_Cascade(function, f"{name}_slope", sp.S.One, [], [leading]) for name in "wv")
    _start(function, slopes.scale * sp.Symbol("phi"), shape.degree)
    with function.block("for n in range(1, MAX_TERMS)"):
        w_drive, v_drive = slopes.drives()
        new_w, new_v = w_slope.apply(w_drive + slopes.coupling * _v), v_slope.apply(v_drive - slopes.damping * _v)
        function.add("share = 1.0 / float(n)", f"w = share * {new_w}", f"v = share * {new_v}")
        _accumulate(function, shape.degree + 1)
    return _finish(function, slopes.scale)
