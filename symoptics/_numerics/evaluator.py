"""From named inputs to coefficients: the checks before a kernel runs, and the report after it."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import ComputationError, InputError
from symoptics._base.warning import lost_points, warn
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import MEDIUM, as_array, broadcast_shape, complete, require_legal
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.jit.batch import FIRST_FAILURE, NO_DIGITS, OVERFLOWED, STEPS
from symoptics._numerics.jit.runner import Runner, runner
from symoptics._numerics.kernel.build import Kernel, describe
from symoptics._numerics.kernel.routines import status

_NUMBERS = (float, complex, np.float64, np.complex128)
_SHAPE_FAULTS = (status.SINGULAR_SHAPE, status.SLOW_DECAY)
_DOUBTS = {
    OVERFLOWED: "t_far or t is too large for a double{}",
    NO_DIGITS: "Sigma is so ill-conditioned{} that no digit of it is certain, and its error is infinite",
}


class Evaluator:
    def __init__(self, profile: Profile, polarization: str, kernel: Kernel | None = None) -> None:
        self._profile, self._polarization = profile, polarization
        self._kernel = kernel

    @cached_property
    def _runner(self) -> Runner:
        return runner(self._kernel or describe(self._profile, self._polarization))

    @cached_property
    def _general_runner(self) -> Runner:
        return runner(describe(self._profile, self._polarization, general=True))

    def __call__(self, given: Mapping[str, Any]) -> Coefficients:
        """A bad scalar is an error. Bad points of an array are NaN, with one warning."""
        values, shape = self._checked(given)
        block, tally = self._run(values, shape)
        if tally[FIRST_FAILURE] or tally[OVERFLOWED] or tally[NO_DIGITS]:
            self._report(values, shape, tally)
        return _unpacked(block, shape)

    def quietly(self, given: Mapping[str, Any]) -> Coefficients:
        """For searches, which expect bad points: they are NaN, with no warning or error."""
        values, shape = self._checked(given)
        return _unpacked(self._run(values, shape)[0], shape)

    def compile(self) -> None:
        """Compiles at once, without waiting for work that repays it."""
        self._runner.compile()

    def steps(self, given: Mapping[str, Any]) -> int:
        """How many series these points take: a measure of cost that needs no clock."""
        return int(self._run(*self._checked(given))[1][STEPS])

    def _checked(self, given: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[int, ...]]:
        values = complete(given, self._profile)
        shape: tuple[int, ...] = ()
        for name, value in values.items():
            if type(value) not in _NUMBERS:
                array = as_array(name, value)
                values[name] = array if array.ndim else complex(array) if array.dtype.kind == "c" else float(array)
                if array.ndim and array.shape != shape:
                    arrays = {key: item for key, item in values.items() if type(item) is np.ndarray}
                    shape = broadcast_shape(arrays) if shape else array.shape
        return values, shape

    def _run(self, values: dict[str, Any], shape: tuple[int, ...]) -> tuple[NDArray[np.float64], list[float]]:
        total = math.prod(shape)
        block, tally = self._runner(list(values.values()), shape)
        if tally[status.SHAPE_OUT_OF_RANGE]:
            # A sharp, deep step overflows the coefficients of its rational form; the general kernel has none.
            (failed,) = np.nonzero(np.isnan(block[10 * total :]))
            picked = [np.broadcast_to(v, shape).flat[failed] if type(v) is np.ndarray else v for v in values.values()]
            again, retried = self._general_runner(picked, failed.shape)
            _rows(block, total)[:, failed] = _rows(again, failed.size)
            block[10 * total + failed] = again[10 * failed.size :]
            if retried[FIRST_FAILURE]:
                retried[FIRST_FAILURE] = total - failed[failed.size - int(retried[FIRST_FAILURE])]
            for place in (NO_DIGITS, OVERFLOWED, STEPS):
                retried[place] += tally[place]
            return block, retried
        return block, tally

    def _report(self, values: dict[str, Any], shape: tuple[int, ...], tally: list[float]) -> None:
        scalars = {name: value for name, value in values.items() if type(value) is not np.ndarray}
        require_legal(scalars, self._profile)
        failures = {code: int(tally[code]) for code in status.MESSAGES if tally[code]}
        fixed_shape = all(name in scalars for name in self._profile.parameter_names)
        for code in failures:
            if code in _SHAPE_FAULTS and fixed_shape:
                settings = ", ".join(f"{name} = {value:g}" for name, value in scalars.items() if name not in MEDIUM)
                raise InputError(f"{f'with {settings}, ' if settings else ''}{status.MESSAGES[code]}")
            if not shape:
                kind = ComputationError if code in (status.UNSTABLE, status.TOO_MANY_STEPS) else InputError
                raise kind(status.MESSAGES[code])
        total, notes = math.prod(shape), []
        if failures:
            reasons = {status.MESSAGES[code]: count for code, count in failures.items()}
            notes.append(lost_points(reasons, total - int(tally[FIRST_FAILURE]), shape))
        for place, doubt in _DOUBTS.items():
            if tally[place]:
                notes.append(doubt.format(f" at {int(tally[place])} of {total} points" if shape else ""))
        warn("; ".join(notes))


def _rows(block: NDArray[np.float64], total: int) -> NDArray[np.complex128]:
    return block[: 10 * total].view(np.complex128).reshape(5, total)


def _unpacked(block: NDArray[np.float64], shape: tuple[int, ...]) -> Coefficients:
    rows = np.ndarray((5, *shape), np.complex128, block)
    errors = block[10 * (block.size // 11) :]
    error = errors if len(shape) == 1 else errors.reshape(shape)[()]
    return Coefficients(rows[0], rows[1], rows[2], rows[3], rows[4], error)
