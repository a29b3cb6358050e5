"""Compiled kernels on disk. The cache is disposable: a file that is missing, damaged or unwritable costs only time."""

import contextlib
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from symoptics._base.errors import InputError
from symoptics._base.files import write_atomically
from symoptics._numerics.jit.loader import load, processor
from symoptics._numerics.kernel.build import Kernel

_loaded: dict[Kernel, Callable[..., int]] = {}
_lock = threading.Lock()  # LLVM is not safe for two threads at once

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def folder() -> Path:
    if chosen := os.environ.get("SYMOPTICS_CACHE"):
        return Path(chosen)
    if root := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(root, "symoptics")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "symoptics"


def compiled(kernel: Kernel) -> Callable[..., int]:
    """`batch.run_batch` for this kernel."""
    with _lock:
        if kernel not in _loaded:
            _loaded[kernel] = load(_object_code(kernel))
        return _loaded[kernel]


def _object_code(kernel: Kernel) -> bytes:
    batch, *tools = (_text(f"_numerics/jit/{name}") for name in ("batch", "compiler", "simd", "loader", "simd_ops"))
    source = "\n".join([*(f"{name} = {value!r}" for name, value in kernel.constants), kernel.source, batch])
    key = hashlib.sha256(repr((source, tools, version("numba"), version("llvmlite"), processor())).encode()).hexdigest()

    def seal(code: bytes) -> bytes:
        return hashlib.sha256(key.encode() + code).digest()

    with contextlib.suppress(OSError, RuntimeError):
        stored = (folder() / f"{key}.o").read_bytes()
        if stored[:32] == seal(stored[32:]):
            return stored[32:]

    from symoptics._numerics.jit.compiler import object_code

    code = object_code(source)
    with contextlib.suppress(OSError, RuntimeError, InputError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder() / f"{key}.o", seal(code) + code)
    return code


def _text(module: str) -> str:
    return files("symoptics").joinpath(f"{module}.py").read_text(encoding="utf-8")
