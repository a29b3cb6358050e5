"""Runs a compiled kernel over broadcast arrays, in chunks, from plain threads.

Inputs are copied a chunk at a time into a small buffer, so that no broadcast or conversion is ever made in full.
"""

import ctypes
import os
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._model.profiles.parser import MAX_PARAMETERS
from symoptics._numerics.jit.batch import FIRST_FAILURE, ROW, TALLY_SIZE
from symoptics._numerics.jit.cache import Batch

_CHUNK = 8192
_MOST_INPUTS = 10 + MAX_PARAMETERS
_SHARED_FROM = 2048  # fewer points do not repay the start of a thread


def _address(array: NDArray[Any]) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data))  # several times faster than array.ctypes.data


class _Workspace:
    def __init__(self) -> None:
        inputs = np.empty((_MOST_INPUTS, ROW), complex)
        self.rows = list(inputs)
        self.tally = np.zeros(TALLY_SIZE)
        self._returned = (ctypes.c_int64 * 2)()
        returned = ctypes.addressof(self._returned)
        self._addresses = (returned, returned + 8, _address(inputs), 0, _address(self.tally))

    def hold(self, table: NDArray[Any] | None) -> "_Workspace":
        """Takes its own copy of a table's array `shape`, which the kernel writes in."""
        if table is not None:
            self._table = table.copy()
            self._addresses = (*self._addresses[:3], _address(self._table), self._addresses[4])
        return self

    def advance(self, batch: Batch, varying: int, start: int, stop: int, offset: int, total: int, out: int) -> int:
        batch(*self._addresses, varying, start, stop, offset, total, out, out + 80 * total)
        return self._returned[0]


_idle: list[_Workspace] = []


def _workspace() -> _Workspace:
    try:
        space = _idle.pop()
    except IndexError:
        return _Workspace()
    space.tally.fill(0)
    return space


def thread_count() -> int:
    chosen = os.environ.get("SYMOPTICS_THREADS")
    if not chosen:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not (chosen.isascii() and chosen.isdigit() and len(chosen) < 5 and int(chosen) > 0):
        raise InputError(f"SYMOPTICS_THREADS must be a whole number from 1 to 9999, not {quoted(chosen)}")
    return int(chosen)


def run(
    batch: Batch,
    inputs: Sequence[Any],
    shape: tuple[int, ...],
    total: int,
    block: NDArray[Any],
    table: NDArray[Any] | None,
) -> list[float]:
    """Fills the block, and gives the tally."""
    if total == 0:
        return [0.0] * TALLY_SIZE
    if total >= _SHARED_FROM:
        return _run_in_threads(batch, inputs, shape, total, block, table)
    space, varying, done, out = _workspace().hold(table), 0, 0, _address(block)
    for index, value in enumerate(inputs):
        if type(value) is not np.ndarray:
            space.rows[index][0] = value
            continue
        varying |= 1 << index
        (space.rows[index][:total] if len(shape) == 1 else space.rows[index][:total].reshape(shape))[...] = value
    while done < total:
        done = space.advance(batch, varying, done, total, 0, total, out)
    tally = space.tally.tolist()
    _idle.append(space)
    return tally


def flat(value: Any, shape: tuple[int, ...]) -> Any:
    """Something that can be sliced in the order of the results, without a copy."""
    view = np.broadcast_to(value, shape)
    return view.reshape(-1) if view.ndim == 1 or view.flags.c_contiguous else view.flat


def _run_in_threads(
    batch: Batch,
    inputs: Sequence[Any],
    shape: tuple[int, ...],
    total: int,
    block: NDArray[Any],
    table: NDArray[Any] | None,
) -> list[float]:
    threads = min(thread_count(), total // (_SHARED_FROM // 2))
    size = min(_CHUNK, max(512, total // (8 * threads)))
    offsets = iter(range(0, total, size))
    stop, failures = threading.Event(), []
    spaces = [_workspace().hold(table) for _ in range(threads)]

    def work(space: _Workspace) -> None:
        try:
            for _ in _chunks(batch, space, inputs, shape, total, _address(block), offsets, size):
                if stop.is_set():
                    return
        except BaseException as failure:
            stop.set()
            failures.append(failure)

    workers = []
    try:
        for space in spaces[1:]:
            worker = threading.Thread(target=work, args=(space,), name="symoptics", daemon=True)
            try:
                worker.start()
            except RuntimeError:
                break  # no more threads are to be had: those that run do the work
            workers.append(worker)
        work(spaces[0])
        for worker in workers:
            worker.join()
    finally:
        stop.set()
        for worker in workers:
            worker.join()
    if failures:
        raise failures[0]
    tallies = np.array([space.tally for space in spaces])
    tally = tallies.sum(axis=0)
    tally[FIRST_FAILURE] = tallies[:, FIRST_FAILURE].max()
    _idle.extend(spaces)
    return tally.tolist()


def _chunks(
    batch: Batch,
    space: _Workspace,
    inputs: Sequence[Any],
    shape: tuple[int, ...],
    total: int,
    out: int,
    offsets: Iterator[int],
    size: int,
) -> Iterator[None]:
    """Takes chunks until none is left, and yields whenever it could be stopped."""
    arrays = {index: flat(value, shape) for index, value in enumerate(inputs) if type(value) is np.ndarray}
    varying = sum(1 << index for index in arrays)
    for index, value in enumerate(inputs):
        if index not in arrays:
            space.rows[index][0] = value
    for offset in offsets:
        count, done = min(size, total - offset), 0
        for index, values in arrays.items():
            space.rows[index][:count] = values[offset : offset + count]
        while done < count:
            done = space.advance(batch, varying, done, count, offset, total, out)
            yield
