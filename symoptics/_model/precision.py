"""Digits that two runs at different precisions agree on."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath as mp

from symoptics._base.errors import ComputationError

MAX_RUNS = 7
MAX_GUARD_BITS = 4000
_STEP = 96


def stepped(bits: int) -> int:
    """Rounded up, so that SymPy's repeated calls at slowly rising precision share one result."""
    return -(-bits // _STEP) * _STEP


def guard_bits(point: Mapping[str, Any]) -> int:
    """Enough that no input is lost beside another. Two runs that had both lost one would agree, and be wrong."""
    return min(MAX_GUARD_BITS, sum(2 * abs(mp.mag(value)) for value in point.values() if value != 0))


def settled(compute: Callable[[], Sequence[Any]], bits: int, guard: int = 0) -> tuple[Sequence[Any], Sequence[Any]]:
    """The values of `compute` to `bits` bits, and the relative change of each since the run before."""
    previous = None
    for run in range(MAX_RUNS):
        with mp.workprec(bits + guard + 20 * 2**run):
            values = compute()
            if not all(mp.isfinite(value) for value in values):
                raise ComputationError("the result is not finite at this point")
            if previous is not None:
                changes = [
                    _change(new, old, last=run == MAX_RUNS - 1) for new, old in zip(values, previous, strict=True)
                ]
                if max(changes) <= mp.ldexp(1, -bits):
                    return values, changes
            previous = values
    raise ComputationError("the result does not settle as the precision is raised")


def _change(new: Any, old: Any, last: bool) -> Any:
    # A true zero never settles: its rounding noise shrinks with each run instead.
    if new == old or (last and abs(new) < mp.ldexp(abs(old), -10 * 2 ** (MAX_RUNS - 2))):
        return mp.mpf(0)
    return abs(new - old) / max(abs(new), abs(old))
