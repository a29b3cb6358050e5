"""Writes the formulas of a limiting form in the kernel language, each with a running bound on its rounding error."""

import re
from collections.abc import Callable, Iterable

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import InputError
from symoptics._export.languages.identifiers import Scope
from symoptics._model.branches.root_near import RootNear
from symoptics._numerics.formulas.rounding_bounds import ARGUMENTS, BRANCHES, Number, RoundingBounds, first_unknown
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, is_real, real

ROUNDOFF = real("ROUNDOFF")
_FUNCTIONS = (sp.sin, sp.cos, sp.exp, sp.log, sp.erf, sp.erfc, expm1, log1p, sp.gamma, HyperbolicFunction, *BRANCHES)
_TITLES = {
    "hyper": "the hypergeometric function",
    "polylog": "the polylogarithm",
    "besselj": "the Bessel function",
    "Integral": "an unevaluated integral",
}
_SHORT_SUM = 4


def missing_function(formula: sp.Expr, functions: tuple[type, ...] = _FUNCTIONS) -> str | None:
    """The first thing in it that an export has no routine for."""
    if (node := first_unknown(formula, functions)) is None:
        return None
    name = "Integral" if isinstance(node, sp.Integral) else node.func.__name__
    return f"{_TITLES.get(name, 'the function')} ({name})"


class Formulas(RoundingBounds):
    """Here a value is a product of variables, and an error is a formula in them."""

    roundoff = ROUNDOFF

    def __init__(self, function: Function, scope: Scope) -> None:
        super().__init__({})
        self._add, self._scope = function.add, scope
        self._count = 0
        self._postponed: dict[sp.Expr, sp.Expr] = {}

    def lacks(self, formula: sp.Expr) -> str | None:
        return missing_function(formula.xreplace(self._postponed))

    def postpone(self, name: sp.Expr, formula: sp.Expr) -> None:
        """For a name that cannot be written. It is no fault if only closed forms need it: quadrature replaces them."""
        self._postponed[name] = formula.xreplace(self._postponed)

    def variables(self, name: str | None = None) -> Number:
        """New ones for a value and its error."""
        self._count += name is None
        value = self._scope.claim(f"part_{self._count}" if name is None else re.sub(r"\W", "_", name, flags=re.ASCII))
        return Number(sp.Symbol(value), real(self._scope.claim(f"{value}_error")))

    def define(self, formula: sp.Expr, name: str) -> Number:
        """The formula in a variable of its own."""
        if missing := self.lacks(formula):
            raise InputError(f"cannot export this form: it holds {missing}, for which an export has no routine")
        if formula.is_Add and formula not in self.known:
            return self._sum(self._terms(formula), name)
        value, error = self.number(formula)
        return self._kept(value, lambda _: error, name)

    def _new(self, node: sp.Expr) -> Number:
        return Number(node, ROUNDOFF) if node.is_number and not node.is_Atom else super()._new(node)

    def _constant(self, node: sp.Expr) -> sp.Expr:
        return node

    def _size(self, value: sp.Expr) -> sp.Expr:
        return abs(value) if value.is_number else real(f"{'abs' if is_real(value) else 'size_of'}({code(value)})")

    def _operands(self, nodes: Iterable[sp.Expr]) -> list[Number]:
        return [self.number(node) for node in sorted(nodes, key=sp.default_sort_key)]

    def _sum(self, terms: list[Number], name: str | None = None) -> Number:
        variable, bound = self.variables(name)
        if len(terms) > _SHORT_SUM:
            self._add(f"{variable} = 0j", f"{bound} = 0.0")
            for value, error in terms:
                self._add(f"term = {as_complex(value)}", f"{variable} += term")
                self._add(*[f"{bound} += size_of(term) * ({code(error)})"] * self.tracking)
            total, spread = variable, bound
        else:
            total = sp.Add(*(value for value, _ in terms), evaluate=False)
            spread = sp.Add(*(self._size(value) * error for value, error in terms))
        if self.tracking:
            self._add(f"{variable}, {bound} = with_error({as_complex(total)}, {code(spread)})")
        elif total != variable:
            self._add(f"{variable} = {as_complex(total)}")
        return Number(variable, bound if self.tracking else sp.S.Zero)

    def _call(self, formula: sp.Expr, *values: sp.Expr) -> sp.Expr:
        texts = [as_complex(value) for value in values]
        if isinstance(formula, RootNear | sp.polylog):
            return sp.Symbol(f"{'root_near' if isinstance(formula, RootNear) else 'dilogarithm'}({', '.join(texts)})")
        return formula.xreplace({slot: sp.Symbol(f"({text})") for slot, text in zip(ARGUMENTS, texts, strict=False)})

    def _kept(self, value: sp.Expr, bound: Callable[[sp.Expr], sp.Expr], name: str | None = None) -> Number:
        variable, error = self.variables(name)
        self._add(f"{variable} = {as_complex(value)}")
        if not self.tracking:
            return Number(variable, sp.S.Zero)
        self._add(f"{error} = {code(sp.S(bound(variable)))}")
        return Number(variable, error)

    def _log_gamma(self, argument: sp.Expr) -> Number:
        key = sp.loggamma(argument, evaluate=False)
        if key not in self.known:
            z, z_error = self.number(argument)
            self.known[key] = variable, bound = self.variables()
            self._add(f"{variable}, {bound} = log_gamma({as_complex(z)}, {code(sp.S(z_error))})")
        return self.known[key]
