"""The arithmetic of the kernel language, as LLVM instructions on vectors of LANES numbers."""

import ast
from collections.abc import Sequence
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from symoptics._numerics.jit.batch import LANES

# Fused multiply-adds are allowed. The rest of fastmath would break NaN checks and compensated arithmetic.
FLAGS = ("contract", "nsz")
INDEX, MASK, REAL = ir.IntType(64), ir.VectorType(ir.IntType(1), LANES), ir.VectorType(ir.DoubleType(), LANES)
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=="}

Value = Any
"""A MASK, a REAL, a pair of REALs for a complex number, or an INDEX that all lanes share. Other integers are REAL."""


def is_index(value: Value) -> bool:
    return not isinstance(value, tuple) and value.type == INDEX


class Vectors:
    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def constant(self, number: Any) -> Value:
        if isinstance(number, complex):
            return self.constant(number.real), self.constant(number.imag)
        if isinstance(number, int) and not isinstance(number, bool):
            return INDEX(number)
        return ir.Constant(MASK if isinstance(number, bool) else REAL, [number] * LANES)

    def parts(self, value: Value) -> tuple[Any, ...]:
        if is_index(value):
            return (self.in_every_lane(self.builder.sitofp(value, REAL.element)),)
        return value if isinstance(value, tuple) else (value,)

    def in_every_lane(self, scalar: Any) -> Any:
        return self._gathered([scalar] * LANES)

    def _gathered(self, scalars: Sequence[Any]) -> Any:
        vector = self.constant(0.0)
        for lane, scalar in enumerate(scalars):
            vector = self.builder.insert_element(vector, scalar, INDEX(lane))
        return vector

    def negative(self, value: Value) -> Value:
        """For a mask, its complement."""
        if isinstance(value, tuple):
            return tuple(map(self.negative, value))
        if is_index(value):
            return INDEX(-value.constant) if isinstance(value, ir.Constant) else self.builder.neg(value)
        return self.builder.not_(value) if value.type == MASK else self.builder.fneg(value)

    def total(self, terms: Sequence[Value]) -> Value:
        return reduce(self._plus, terms)

    def _plus(self, a: Value, b: Value) -> Value:
        if is_index(a) and is_index(b):
            known = isinstance(a, ir.Constant) and isinstance(b, ir.Constant)
            return INDEX(a.constant + b.constant) if known else self.builder.add(a, b)
        a, b = self.parts(a), self.parts(b)
        parts = (
            *(self.builder.fadd(x, y, flags=FLAGS) for x, y in zip(a, b, strict=False)),
            *a[len(b) :],
            *b[len(a) :],
        )
        return parts if len(parts) == 2 else parts[0]

    def products(self, a: Value, b: Value) -> list[Value]:
        if is_index(a) and is_index(b):
            return [self.builder.mul(a, b)]
        found = [self.builder.fmul(x, y, flags=FLAGS) for x in self.parts(a) for y in self.parts(b)]
        if len(found) == 4:
            return [(found[0], found[1]), (self.negative(found[3]), found[2])]
        return [tuple(found) if len(found) == 2 else found[0]]

    def logical(self, operator: ast.boolop, masks: Sequence[Any]) -> Any:
        return reduce(self.builder.and_ if isinstance(operator, ast.And) else self.builder.or_, masks)

    def compare(self, operator: ast.cmpop, a: Value, b: Value) -> Any:
        if isinstance(operator, ast.NotEq):
            return self.negative(self.compare(ast.Eq(), a, b))
        pairs = zip(self.parts(a), self.parts(b), strict=True)
        return self.logical(
            ast.And(), [self.builder.fcmp_ordered(_COMPARISONS[type(operator)], *pair) for pair in pairs]
        )

    def choose(self, mask: Any, a: Value, b: Value) -> Value:
        parts = tuple(self.builder.select(mask, *pair) for pair in zip(self.parts(a), self.parts(b), strict=True))
        return parts if len(parts) == 2 else parts[0]

    def primitive(self, name: str, given: Sequence[Value]) -> Value:
        if name == "int":
            return self.builder.fptosi(self.builder.extract_element(given[0], INDEX(0)), INDEX)
        if name == "min" and all(map(is_index, given)):
            return self.builder.select(self.builder.icmp_signed("<", *given), *given)
        arguments = [part for value in given for part in self.parts(value)]
        if name in ("complex", "float"):
            return tuple(arguments) if name == "complex" else arguments[0]
        if name in ("max", "min"):
            first, second = arguments
            return self.choose(self.compare(ast.Gt() if name == "max" else ast.Lt(), second, first), second, first)
        if name == "isfinite":
            return self.compare(ast.Lt(), self.primitive("abs", arguments), self.constant(float("inf")))
        if name in ("abs", "sqrt", "floor"):
            return self._external(f"llvm.{'fabs' if name == 'abs' else name}.v{LANES}f64", arguments)
        lanes = ([self.builder.extract_element(vector, INDEX(lane)) for vector in arguments] for lane in range(LANES))
        return self._gathered([self._external(name, scalars) for scalars in lanes])

    def _external(self, name: str, arguments: Sequence[Any]) -> Any:
        kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, name), arguments)
