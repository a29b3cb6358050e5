"""Compiles a function of a kernel to vector instructions that serve several points at once, one in each lane.

All lanes run every statement, and a mask says in which of them it counts, so no point's result depends on its
neighbours. Calls are written out in place. A lane that reaches one of the SCALAR_ONLY functions simply stops.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from symoptics._numerics.jit.simd_ops import INDEX, MASK, REAL, Value, Vectors, is_index

SCALAR_ONLY = ("march", "march_from_depth")
_NONE, _ALL = ir.Constant(MASK, [0] * MASK.count), ir.Constant(MASK, [1] * MASK.count)


class _VolatileLoad(ir.LoadInstr):
    """Keeps LLVM from turning a blend and a store into a masked store, which is slow on AMD's processors."""

    def descr(self, buf: list[str]) -> None:
        super().descr(buf)
        buf[-1] = buf[-1].replace("load ", "load volatile ", 1)


@dataclass
class _Scope:
    """One call. `values` are names that never change; `slots` hold the others."""

    function: ast.FunctionDef
    values: dict[str, Any]
    returned: Any
    slots: dict[str, list[Any]] = field(default_factory=dict)
    results: int = 0
    unmasked: set[ast.AST] = field(default_factory=set)
    loops: list[tuple[Any, Any]] = field(default_factory=list)


def _names(nodes: Sequence[ast.AST], context: type) -> list[str]:
    return [n.id for node in nodes for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, context)]


def _working_stores(function: ast.FunctionDef) -> set[ast.AST]:
    """Targets in a loop that a lane never reads once it has left the loop, so that they need no mask."""
    found: set[ast.AST] = set()
    for loop in function.body:
        if isinstance(loop, ast.For) and not any(isinstance(node, ast.Continue) for node in ast.walk(loop)):
            needed = _names(function.body[function.body.index(loop) + 1 :], ast.Load)
            inner = [node for node in loop.body if isinstance(node, ast.For) and not _may_leave(node)]
            for node in (*loop.body, *(statement for block in inner for statement in block.body)):
                targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", node)]
                found |= {target for target in targets if isinstance(target, ast.Name) and target.id not in needed}
    return found


def _may_leave(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Return | ast.Break | ast.Continue) for node in ast.walk(statement))


