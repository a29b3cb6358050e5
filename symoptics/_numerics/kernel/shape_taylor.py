"""Writes the function that expands any shape in a power series of the depth, by automatic differentiation."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symoptics._base.errors import InputError
from symoptics._model.cancellation import without_cancellation
from symoptics._model.erfc import erfc
from symoptics._model.symbols import in_depth, x
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, in_exponentials
from symoptics._numerics.kernel.rational_factors import FactoredShape
from symoptics._numerics.kernel.routines.slots import FROZEN
from symoptics._numerics.kernel.shape_constants import Constants

_y, _rest = sp.symbols("y rest", cls=sp.Dummy)
_VARIABLES = (x, _y, _rest)


@dataclass(frozen=True)
class _Node:
    """exp(exponent)·series, by the names of their arrays; None stands for an exponent of 0 or a series of 1."""

    exponent: str | None
    series: str | None


def _series_function(name: str) -> Function:
    return Function(
        f"{name}(shape: Complexes, formula: int, x: complex, step: complex, out: Complexes, terms: int) -> float",
        "The shape at depth x + step s, as a power series in s. Gives the largest s to trust, up to 1.",
    )


class _Expander:
    def __init__(self, constants: Constants, name: str = "shape_series") -> None:
        self.function = _series_function(name)
        self.function.add("reach = 1.0")
        self._constants = constants
        self.nodes: dict[sp.Expr, _Node] = {}
        self._filled: dict[tuple[str, str], str] = {}
        self._plain: dict[_Node, str] = {}

    def array(self, stem: str) -> str:
        name = self.function.fresh(stem)
        self.function.add(f"{name} = complexes(TERMS)")
        return name

    def filled(self, stem: str, term: str, first: str = "") -> str:
        if (term, first) not in self._filled:
            self._filled[term, first] = name = self.array(stem)
            with self.function.block("for n in range(terms)"):
                self.function.add(f"{name}[n] = {term}")
            if first:
                self.function.add(f"{name}[0] = {first.format(name)}")
        return self._filled[term, first]

    def _stored(self, constant: sp.Expr) -> sp.Expr:
        in_shape = any(symbol.name.startswith("shape[") for symbol in constant.free_symbols)
        return constant if in_shape else self._constants.store(constant)

    def _parts(self, node: _Node) -> str:
        return f"{node.exponent or self.filled('zero', '0j')}, {node.series or self.filled('one', '0j', '1.0 + 0j')}"

    def _call(self, routine: str, arguments: str, scaled: bool = False) -> _Node:
        node = _Node(self.array("exponent") if scaled else None, self.array("series"))
        outputs = f"{node.exponent}, {node.series}" if scaled else node.series
        self.function.add(f"reach = {routine}({arguments}, {outputs}, terms, reach)")
        return node

    def _times(self, left: str | None, right: str | None) -> str | None:
        if left is None or right is None:
            return left or right
        return self.filled("product", f"convolution({left}, {right}, n)")

    def plain(self, node: _Node) -> str:
        if node not in self._plain:
            growth = self._call("series_exp", node.exponent).series if node.exponent else None
            self._plain[node] = self._times(growth, node.series) or self.filled("one", "0j", "1.0 + 0j")
        return self._plain[node]

    def node(self, expression: sp.Expr) -> _Node:
        if expression not in self.nodes:
            self.nodes[expression] = self._expand(expression)
        return self.nodes[expression]

    def _expand(self, expression: sp.Expr) -> _Node:
        if not expression.has(*_VARIABLES):
            return _Node(None, self.filled("constant", "0j", as_complex(self._stored(expression))))
        if expression == x:
            return _Node(None, self.filled("depth", "step if n == 1 else 0j", "x"))
        if expression.is_Add:
            return self._sum(expression)
        if expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
            return self._product(expression)
        if expression.is_Pow:
            return self.node(sp.exp(expression.exp * sp.log(expression.base), evaluate=False))
        if isinstance(expression, HyperbolicFunction):
            return self.node(in_exponentials(expression))
        argument = expression.args[0]
        if isinstance(expression, sp.log | log1p):
            return self._logarithm(1 + argument if isinstance(expression, log1p) else argument)
        series = self.plain(self.node(argument))
        if isinstance(expression, sp.exp):
            return _Node(series, None)
        if isinstance(expression, sp.sin | sp.cos):
            return self._call("series_sine", f"{series}, {isinstance(expression, sp.cos)}, shape[{FROZEN}] != 0j")
        if expression.func not in (expm1, sp.erf, erfc):
            raise InputError(f"a kernel has no function {expression.func.__name__}")
        result = self._call(f"series_{expression.func.__name__}", series, scaled=expression.func is not sp.erf)
        return result if expression.func is erfc else self._keeping_scale(result, expression.func, argument)

    def _keeping_scale(self, result: _Node, function: type[sp.Function], argument: sp.Expr) -> _Node:
        """For a function that vanishes with its argument."""
        if self.node(argument).exponent is None:
            return result
        exponent, slope = result.exponent, code(function(x).diff(x).subs(x, 0))
        if exponent is None:
            exponent = self.array("exponent")
            with self.function.block("for n in range(terms)"):
                self.function.add(f"{exponent}[n] = 0j")
        self.function.add(
            f"keep_scale({self._parts(self.node(argument))}, {slope}, {exponent}, {result.series}, terms)"
        )
        return _Node(exponent, result.series)

    def _logarithm(self, argument: sp.Expr) -> _Node:
        node = self._call("series_log", self._parts(self.node(argument)))
        if argument.as_independent(*_VARIABLES, as_Add=True)[0] == 1:
            small = self.node(argument - 1)
            factors = [small.exponent and f"complex_exp({small.exponent}[0])", small.series and f"{small.series}[0]"]
            with self.function.block(f"if size_of({node.series}[0]) < 0.25"):
                self.function.add(f"{node.series}[0] = complex_log1p({' * '.join(filter(None, factors))})")
            return self._keeping_scale(node, log1p, argument - 1)
        return node

    def _sum(self, expression: sp.Expr) -> _Node:
        constant, varying = expression.as_independent(*_VARIABLES, as_Add=True)
        linear, scaled = [], []
        for term in sp.Add.make_args(varying):
            weight, function = term.as_independent(*_VARIABLES, as_Add=False)
            if self.node(function).exponent:
                scaled.append(self.node(term))
            else:
                linear.append(self._stored(weight) * sp.Symbol(f"{self.plain(self.node(function))}[n]"))
        if linear:
            start = self._stored(constant) + sp.Symbol("{0}[0]")
            witness = as_complex(linear[0]).replace("[n]", "[0]")
            first = as_complex(start) if constant != 0 else ""
            if any(function.has(x) for function in varying.atoms(sp.Function)):
                first = f"flushed({as_complex(start)}, {witness})"
            scaled.append(_Node(None, self.filled("total", as_complex(sp.Add(*linear)), first)))
        elif constant != 0:
            scaled.append(self.node(constant))
        total, *others = scaled
        for other in others:
            total = self._call("series_sum", f"{self._parts(total)}, {self._parts(other)}", scaled=True)
        return total

    def _product(self, expression: sp.Expr) -> _Node:
        weight, varying = expression.as_independent(*_VARIABLES, as_Add=False)
        exponent, top, divisors = sp.S.Zero, None, []
        for part in sp.Mul.make_args(weight):
            if isinstance(part, sp.exp):  # it may overflow alone, as in exp(g**2)*erfc(g + x)
                weight /= part
                exponent += sp.Symbol(f"{self.node(part.args[0]).series}[n]")
        for part in varying.as_ordered_factors():
            base, power = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
            node = self.node(base)
            exponent += power * sp.Symbol(f"{node.exponent}[n]") if node.exponent else 0
            if power > 0:
                top = self._times(top, self._power(node.series, int(power)))
            elif node.series:
                divisors += [node.series] * -int(power)
        for divisor in divisors:
            top = self._call("series_quotient", f"{top or self.filled('one', '0j', '1.0 + 0j')}, {divisor}").series
        if weight != 1:
            scaled = as_complex(self._stored(weight) * sp.Symbol(f"{top}[n]"))
            top = self.filled("scaled", scaled) if top else self.node(weight).series
        return _Node(self.filled("exponent", as_complex(exponent)) if exponent != 0 else None, top)

    def _power(self, series: str | None, power: int) -> str | None:
        if power == 1:
            return series
        root = self._power(series, power // 2)
        return self._times(self._times(root, root), series if power % 2 else None)

    def finish(self, shape: sp.Expr) -> str:
        result = self.plain(self.node(shape))
        with self.function.block("for n in range(terms)"):
            self.function.add(f"out[n] = {result}[n]")
        self.function.add("return reach")
        return self.function.source


def formula_series(formulas: Sequence[sp.Expr], constants: Constants) -> list[str]:
    """`shape_series`, which chooses among the smooth formulas of a shape if there are several."""

    def expanded(formula: sp.Expr, name: str) -> str:
        return _Expander(constants, name).finish(without_cancellation(in_depth(formula)))

    if len(formulas) == 1:
        return [expanded(formulas[0], "shape_series")]
    choice = _series_function("shape_series")
    for k in range(len(formulas)):
        with choice.block(f"if formula == {k}"):
            choice.add(f"return series_of_piece_{k}(shape, formula, x, step, out, terms)")
    choice.add("return 0.0")
    return [*(expanded(formula, f"series_of_piece_{k}") for k, formula in enumerate(formulas)), choice.source]


def table_series() -> str:
    function = _series_function("shape_series")
    function.add("return table_series(shape, formula, x, step, out, terms)")
    return function.source


def rational_series(shape: FactoredShape) -> str:
    expander = _Expander(shape.constants)
    y = expander.plain(expander.node(sp.exp(-shape.rate * x)))
    rest = expander.filled("rest", f"-{y}[n]", f"-complex_expm1(-{shape.rate} * x)")
    expander.nodes |= {_y: _Node(None, y), _rest: _Node(None, rest)}
    return expander.finish(shape.at(_y, _rest))
