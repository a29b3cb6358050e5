"""A square root whose sign is chosen by the physics and not by a fixed cut."""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.branches.wave_root import WaveRoot


def root_near(z: Any, guide: Any) -> Any:
    """The root of z that is nearer to `guide`; but the one with Im ≥ 0 if z is over a right angle from guide².

    In a passive medium these are one root. With gain, so large a turn means a turning point close to the path, and
    its echo leaves only the wave that decays.
    """
    root = wave_root(mp.mpmathify(z) if isinstance(guide, mp.mpf | mp.mpc) else z)
    overlap = root * guide.conjugate()
    flipped = np.where((overlap * overlap).real > 0, overlap.real < 0, (root.imag < 0) & (guide != 0))
    return root * (1 - 2 * int(flipped)) if isinstance(root, mp.mpc) else np.where(flipped, -root, root)[()]


class RootNear(sp.Function):
    """RootNear(z, η) is the root continued from η along the profile; RootNear(z, I) is the one with Im ≥ 0.

    RootNear(z, g) is the root of z that is nearer to g if z/g² has a positive real part, and else that with Im ≥ 0.

    Examples
    --------
    >>> complex(so.RootNear(3 - 4j, sympy.I)), complex(so.RootNear(3 - 4j, 2))
    ((-2+1j), (2-1j))
    """

    nargs = 2
    _imp_ = staticmethod(root_near)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (2 * self) if argindex == 1 else sp.S.Zero

    _eval_power = WaveRoot._eval_power
    _eval_evalf = WaveRoot._eval_evalf
    # It is shown as a plain root; the form's conditions state the branch.
    _latex = WaveRoot._latex
    _pretty = WaveRoot._pretty
