"""The subset of Python in which a kernel is written, so that Numba compiles it and printers translate it.

- Types are `bool`, `int`, `float`, `complex` and `Complexes`. Arguments and results are annotated, and a variable
  keeps the type of its first assignment.
- Statements are assignments, `if`, `for ... in range(...)`, `break`, `continue`, `return` and calls. There is no
  `while` and no recursion, so every kernel ends.
- A function returns nothing, a value or a tuple. A tuple is unpacked at once, and `_` takes what is not needed.
- An array comes from `complexes(size)` with a constant size, starts undefined, and is indexed from 0. A function may
  fill an array that it is given, and is never given that array twice.
- Real division follows IEEE 754. Nothing is divided by a complex number, and there is no `**`.
- The only functions from outside are those of `PRIMITIVES`, on reals; `x.real`, `x.imag` and `complex(x, y)` take
  complex numbers apart and put them together.
"""

from math import atan2, cos, exp, expm1, floor, inf, isfinite, log, log1p, nan, sin, sqrt

__all__ = ["Complexes", "atan2", "complexes", "cos", "exp", "expm1", "floor", "inf", "isfinite", "log", "log1p"]
__all__ += ["nan", "sin", "sqrt"]

Complexes = list[complex]

PRIMITIVES = (
    *("abs", "atan2", "complex", "complexes", "cos", "exp", "expm1", "float", "floor", "inf", "int", "isfinite", "log"),
    *("log1p", "max", "min", "nan", "range", "sin", "sqrt"),
)


def complexes(size: int) -> Complexes:
    return [complex(nan, nan)] * size
