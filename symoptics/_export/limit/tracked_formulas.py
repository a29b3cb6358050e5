"""Writes the formulas of a limiting form in the kernel language, each with a running bound on its rounding error."""

import re
from collections.abc import Callable

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import InputError
from symoptics._export.languages.identifiers import Scope
from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.root_near import RootNear
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, in_exponentials, is_real, real

ROUNDOFF = real("ROUNDOFF")
_FUNCTIONS = (
    sp.sin,
    sp.cos,
    sp.exp,
    sp.log,
    sp.erf,
    sp.erfc,
    expm1,
    log1p,
    sp.gamma,
    WaveRoot,
    RootNear,
    Lossy,
    HyperbolicFunction,
)
_TITLES = {
    "hyper": "the hypergeometric function",
    "polylog": "the polylogarithm",
    "besselj": "the Bessel function",
    "Integral": "an unevaluated integral",
}
_SHORT_SUM = 4

Tracked = tuple[sp.Expr, sp.Expr]
"""A product of variables, and its relative error."""


def missing_function(formula: sp.Expr, functions: tuple[type, ...] = _FUNCTIONS) -> str | None:
    """The first thing in it that an export has no routine for."""
    for node in sp.preorder_traversal(formula):
        if not (
            node.is_Atom
            or node.is_Add
            or node.is_Mul
            or node.is_Pow
            or isinstance(node, functions)
            or _is_dilogarithm(node)
        ):
            name = "Integral" if isinstance(node, sp.Integral) else node.func.__name__
            return f"{_TITLES.get(name, 'the function')} ({name})"
    return None


def _is_dilogarithm(node: sp.Basic) -> bool:
    return isinstance(node, sp.polylog) and node.args[0] == 2


def _size(value: sp.Expr) -> sp.Expr:
    return abs(value) if value.is_number else real(f"{'abs' if is_real(value) else 'size_of'}({code(value)})")


