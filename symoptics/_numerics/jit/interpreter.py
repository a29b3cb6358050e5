"""Runs a kernel as plain Python. It starts at once, and takes about a thousand times longer for each point."""

import ast
import math
from collections.abc import Callable
from typing import Any

from symoptics._numerics.kernel import language

_LARGEST_EXPONENT = 709.782712893384  # ln of the largest double


def _over_zero(numerator: float, zero: float) -> float:
    return numerator * math.copysign(math.inf, zero)


def _periodic(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: function(x) if math.isfinite(x) else math.nan


# Where Python raises an exception, a kernel expects the infinity or the NaN of IEEE 754.
_IEEE = {
    "_over_zero": _over_zero,
    "sqrt": lambda x: math.sqrt(x) if x >= 0.0 else math.nan,
    "exp": lambda x: math.inf if x > _LARGEST_EXPONENT else math.exp(x),
    "expm1": lambda x: math.inf if x > _LARGEST_EXPONENT else math.expm1(x),
    "log": lambda x: math.log(x) if x > 0.0 else -math.inf if x == 0.0 else math.nan,
    "log1p": lambda x: math.log1p(x) if x > -1.0 else -math.inf if x == -1.0 else math.nan,
    "floor": lambda x: float(math.floor(x)) if math.isfinite(x) else x,
    "cos": _periodic(math.cos),
    "sin": _periodic(math.sin),
}


class _Division(ast.NodeTransformer):
    """Writes a / b as `a / d if (d := b) else _over_zero(a, d)`."""

    def __init__(self) -> None:
        self._count = 0

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Div) or isinstance(node.right, ast.Constant):
            return node
        self._count += 1
        divisor = ast.Name(f"_divisor_{self._count}", ast.Load())
        return ast.IfExp(
            ast.NamedExpr(ast.Name(divisor.id, ast.Store()), node.right),
            ast.BinOp(node.left, node.op, divisor),
            ast.Call(ast.Name("_over_zero", ast.Load()), [node.left, divisor], []),
        )


def interpret(source: str) -> dict[str, Any]:
    """The constants and functions of this text in the kernel language, by name. Its imports are ignored."""
    statements = [node for node in ast.parse(source).body if isinstance(node, ast.Assign | ast.FunctionDef)]
    module = ast.fix_missing_locations(_Division().visit(ast.Module(list(statements), [])))
    names = {name: getattr(language, name) for name in language.__all__} | _IEEE | {"Any": Any}
    exec(compile(module, "<kernel>", "exec"), names)  # the kernel holds no text of the user's but checked names
    return names
