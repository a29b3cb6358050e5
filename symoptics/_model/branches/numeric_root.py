"""The one square root, in NumPy and in mpmath.

Its cut lies on the negative imaginary axis, so it stays continuous when rounding or a signed zero puts the
imaginary part of a measured permittivity just below zero.
"""

from typing import Any

import mpmath as mp
import numpy as np


def wave_root(z: Any) -> Any:
    """The principal root, negated where both parts of z are negative. An mpmath number gives an mpmath number."""
    if isinstance(z, mp.mpf | mp.mpc):
        root = mp.mpc(mp.sqrt(z))
        return -root if z.real < 0 and z.imag < 0 else root
    z = np.asarray(z, dtype=complex)
    root = np.sqrt(z)
    return np.where((z.real < 0) & (root.imag < 0), -root, root)[()]
