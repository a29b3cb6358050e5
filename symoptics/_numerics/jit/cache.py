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

from symoptics._base.errors import ComputationError, InputError
from symoptics._base.files import write_atomically
from symoptics._numerics.kernel.build import Kernel

Batch = Callable[..., int]
"""`batch.run_batch` for one kernel, as machine code."""

_SEAL = hashlib.sha256().digest_size
_loaded: dict[Kernel, Batch] = {}
_lock = threading.Lock()  # LLVM is not safe for two threads at once

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def folder() -> Path:
    if chosen := os.environ.get("SYMOPTICS_CACHE"):
        return Path(chosen).expanduser()
    if root := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(root, "symoptics").expanduser()
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "symoptics"


def batch_source(kernel: Kernel) -> str:
    """The kernel, with the loop over points."""
    return "\n".join([*(f"{name} = {value!r}" for name, value in kernel.constants), kernel.source, _text("batch")])


def stored(kernel: Kernel) -> Batch | None:
    """The compiled kernel, if it can be had without compiling."""
    with _lock, contextlib.suppress(ImportError, OSError, RuntimeError):
        if not _switched_off() and any(folder().glob("*.o")) and (code := _read(_key(kernel))):
            return _load(kernel, code)
    return None


def compiled(kernel: Kernel) -> Batch:
    if _switched_off():
        raise ComputationError("NUMBA_DISABLE_JIT is set")
    with _lock:
        return _loaded.get(kernel) or _load(kernel, _object_code(kernel))


def _switched_off() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")


def _load(kernel: Kernel, code: bytes) -> Batch:
    from symoptics._numerics.jit.loader import load

    if kernel not in _loaded:
        _loaded[kernel] = load(code)
    return _loaded[kernel]


def _key(kernel: Kernel) -> str:
    """A digest of all that the machine code depends on."""
    from symoptics._numerics.jit.loader import processor

    tools = [_text(name) for name in ("compiler", "simd", "loader", "simd_ops")]
    facts = (batch_source(kernel), tools, version("numba"), version("llvmlite"), processor())
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _sealed(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest() + code


def _read(key: str) -> bytes | None:
    with contextlib.suppress(OSError, RuntimeError):
        content = (folder() / f"{key}.o").read_bytes()
        if content == _sealed(key, content[_SEAL:]):
            return content[_SEAL:]
    return None


def _object_code(kernel: Kernel) -> bytes:
    if code := _read(key := _key(kernel)):
        return code

    from symoptics._numerics.jit.compiler import object_code

    code = object_code(batch_source(kernel))
    with contextlib.suppress(OSError, RuntimeError, InputError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder() / f"{key}.o", _sealed(key, code))
    return code


def _text(module: str) -> str:
    return files("symoptics._numerics.jit").joinpath(f"{module}.py").read_text(encoding="utf-8")
