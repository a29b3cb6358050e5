"""The local Heun function and its confluent form, for SymPy and mpmath."""

from functools import lru_cache
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.special.frobenius_mp import Polynomial, Singularity, continued
from symoptics._model.precision import settled, stepped

_GUARD_BITS = 40  # for the sensitivity of the function to its arguments


class _Heun(sp.Function):
    """The solution of z·A w'' + B w' + C w = 0 that is analytic at z = 0, and 1 there."""

    _symbol: ClassVar[tuple[str, str]]
    """In text and in LaTeX."""
    _groups: ClassVar[tuple[int, ...]]
    """How many arguments stand between semicolons."""

    @staticmethod
    def _polynomials(*parameters: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
        """A, B and C, in whatever arithmetic the parameters have."""
        raise NotImplementedError

    @staticmethod
    def _singular_points(*parameters: Any) -> tuple[Any, ...]:
        raise NotImplementedError

    @classmethod
    def eval(cls, *arguments: sp.Expr) -> sp.Expr | None:
        return sp.S.One if arguments[-1].is_zero else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            return super().fdiff(argindex)
        return HeunDerivative(1, *self.args)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _evalf(self, prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _latex(type(self), 0, self.args, printer, exp)


class HeunG(_Heun):
    """HeunG(a, q, alpha, beta, gamma, delta, z): the local Heun function Hℓ of DLMF 31.3.1.

    It is continued over the plane cut from 1 and from a to infinity, along the rays through those points. On a cut
    it takes the value reached by turning z counterclockwise onto it: from below on z > 1, as `hyper` does.
    At z = 1, at z = a, for a = 0 and for gamma = 0, −1, ... it is left unevaluated.

    Examples
    --------
    >>> so.HeunG(2, 1, 1, 1, 1, 1, 0.25).evalf(8)
    1.1487559
    """

    nargs = 7
    _symbol = ("Hℓ", r"\mathit{H\ell}")
    _groups = (2, 4, 1)

    @staticmethod
    def _polynomials(*parameters: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
        a, q, alpha, beta, gamma, delta = parameters
        epsilon = alpha + beta + 1 - gamma - delta
        first = [a * gamma, -(gamma * (1 + a) + delta * a + epsilon), alpha + beta + 1]
        return [a, -1 - a, 1], first, [-q, alpha * beta]

    @staticmethod
    def _singular_points(*parameters: Any) -> tuple[Any, ...]:
        return 1, parameters[0]

    @staticmethod
    def _imp_(*arguments: Any) -> Any:
        return _value(HeunG, 0, arguments)


class HeunC(_Heun):
    """HeunC(q, alpha, gamma, delta, epsilon, z): the solution of the confluent Heun equation, DLMF 31.12.1,

        w'' + (gamma/z + delta/(z − 1) + epsilon) w' + (alpha z − q)/(z (z − 1)) w = 0,

    that is analytic at z = 0, and 1 there. It is continued over the plane cut from 1 to infinity, and takes the
    value from below on the cut. At z = 1 and for gamma = 0, −1, ... it is left unevaluated.

    Examples
    --------
    >>> so.HeunC(1, 2, 3, 4, 5, 0.25).evalf(8)
    0.92859569
    """

    nargs = 6
    _symbol = ("Hc", r"\mathit{Hc}")
    _groups = (1, 4, 1)

    @staticmethod
    def _polynomials(*parameters: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
        q, alpha, gamma, delta, epsilon = parameters
        return [-1, 1], [-gamma, gamma + delta - epsilon, epsilon], [-q, alpha]

    @staticmethod
    def _singular_points(*parameters: Any) -> tuple[Any, ...]:
        return (1,)

    @staticmethod
    def _imp_(*arguments: Any) -> Any:
        return _value(HeunC, 0, arguments)


class HeunDerivative(sp.Function):
    """HeunDerivative(n, ...): the n-th derivative in z of HeunG or HeunC, whichever takes that many arguments.

    Examples
    --------
    >>> z = sympy.Symbol("z")
    >>> so.HeunC(1, 2, 3, 4, 5, z).diff(z)
    HeunDerivative(1, 1, 2, 3, 4, 5, z)
    """

    nargs = (7, 8)

    @property
    def function(self) -> type[_Heun]:
        return _taking(len(self.args) - 1)

    @classmethod
    def eval(cls, order: sp.Integer, *arguments: sp.Expr) -> sp.Expr | None:
        if not arguments[-1].is_zero:
            return None
        A, B, C = ([*polynomial, 0, 0] for polynomial in _taking(len(arguments))._polynomials(*arguments[:-1]))
        terms = [sp.S.One]
        for n in range(1, order + 1):
            earlier = (
                (A[j] * (n - j) * (n - j - 1) + B[j] * (n - j) + C[j - 1]) * terms[n - j] for j in (1, 2) if j <= n
            )
            terms.append(-sp.Add(*earlier) / (n * (A[0] * (n - 1) + B[0])))
        return terms[-1] * sp.factorial(order)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            return super().fdiff(argindex)
        return HeunDerivative(self.args[0] + 1, *self.args[1:])

    @staticmethod
    def _imp_(order: Any, *arguments: Any) -> Any:
        return _value(_taking(len(arguments)), int(order), arguments)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _evalf(self, prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _latex(self.function, int(self.args[0]), self.args[1:], printer, exp)


def _taking(count: int) -> type[_Heun]:
    return HeunG if count == sum(HeunG._groups) else HeunC


def _value(function: Any, order: int, arguments: tuple[Any, ...]) -> Any:
    numbers = tuple(mp.mpmathify(argument) for argument in arguments)
    if not all(mp.isfinite(number) for number in numbers):
        return mp.nan
    return +_derivatives(function, max(order, 1), numbers, mp.mp.prec)[order]


@lru_cache(maxsize=16)  # a function and its slope come from one continuation
def _derivatives(function: Any, order: int, arguments: tuple[Any, ...], bits: int) -> Any:
    *parameters, z = arguments
    singularities = [Singularity(mp.mpmathify(point)) for point in function._singular_points(*parameters)]

    def compute() -> list[Any]:
        A, B, C = ([mp.mpmathify(c) for c in polynomial] for polynomial in function._polynomials(*parameters))
        return continued((A, B, C), singularities, z, order)

    values = settled(compute, bits)[0]
    on_cut = any(0 < (singularity.point / z).real < 1 for singularity in singularities) if z else False
    real = not on_cut and not any(argument.imag for argument in arguments)
    return [value.real if real else value for value in values]


def _evalf(call: sp.Function, prec: int) -> sp.Expr | None:
    if not all(argument.is_number for argument in call.args):
        return None
    with mp.workprec(stepped(prec + _GUARD_BITS)):
        try:
            value = call._imp_(*(argument._to_mpmath(mp.mp.prec) for argument in call.args))
        except (ComputationError, ValueError):  # SymPy leaves a function unevaluated where it has no value
            return None
    return sp.Expr._from_mpmath(value, prec)


def _latex(function: type[_Heun], order: int, arguments: tuple[sp.Expr, ...], printer: Any, exp: str | None) -> str:
    parts = iter(map(printer._print, arguments))
    listed = "; ".join(", ".join(next(parts) for _ in range(count)) for count in function._groups)
    marks = "'" * order if order < 3 else f"^{{({order})}}"
    call = rf"{function._symbol[1]}{marks}\left({listed}\right)"
    return call if exp is None else f"{call}^{{{exp}}}"
