"""A running bound on the relative rounding error of a formula (Higham, Accuracy and Stability, 2nd ed., Sec. 3.3).

With δ the relative errors and ε the unit roundoff,

    sum: Σ|aᵢ|(δᵢ + ε)/|Σaᵢ|,    product: Σ(δᵢ + 2ε),    f(z): |z f′(z)/f(z)|(δ + ε) + the error of the routine for f.

The bound shows where a closed form has cancelled, near a removable singularity, so that another route can be taken.
These rules serve both NumPy arrays and the code of an export: a subclass supplies the arithmetic.
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cache, reduce
from typing import Any, NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import log1p

from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.root_near import RootNear
from symoptics._model.branches.wave_root import WaveRoot

CANCELLED = 2e-13  # a closed form that has lost more gives way to quadrature
USELESS = 1e-6  # a result that has lost more is not given
BRANCHES = (WaveRoot, RootNear, Lossy)
PARTS = (sp.Abs, sp.re, sp.im, sp.conjugate)
ARGUMENTS = Z, _GUIDE = sp.symbols("z guide", cls=sp.Dummy)

_SPECIAL = (sp.erf, sp.erfc, sp.polylog)
_SPECIAL_ROUNDOFFS = 40  # allowed for their routines: about 4e-15
_TINY = 1e-300


class Number(NamedTuple):
    value: Any
    error: Any = 0.0


Known = dict[sp.Expr, Number]


def first_unknown(formula: sp.Expr, functions: tuple[type, ...]) -> sp.Basic | None:
    """The first part that is neither arithmetic, a dilogarithm, nor one of these functions."""
    return next((node for node in sp.preorder_traversal(formula) if not is_known(node, functions)), None)


def is_known(node: sp.Basic, functions: tuple[type, ...]) -> bool:
    if isinstance(node, sp.polylog):
        return bool(node.args[0] == 2)
    return node.is_Atom or node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, functions)


class RoundingBounds(ABC):
    """`known` holds the symbols, and collects what is met on the way. Without `tracking`, values alone are found."""

    roundoff: Any

    def __init__(self, known: Known, tracking: bool = True) -> None:
        self.known, self.tracking = known, tracking

    def number(self, node: sp.Expr) -> Number:
        if node not in self.known:
            self.known[node] = self._new(node)
        return self.known[node]

    def _new(self, node: sp.Expr) -> Number:
        if node.is_Atom:
            return Number(self._constant(node), 0 if node.is_Integer or node == sp.I else self.roundoff)
        if node.is_Add:
            return self._sum(self._terms(node))
        if node.is_Mul or isinstance(node, sp.gamma):
            return self._product(node)
        return self._power(*node.args) if node.is_Pow else self._function(node)

    def _terms(self, node: sp.Expr) -> list[Number]:
        return [Number(value, error + self.roundoff) for value, error in self._operands(node.args)]

    def _product(self, node: sp.Expr) -> Number:
        """Gamma functions are multiplied as logarithms: their ratio is modest where each of them overflows."""
        powers = {factor: factor.as_base_exp() for factor in sp.Mul.make_args(node)}
        gammas = {key: pair for key, pair in powers.items() if isinstance(pair[0], sp.gamma) and pair[1].is_Integer}
        factors = self._operands(factor for factor in powers if factor not in gammas)
        if gammas:
            logarithms = [(self._log_gamma(base.args[0]), int(count)) for base, count in gammas.values()]
            value = self._call(sp.exp(Z), sum(count * part.value for part, count in logarithms))
            factors.append(self._kept(value, lambda _: sum(abs(count) * part.error for part, count in logarithms)))
        error = sum(part.error for part in factors) + 2 * (len(factors) - 1) * self.roundoff
        return Number(reduce(operator.mul, (part.value for part in factors)), error)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Number:
        if not (2 * exponent).is_Integer:
            return self._function(sp.exp(exponent * sp.log(base, evaluate=False), evaluate=False))
        if exponent == sp.S.Half:
            value, error = self.number(base)
            return self._kept(self._call(sp.sqrt(Z), value), lambda _: error / 2 + 2 * self.roundoff)
        # A root or a reciprocal is taken once, and its powers are multiplied out.
        step = sp.S.Half if exponent.q == 2 else sp.S.NegativeOne if exponent < -1 else sp.S.One
        (value, error), count = self.number(sp.Pow(base, step, evaluate=step == 1)), int(exponent / step)
        return Number(value**count, abs(count) * (error + 2 * self.roundoff))

    def _function(self, call: sp.Expr) -> Number:
        if isinstance(call, sp.log) and sp.S.One in sp.Add.make_args(call.args[0]):
            call = log1p(call.args[0] - 1, evaluate=False)
        order = call.args[:1] if isinstance(call, sp.polylog) else ()
        (z, error), *guide = map(self.number, call.args[len(order) :])
        function = call.func(*order, *ARGUMENTS[: 1 + len(guide)], evaluate=False)
        own = (_SPECIAL_ROUNDOFFS if isinstance(call, _SPECIAL) else 2) * self.roundoff

        def bound(result: Any) -> Any:
            if isinstance(call, BRANCHES):
                return error + own
            if isinstance(call, sp.exp):  # its size may overflow, and cancels
                return self._size(z) * (error + self.roundoff) + own
            change = self._size(z if isinstance(call, PARTS) else self._call(_logarithmic_slope(function), z))
            return change * (error + self.roundoff) / (self._size(result) + _TINY) + own

        return self._kept(self._call(function, z, *(part.value for part in guide)), bound)

    @abstractmethod
    def _constant(self, node: sp.Expr) -> Any: ...

    @abstractmethod
    def _size(self, value: Any) -> Any:
        """Its modulus, or up to 1.42 times that."""

    @abstractmethod
    def _operands(self, nodes: Iterable[sp.Expr]) -> list[Number]:
        """Their numbers, in the order in which they are best combined."""

    @abstractmethod
    def _sum(self, terms: list[Number]) -> Number:
        """One that cancels to nothing is made tiny, to keep its error through a product."""

    @abstractmethod
    def _call(self, formula: sp.Expr, *values: Any) -> Any:
        """A formula in `ARGUMENTS`, at these values."""

    @abstractmethod
    def _kept(self, value: Any, bound: Callable[[Any], Any]) -> Number:
        """The value, with the error that `bound` finds from it while `tracking` is set."""

    @abstractmethod
    def _log_gamma(self, argument: sp.Expr) -> Number:
        """On any branch, with its absolute error."""


@cache
def _logarithmic_slope(function: sp.Expr) -> sp.Expr:
    """z f′(z)."""
    return sp.expand_func(Z * function.diff(Z))