class LaneWriter(Vectors):
    """An array is a pointer to vectors: for each element, its real parts and then its imaginary parts.

    An array that all lanes share is a pointer to plain numbers. Only what is read from it may be given to `int`.
    """

    def __init__(
        self,
        builder: Any,
        functions: Mapping[str, ast.FunctionDef],
        constants: Mapping[str, Any],
    ) -> None:
        super().__init__(builder)
        self._functions, self._constants = functions, constants
        self._running = self._mask(_ALL)
        self._scopes: list[_Scope] = []

    def _mask(self, value: Any) -> Any:
        slot = cgutils.alloca_once(self.builder, MASK)
        self.builder.store(value, slot)
        return slot

    def _move(self, source: Any, target: Any) -> None:
        self.builder.store(self.builder.or_(self.builder.load(source), self.builder.load(target)), target)
        self.builder.store(_NONE, source)

    def _any_running(self) -> Any:
        bits = self.builder.bitcast(self.builder.load(self._running), ir.IntType(MASK.count))
        return self.builder.icmp_unsigned("!=", bits, bits.type(0))

    def call(self, name: str, arguments: Sequence[Any]) -> Any:
        function = self._functions[name]
        scope = _Scope(function, {}, self._mask(_NONE), unmasked=_working_stores(function))
        self._scopes.append(scope)
        before = self.builder.load(self._running)
        for argument, value in zip(function.args.args, arguments, strict=True):
            if argument.arg in _names([function], ast.Store):
                self._set(argument.arg, value, masked=False)
            else:
                scope.values[argument.arg] = value
        self._block(function.body)
        self._move(scope.returned, self._running)
        if not self._may_stop(name):
            self.builder.store(before, self._running)
        results = [self._get(f"result {index}") for index in range(scope.results)]
        self._scopes.pop()
        return results[0] if len(results) == 1 else results

    def _may_stop(self, name: str) -> bool:
        callees = set(_names([self._functions[name]], ast.Load)) if name in self._functions else set()
        return name in SCALAR_ONLY or any(map(self._may_stop, callees))

    def _store(self, slots: Sequence[Any], parts: Sequence[Any], masked: bool, in_loop: bool = False) -> None:
        for slot, part in zip(slots, parts, strict=True):
            if masked:
                old = self.builder.load(slot, align=8)
                old.__class__ = _VolatileLoad if in_loop else old.__class__
                part = self.builder.select(self.builder.load(self._running), part, old)
            self.builder.store(part, slot, align=8)

    def _set(self, name: str, value: Value, masked: bool) -> None:
        parts, slots = self.parts(value), self._scopes[-1].slots
        if name not in slots:
            slots[name] = [cgutils.alloca_once(self.builder, part.type) for part in parts]
        self._store(slots[name], parts, masked)

    def _get(self, name: str) -> Any:
        scope = self._scopes[-1]
        if name in scope.slots:
            parts = tuple(self.builder.load(slot) for slot in scope.slots[name])
            return parts if len(parts) == 2 else parts[0]
        return scope.values[name] if name in scope.values else self.constant(self._constants[name])

    def _element(self, node: ast.Subscript) -> list[Any]:
        array, first = self._value(node.value), self.builder.mul(self._value(node.slice), INDEX(2))
        return [self.builder.gep(array, [self.builder.add(first, INDEX(part))]) for part in (0, 1)]

    def _block(self, statements: Sequence[ast.stmt]) -> None:
        for index, statement in enumerate(statements):
            later = statements[index + 1 :]
            if isinstance(statement, ast.If):
                self._branch(statement)
                self._unless_idle(later) if _may_leave(statement) else self._block(later)
                return
            if any(name in SCALAR_ONLY for name in _names([statement], ast.Load)) and not isinstance(
                statement, ast.For
            ):
                self.builder.store(_NONE, self._running)
                return
            self._statement(statement, later)

    def _unless_idle(self, statements: Sequence[ast.stmt]) -> None:
        """Costly statements are jumped over when no lane needs them; for cheap ones the jump would cost more."""
        if any(name in self._functions for name in _names(statements, ast.Load)):
            with self.builder.if_then(self._any_running()):
                self._block(statements)
        else:
            self._block(statements)

    def _branch(self, node: ast.If) -> None:
        test, builder = self._value(node.test), self.builder
        before, after = builder.load(self._running), self._mask(_NONE)
        for chosen, statements in ((test, node.body), (builder.not_(test), node.orelse)):
            builder.store(builder.and_(before, chosen), self._running)
            self._unless_idle(statements)
            self._move(self._running, after)
        stays = not _may_leave(node) and not any(map(self._may_stop, set(_names([node], ast.Load))))
        builder.store(before if stays else builder.load(after), self._running)

    def _statement(self, node: ast.stmt, later: Sequence[ast.stmt]) -> None:
        scope = self._scopes[-1]
        if isinstance(node, ast.Assign):
            (target,), value = node.targets, self._value(node.value)
            for pair in zip(target.elts, value, strict=True) if isinstance(target, ast.Tuple) else [(target, value)]:
                self._assign(*pair, later)
        elif isinstance(node, ast.AugAssign):
            self._assign(node.target, self._value(ast.BinOp(node.target, node.op, node.value)), ())
        elif isinstance(node, ast.For):
            self._loop(node)
        elif isinstance(node, ast.Break | ast.Continue):
            self._move(self._running, scope.loops[-1][isinstance(node, ast.Continue)])
        elif isinstance(node, ast.Return):
            results = node.value.elts if isinstance(node.value, ast.Tuple) else [node.value] if node.value else []
            for index, value in enumerate([self._value(result) for result in results]):
                self._set(f"result {index}", value, masked=bool(scope.results or scope.loops))
            scope.results = len(results)
            self._move(self._running, scope.returned)
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            self._value(node.value)

    def _assign(self, target: ast.expr, value: Any, later: Sequence[ast.stmt]) -> None:
        scope = self._scopes[-1]
        if isinstance(target, ast.Subscript):
            self._store(self._element(target), self.parts(value), masked=True, in_loop=bool(scope.loops))
        elif isinstance(value, ir.AllocaInstr) or (
            is_index(value) and _names([scope.function], ast.Store).count(ast.unparse(target)) == 1
        ):
            scope.values[ast.unparse(target)] = value
        elif (name := ast.unparse(target)) != "_":
            # What is set once, and read only further down its own block, is never seen in an idle lane.
            reads = _names([scope.function], ast.Load).count(name)
            local = (
                _names([scope.function], ast.Store).count(name) == 1 and _names(later, ast.Load).count(name) == reads
            )
            self._set(name, value, masked=not local and target not in scope.unmasked)

    def _loop(self, node: ast.For) -> None:
        assert isinstance(node.iter, ast.Call)
        builder, scope = self.builder, self._scopes[-1]
        limits = [self._value(argument) for argument in node.iter.args]
        start, stop, step = (INDEX(0), *limits, INDEX(1)) if len(limits) == 1 else (*limits, INDEX(1))[:3]
        left, waiting, counter = self._mask(_NONE), self._mask(_NONE), cgutils.alloca_once(builder, INDEX)
        builder.store(start, counter)
        head, body, end = (builder.append_basic_block() for _ in range(3))
        before = builder.load(self._running)
        builder.branch(head)
        builder.position_at_end(head)
        scope.values[ast.unparse(node.target)] = index = builder.load(counter)
        more = builder.icmp_signed("<" if step.constant > 0 else ">", index, stop)
        builder.cbranch(builder.and_(more, self._any_running()) if _may_leave(node) else more, body, end)
        builder.position_at_end(body)
        scope.loops.append((left, waiting))
        self._block(node.body)
        scope.loops.pop()
        self._move(waiting, self._running)
        builder.store(builder.add(index, step), counter)
        builder.branch(head)
        builder.position_at_end(end)
        self._move(left, self._running) if _may_leave(node) else builder.store(before, self._running)

    def _value(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Constant):
            return self.constant(node.value)
        if isinstance(node, ast.Name):
            return self._get(node.id)
        if isinstance(node, ast.Attribute):
            return self._value(node.value)[node.attr == "imag"]
        if isinstance(node, ast.Subscript):
            loaded = (self.builder.load(slot, align=8) for slot in self._element(node))
            return tuple(part if part.type == REAL else self.in_every_lane(part) for part in loaded)
        if isinstance(node, ast.UnaryOp):
            return self.negative(self._value(node.operand))
        if isinstance(node, ast.BinOp):
            if isinstance(node.op, ast.Div):
                return self.builder.fdiv(*self.parts(self._value(node.left)), *self.parts(self._value(node.right)))
            return self.total(self._terms(node))
        if isinstance(node, ast.BoolOp):
            return self.logical(node.op, [self._value(value) for value in node.values])
        if isinstance(node, ast.Compare):
            return self.compare(node.ops[0], self._value(node.left), self._value(node.comparators[0]))
        if isinstance(node, ast.IfExp):
            return self.choose(*map(self._value, (node.test, node.body, node.orelse)))
        assert isinstance(node, ast.Call)
        name, arguments = ast.unparse(node.func), [self._value(argument) for argument in node.args]
        if name == "complexes":
            array = cgutils.alloca_once(self.builder, REAL, size=2 * arguments[0].constant)
            cgutils.memset(self.builder, array, INDEX(16 * REAL.count * arguments[0].constant), 0)
            return array
        return self.call(name, arguments) if name in self._functions else self.primitive(name, arguments)

    def _terms(self, node: ast.expr) -> list[Value]:
        """Values whose sum is the expression. A product is left in pieces, for each to be fused with an addition."""
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            return self.products(self._value(node.left), self._value(node.right))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            left, right = self._terms(node.left), self._terms(node.right)
            if not (isinstance(node.right, ast.BinOp) and isinstance(node.right.op, ast.Mult)):
                right = [self.total(right)]
            right = [self.negative(term) for term in right] if isinstance(node.op, ast.Sub) else right
            product_first = isinstance(node.left, ast.BinOp) and isinstance(node.left.op, ast.Mult) and len(right) == 1
            return [self.total([*right, *left] if product_first else [*left, *right])]
        return [self._value(node)]
