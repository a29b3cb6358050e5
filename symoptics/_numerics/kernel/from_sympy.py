"""Writes SymPy expressions as statements of the kernel language."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import InputError
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.cancellation import flushed
from symoptics._model.erfc import erfc

_ROUTINES = {
    sp.exp: "complex_exp",
    sp.log: "complex_log",
    sp.tanh: "complex_tanh",
    sp.sin: "complex_sin",
    sp.cos: "complex_cos",
    sp.erf: "complex_erf",
    erfc: "complex_erfc",
    expm1: "complex_expm1",
    log1p: "complex_log1p",
    WaveRoot: "wave_root",
    flushed: "flushed",
}


def real(name: str) -> sp.Symbol:
    """A variable of type float. All other symbols are complex."""
    return sp.Symbol(name, real=True)


def is_real(expression: sp.Expr) -> bool:
    if expression.is_number:
        return _value(expression).imag == 0
    if expression.is_Symbol:
        return bool(expression.is_real)
    arithmetic = expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer)
    return arithmetic and all(map(is_real, expression.args))


def as_complex(expression: sp.Expr) -> str:
    if expression == 0:
        return "0j"
    return f"complex({code(expression)}, 0.0)" if is_real(expression) else code(expression)


def code(expression: sp.Expr) -> str:
    if expression.is_number and not expression.has(flushed):
        return _literal(_value(expression))
    if expression.is_Symbol:
        return expression.name
    if expression.is_Add:
        first, *others = expression.as_ordered_terms()
        signed = (f" - {_factor(-term)}" if _is_negated(term) else f" + {_factor(term)}" for term in others)
        return code(first) + "".join(signed)
    if expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return _product(expression)
    if expression.is_Pow:
        base, exponent = expression.args
        if (2 * exponent).is_Integer:
            return _product(sp.Symbol(f"complex_sqrt({as_complex(base)})") ** (2 * exponent))
        return f"complex_exp({_factor(exponent)} * complex_log({as_complex(base)}))"
    if isinstance(expression, sp.coth):
        return code(1 / sp.tanh(*expression.args))
    if isinstance(expression, HyperbolicFunction) and expression.func not in _ROUTINES:
        return code(in_exponentials(expression))
    if expression.func not in _ROUTINES:
        raise InputError(f"a kernel has no function {expression.func.__name__}")
    return f"{_ROUTINES[expression.func]}({', '.join(map(as_complex, expression.args))})"


def in_exponentials(function: HyperbolicFunction) -> sp.Expr:
    """A form that loses nothing at a small argument."""
    (a,) = function.args
    odd, even, half = expm1(2 * a, evaluate=False), 1 + sp.exp(2 * a), sp.exp(-a) / 2
    forms = {sp.sinh: half * odd, sp.cosh: half * even, sp.tanh: odd / even, sp.coth: even / odd}
    return {**forms, sp.csch: 1 / forms[sp.sinh], sp.sech: 1 / forms[sp.cosh]}[function.func]


def _value(number: sp.Expr) -> complex:
    return complex(*(float(part) for part in sp.N(number, 25).as_real_imag()))


def _literal(value: complex) -> str:
    parts = [repr(part) if math.isfinite(part) else "nan" for part in (value.real, value.imag)]
    return parts[0] if value.imag == 0 else "1j" if value == 1j else f"complex({parts[0]}, {parts[1]})"


def _is_negated(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _factor(expression: sp.Expr) -> str:
    return f"({code(expression)})" if expression.is_Add else code(expression)


def _product(expression: sp.Expr) -> str:
    """Real factors come first, since they are cheaper to multiply together."""
    if _is_negated(expression):
        return "-" + _factor(-expression)
    top: list[str] = []
    real_bottom: list[str] = []
    complex_bottom: list[str] = []
    for part in sorted(expression.as_ordered_factors(), key=lambda part: not is_real(part)):
        base, power = part.args if part.is_Pow and part.exp.is_Integer and not part.is_number else (part, 1)
        side = top if power > 0 else real_bottom if is_real(base) else complex_bottom
        if abs(power) > 3 and not is_real(base):
            side.append(f"integer_power({code(base)}, {abs(power)})")
        else:
            side += [_factor(base)] * abs(int(power))
    if real_bottom:
        top.insert(0, f"(1.0 / ({' * '.join(real_bottom)}))")
    if complex_bottom:
        top.append(f"reciprocal({' * '.join(complex_bottom)})")
    return " * ".join(top)


class Function:
    """A function of the kernel, as it is written."""

    def __init__(self, signature: str, purpose: str) -> None:
        self._lines = [f"def {signature}:", f'    """{purpose}"""']
        self._depth = 1
        self._counts: dict[str, int] = {}
        self._named: dict[sp.Expr, sp.Symbol] = {}

    @property
    def source(self) -> str:
        return "\n".join(self._lines)

    def add(self, *lines: str) -> None:
        self._lines += ["    " * self._depth + line for line in lines]

    @contextmanager
    def block(self, opening: str) -> Iterator[None]:
        self.add(f"{opening}:")
        self._depth += 1
        yield
        self._depth -= 1

    def fresh(self, stem: str) -> str:
        self._counts[stem] = count = self._counts.get(stem, 0) + 1
        return stem if count == 1 else f"{stem}_{count}"

    def name(self, stem: str, expression: sp.Expr) -> sp.Expr:
        """A variable that holds the expression, unless it is as simple as one. Its symbols must not change later."""
        if expression.is_Atom:
            return expression
        if expression not in self._named:
            self._named[expression] = (real if is_real(expression) else sp.Symbol)(self.fresh(stem))
            self.add(f"{self._named[expression].name} = {code(expression)}")
        return self._named[expression]

    def shared(self, expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
        """The expressions, with their common parts named."""
        common, reduced = sp.cse(list(expressions), symbols=sp.numbered_symbols("common", cls=sp.Dummy))
        names: dict[sp.Expr, sp.Expr] = {}
        for slot, part in common:
            names[slot] = self.name("common", part.xreplace(names))
        return [expression.xreplace(names) for expression in reduced]
