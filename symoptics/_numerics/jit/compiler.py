"""Turns a kernel's source into object code. Only a kernel's first use imports it, and with it Numba."""

import ast
import copy
import math
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from symoptics._numerics.jit.batch import ENTRY_POINTS
from symoptics._numerics.jit.loader import ENTRY, target_machine
from symoptics._numerics.jit.simd import LaneWriter
from symoptics._numerics.jit.simd_ops import FLAGS, REAL
from symoptics._numerics.kernel import language
from symoptics._numerics.kernel.dead_code import collected, names_read, specialise

_TYPES = {
    "None": types.void,
    "bool": types.boolean,
    "int": types.int64,
    "float": types.float64,
    "complex": types.complex128,
    "Complexes": types.CPointer(types.complex128),
    "Reals": types.CPointer(types.float64),
    "Integers": types.CPointer(types.int64),
}
_INLINE_STATEMENTS = 20
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": set(FLAGS),
    "boundscheck": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_done: dict[tuple[Any, ...], tuple[Any, Any]] = {}


def _on_stack(kind: Any) -> Any:
    def array(context: Any, size: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.alloca_once(builder, context.get_data_type(kind.dtype), size=size.literal_value)

        return (kind(size), generate) if isinstance(size, types.IntegerLiteral) else None

    return intrinsic(prefer_literal=True)(array)


_ARRAYS = {name.lower(): _on_stack(_TYPES[name]) for name in ("Complexes", "Reals", "Integers")}


@intrinsic
def _times(context: Any, left: Any, right: Any) -> Any:
    """Numba would make a real factor complex first, which doubles the work."""
    kinds = [types.unliteral(left), types.unliteral(right)]
    kinds = [
        kind if isinstance(kind, types.Complex) or all(isinstance(k, types.Integer) for k in kinds) else types.float64
        for kind in kinds
    ]
    result = types.complex128 if types.complex128 in kinds else kinds[0]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if result != types.complex128:
            return builder.fmul(*arguments, flags=FLAGS) if result == types.float64 else builder.mul(*arguments)
        a, b = (
            [builder.extract_value(value, part) for part in (0, 1)] if kind == types.complex128 else [value]
            for kind, value in zip(kinds, arguments, strict=True)
        )
        parts = [builder.fmul(first, second, flags=FLAGS) for first in a for second in b]
        if len(parts) == 4:
            parts = [builder.fsub(parts[0], parts[3], flags=FLAGS), builder.fadd(parts[1], parts[2], flags=FLAGS)]
        value = ir.Constant(context.get_value_type(types.complex128), ir.Undefined)
        return builder.insert_value(builder.insert_value(value, parts[0], 0), parts[1], 1)

    return result(*kinds), generate


class _ForNumba(ast.NodeTransformer):
    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return (
            ast.Call(ast.Name("_times", ast.Load()), [node.left, node.right], [])
            if isinstance(node.op, ast.Mult)
            else node
        )

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if ast.unparse(node.func) in _ARRAYS:
            node.args = [ast.Constant(self._size(node.args[0]))]
        return self.generic_visit(node)

    def _size(self, node: ast.expr) -> int:
        if isinstance(node, ast.BinOp):
            left, right = self._size(node.left), self._size(node.right)
            return left * right if isinstance(node.op, ast.Mult) else left + right
        return self._namespace[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)


def _type(annotation: ast.expr | None) -> Any:
    if isinstance(annotation, ast.Subscript) and isinstance(annotation.slice, ast.Tuple):
        return types.Tuple([_type(part) for part in annotation.slice.elts])
    return _TYPES[ast.unparse(annotation) if annotation else "None"]


def _compiled(function: ast.FunctionDef, namespace: dict[str, Any]) -> Any:
    signature = _type(function.returns)(*(_type(argument.annotation) for argument in function.args.args))
    function.returns = None
    for argument in function.args.args:
        argument.annotation = None
    module = ast.fix_missing_locations(ast.Module([_ForNumba(namespace).visit(function)], []))
    exec(compile(module, "<kernel>", "exec"), namespace)  # the kernel holds no text of the user's but checked names
    return numba.njit(signature, **_OPTIONS)(namespace[function.name])


def _out_of_line(result: Any) -> Any:
    """A call that leaves linking to the end. Numba would optimise a callee anew in each caller, and in theirs."""

    def call(context: Any, *given: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = zip(cgutils.unpack_tuple(builder, arguments[0]), given, result.signature.args, strict=True)
            converted = [context.cast(builder, *value) for value in values]
            return context.call_internal(builder, result.fndesc, result.signature, converted)

        return result.signature.return_type(types.StarArgTuple(given)), generate

    return intrinsic(call)


def _shared(function: ast.FunctionDef, namespace: dict[str, Any]) -> tuple[Any, Any]:
    """What callers use, and the unit to link if it is out of line. Kernels have most of their functions in common."""
    key = (ast.dump(function), *(namespace.get(name) for name in sorted(names_read(function))))
    if key not in _done:
        large = sum(isinstance(node, ast.stmt) for node in ast.walk(function)) > _INLINE_STATEMENTS
        dispatcher = _compiled(copy.deepcopy(function), namespace)
        (unit,) = dispatcher.overloads.values()
        _done[key] = (_out_of_line(unit), unit) if large else (dispatcher, None)
    return _done[key]


def _in_lanes(name: str, functions: dict[str, ast.FunctionDef], constants: dict[str, Any]) -> Any:
    def call(context: Any, *given: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            # An array of reals has a value for each lane, and an array of complex numbers is shared by all.
            kinds = (REAL if kind == _TYPES["Reals"] else REAL.element for kind in given)
            pairs = zip(cgutils.unpack_tuple(builder, arguments[0]), kinds, strict=True)
            arrays = [builder.bitcast(array, kind.as_pointer()) for array, kind in pairs]
            LaneWriter(builder, functions, constants).call(name, arrays)

        return types.void(types.StarArgTuple(given)), generate

    return intrinsic(call)


def object_code(source: str) -> bytes:
    """Code that needs only the C library, in which `run_batch` has the name ENTRY."""
    namespace: dict[str, Any] = {name: getattr(math, name) for name in language.__all__ if hasattr(math, name)}
    namespace |= {"__name__": __name__, "floor": np.floor, "_times": _times, **_ARRAYS}
    functions, constants = collected([source])
    namespace |= constants
    functions = specialise(functions, namespace, (*ENTRY_POINTS, "run_batch"))
    units = []
    for name, function in functions.items():
        if name.endswith("_in_lanes"):
            namespace[name] = _in_lanes(name, functions, namespace)
        else:
            namespace[name], unit = _shared(function, namespace)
            units += [unit] if unit else []
    module = llvm.parse_assembly(units[-1].library.get_llvm_str())
    for unit in units[:-1]:
        module.link_in(llvm.parse_assembly(unit.library.get_llvm_str()))
    module.get_function(units[-1].fndesc.llvm_func_name).name = ENTRY
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name != ENTRY and not symbol.is_declaration:
            symbol.linkage = "internal"
    return target_machine().emit_object(module)
