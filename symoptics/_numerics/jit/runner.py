"""Decides how a kernel runs: uncompiled until the work repays the compiler, and whenever compiling is not possible."""

import math
import os
import time
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError
from symoptics._base.warning import warn
from symoptics._numerics.jit import cache, threads
from symoptics._numerics.jit.batch import ROW, TALLY_SIZE
from symoptics._numerics.jit.interpreter import interpret
from symoptics._numerics.kernel.build import Kernel

PATIENCE = 4.0
"""Seconds of uncompiled work, done and foreseen. Compiling takes about three times as long, but only once."""
_CHEAPEST_POINT = 5e-5  # seconds, uncompiled
_TABLE_ENTRY = 1e-5  # seconds that each number of a table adds to a point
_FIRST_CHUNK, _LARGEST_CHUNK = 8, 512  # points between two looks at the clock
_MEMORY = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else 2**62


class Runner:
    """Runs one kernel over arrays. All the points of a call go the same way."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._batch = cache.stored(kernel)
        self._patience = PATIENCE

    def __call__(
        self, inputs: Sequence[Any], shape: tuple[int, ...], table: NDArray[Any] | None = None
    ) -> tuple[NDArray[np.float64], list[float]]:
        """Gives one block, of five rows of complex results and then the errors, and the tally of `batch.run_batch`.

        Each input is a Python number, or an array that broadcasts to the shape. `table` is from `table_records`.
        """
        total = math.prod(shape)
        block = _allocate(total)
        while self._batch is None:
            if (tally := self._run_uncompiled(inputs, shape, total, block, table)) is not None:
                return block, tally
            self.compile()
        return block, threads.run(self._batch, inputs, shape, total, block, table)

    def compile(self) -> None:
        """Compiles now. If that fails, it warns, and the kernel runs uncompiled from then on."""
        try:
            self._batch = cache.compiled(self._kernel)
        except Exception as failure:  # whatever went wrong in Numba or LLVM, the answer can still be had
            self._patience = math.inf
            reason = (str(failure).strip() or type(failure).__name__).splitlines()[0]
            warn(f"the kernel runs uncompiled, which is as accurate but far slower: compiling failed ({reason})")

    @cached_property
    def _interpreted(self) -> dict[str, Any]:
        return interpret(cache.batch_source(self._kernel) + "\nIN_LANES = False")

    def _run_uncompiled(
        self,
        inputs: Sequence[Any],
        shape: tuple[int, ...],
        total: int,
        block: NDArray[np.float64],
        table: NDArray[Any] | None,
    ) -> list[float] | None:
        """Gives up, with None, as soon as the rest of the work promises to outlast the patience."""
        arrays = {row: threads.flat(value, shape) for row, value in enumerate(inputs) if type(value) is np.ndarray}
        varying = sum(1 << row for row in arrays)
        rows = {row * ROW: complex(value) for row, value in enumerate(inputs) if row not in arrays}
        results, errors = block[: 10 * total].view(np.complex128), block[10 * total :]
        tally, offset, size, pace = [0.0] * TALLY_SIZE, 0, _FIRST_CHUNK, _CHEAPEST_POINT
        records = [] if table is None else table.tolist()
        pace += _TABLE_ENTRY * len(records)
        while offset < total:
            if pace * (total - offset) > self._patience:
                return None
            run_batch = self._interpreted["run_batch"]
            count, done, started = min(size, total - offset), 0, time.thread_time()
            for row, values in arrays.items():
                rows.update(enumerate(values[offset : offset + count].astype(complex).tolist(), row * ROW))
            while done < count:
                done = run_batch(rows, records, tally, varying, done, count, offset, total, results, errors)
            spent = time.thread_time() - started
            self._patience -= spent
            # The first chunk pays for preparing the shape, so it says little about the pace.
            pace = spent / count if offset else pace
            offset, size = offset + count, min(8 * size, _LARGEST_CHUNK)
        return tally


@lru_cache(maxsize=256)
def runner(kernel: Kernel) -> Runner:
    """Derivations of the same profile share it, and with it the count of the work done."""
    return Runner(kernel)


def _allocate(total: int) -> NDArray[np.float64]:
    try:
        if 88 * total > _MEMORY:
            raise MemoryError  # the system might grant the request, and then kill the process
        return np.empty(11 * total)
    except (MemoryError, ValueError):
        raise InputError(f"the inputs broadcast to {total:,} points, whose results do not fit in memory") from None
