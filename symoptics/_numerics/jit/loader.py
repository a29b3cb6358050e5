"""Loads object code for this processor, through llvmlite alone."""

import ctypes
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm

ENTRY = "symoptics_batch"

# Numba's calling convention: places for the result and for an exception, then the arguments of `batch.run_batch`.
_POINTER, _INTEGER = ctypes.c_void_p, ctypes.c_int64
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, *[_POINTER] * 5, *[_INTEGER] * 5, *[_POINTER] * 2)


def processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def load(code: bytes) -> Callable[..., int]:
    """The function releases the GIL while it runs."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    function: Any = _PROTOTYPE(engine.get_function_address(ENTRY))
    function.engine = engine  # it owns the code's memory
    return function