class Formulas:
    """`known` holds what has a variable already. Errors are written only while `tracking` is set."""

    def __init__(self, function: Function, scope: Scope, known: dict[sp.Expr, Tracked]) -> None:
        self._function, self._scope, self.known = function, scope, known
        self._count = 0
        self._postponed: dict[sp.Expr, sp.Expr] = {}
        self.tracking = True

    def lacks(self, formula: sp.Expr) -> str | None:
        return missing_function(formula.xreplace(self._postponed))

    def postpone(self, name: sp.Expr, formula: sp.Expr) -> None:
        """For a name that cannot be written. It is no fault if only closed forms need it: quadrature replaces them."""
        self._postponed[name] = formula.xreplace(self._postponed)

    def variables(self, name: str | None) -> tuple[sp.Symbol, sp.Symbol]:
        """New ones for a value and its error."""
        self._count += name is None
        value = self._scope.claim(f"part_{self._count}" if name is None else re.sub(r"\W", "_", name, flags=re.ASCII))
        return sp.Symbol(value), real(self._scope.claim(f"{value}_error"))

    def define(self, formula: sp.Expr, name: str | None) -> Tracked:
        """The formula in a variable of its own."""
        if missing := self.lacks(formula):
            raise InputError(f"cannot export this form: it holds {missing}, for which an export has no routine")
        if formula.is_Add and formula not in self.known:
            return self._sum(formula, name)
        return self._store(*self._tracked(formula), name)

    def _store(self, value: sp.Expr, error: sp.Expr | Callable[[sp.Expr], sp.Expr], name: str | None = None) -> Tracked:
        """The error may be a function of the new variable."""
        variable, bound = self.variables(name)
        self._function.add(f"{variable} = {as_complex(value)}")
        if not self.tracking:
            return variable, sp.S.Zero
        self._function.add(f"{bound} = {code(error if isinstance(error, sp.Expr) else error(variable))}")
        return variable, bound

    def _tracked(self, node: sp.Expr) -> Tracked:
        if node in self.known:
            return self.known[node]
        if node.is_number:
            return node, sp.S.Zero if node.is_Integer or node == sp.I else ROUNDOFF
        if node.is_Mul or isinstance(node, sp.gamma) or (node.is_Pow and node.exp.is_Integer):
            return self._product(node)
        self.known[node] = self._sum(node, None) if node.is_Add else self._call(node)
        return self.known[node]

    def _sum(self, node: sp.Expr, name: str | None) -> Tracked:
        terms = [self._tracked(term) for term in node.as_ordered_terms()]
        variable, bound = self.variables(name)
        if len(terms) > _SHORT_SUM:
            self._function.add(f"{variable} = 0j", f"{bound} = 0.0")
            for value, error in terms:
                self._function.add(f"term = {as_complex(value)}", f"{variable} += term")
                self._function.add(*[f"{bound} += size_of(term) * ({code(error + ROUNDOFF)})"] * self.tracking)
            total, spread = variable.name, bound.name
        else:
            total = " + ".join(code(value) for value, _ in terms).replace("+ -", "- ")
            total = f"complex({total}, 0.0)" if all(is_real(value) for value, _ in terms) else total
            spread = code(sp.Add(*(_size(value) * (error + ROUNDOFF) for value, error in terms)))
        if self.tracking:
            self._function.add(f"{variable}, {bound} = with_error({total}, {spread})")
        elif total != variable.name:
            self._function.add(f"{variable} = {total}")
        return variable, bound if self.tracking else sp.S.Zero

    def _product(self, node: sp.Expr) -> Tracked:
        """Gamma functions are multiplied as logarithms: their ratio is modest where each of them overflows."""
        value, error, logarithm = sp.S.One, sp.S.Zero, sp.S.Zero
        for factor in node.as_ordered_factors():
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            if isinstance(base, sp.gamma):
                part, part_error = self._log_gamma(base)
                logarithm += power * part
            else:
                part, part_error = self._tracked(base)
                value *= part**power
            error += abs(power) * (part_error + (0 if base.is_number else ROUNDOFF))
        if logarithm != 0:
            value *= self._store(sp.exp(logarithm), sp.S.Zero)[0]
        return value, error

    def _log_gamma(self, call: sp.Expr) -> Tracked:
        key = sp.loggamma(call.args[0], evaluate=False)
        if key not in self.known:
            z, z_error = self._tracked(call.args[0])
            self.known[key] = variable, bound = self.variables(None)
            self._function.add(f"{variable}, {bound} = log_gamma({as_complex(z)}, {code(z_error)})")
        return self.known[key]

    def _call(self, node: sp.Expr) -> Tracked:
        if isinstance(node, HyperbolicFunction):
            return self._store(*self._tracked(in_exponentials(node)))
        if node.is_Pow and not (2 * node.exp).is_Integer:
            return self._call(sp.exp(node.exp * sp.log(node.base, evaluate=False), evaluate=False))
        if isinstance(node, sp.log) and sp.S.One in sp.Add.make_args(node.args[0]):
            node = log1p(node.args[0] - 1, evaluate=False)
        z, error = self._tracked(node.args[_is_dilogarithm(node)])
        argument = sp.Symbol(f"({as_complex(z)})")
        if _is_dilogarithm(node):
            return self._store(sp.Symbol(f"dilogarithm({argument})"), 4 * error + 16 * ROUNDOFF)
        if node.is_Pow:
            return self._store(argument**node.exp, abs(node.exp) * error + 2 * ROUNDOFF)
        if isinstance(node, RootNear):
            guide = as_complex(self._tracked(node.args[1])[0])
            return self._store(sp.Symbol(f"root_near({argument}, {guide})"), error + 2 * ROUNDOFF)
        value = node.func(argument, evaluate=False)
        if isinstance(node, WaveRoot):
            return self._store(value, error + 2 * ROUNDOFF)
        if isinstance(node, sp.exp):
            return self._store(value, _size(argument) * (error + ROUNDOFF) + 2 * ROUNDOFF)
        change = _size(argument * node.func(argument).diff(argument)) * (error + ROUNDOFF)
        own = (40 if isinstance(node, sp.erf | sp.erfc) else 2) * ROUNDOFF
        return self._store(value, lambda result: change / real(f"(size_of({result}) + 1e-300)") + own)
