"""The wave in the excited medium, carried from the truncation depth, or from the back of a film, to the surface.

With U = exp(iκηx)·w, it carries φ = V/U − Y₂ and log w. A wave that travels into the medium grows on the way up, so
errors die away: by the constancy of the Wronskian, an error in φ falls as U² grows.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np

from symoptics._base.errors import ComputationError
from symoptics._exact.direct_integration.shape_samples import SampledShape
from symoptics._exact.direct_integration.table_rows import TableRows
from symoptics._exact.direct_integration.taylor_step import MAX_GROWTH, TaylorStep, padded, taylor_from_circle
from symoptics._exact.direct_integration.uniform_medium import UniformMedium
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.validation import singular
from symoptics._model.symbols import u, x

MAX_STEPS = 3000
_SAMPLES_PER_DIGIT = 1.4  # on the circle round a step, which then reaches a fifth of the way to a singular point
_SHARE = 100  # a step may spend one such part of the tolerance on each series that it cuts short
_STALLED = 1e-20  # a step this short beside its depth has met a singular point
_WKB_PAUSE = 3  # steps before the WKB solution is tried again
_WORTH_RETRYING = 30  # a WKB step that would replace so many Taylor steps is tried again, shorter

Shape = Callable[[Any], Any]


class _Stretch(NamedTuple):
    """Part of the medium, from the depth `top` to that of the next stretch."""

    top: Any
    shape: Any
    """A number where the medium is uniform, a SampledShape, or TableRows."""
    marks: tuple[Any, ...] = ()


class Ascent:
    """`back` is V/U behind a film. The working precision must have 20 digits more than `digits`."""

    def __init__(self, profile: Profile, polarization: str, point: Mapping[str, Any], digits: int, back: Any) -> None:
        self.medium = UniformMedium(polarization, point["eps"], point["beta"])
        self.kappa, self.deps = point["kappa"], point["deps"]
        self.tolerance = mp.mpf(10) ** -digits
        self.circle = mp.unitroots(max(32, 2 ** int(mp.ceil(mp.log(_SAMPLES_PER_DIGIT * digits, 2)))))
        self.stretches, peak, width = _stretches(profile, point, self.tolerance / _SHARE)
        self.scale = self._typical_change(self.deps * peak) * min(1, width)
        self.depth = self.start = point["thickness"] if profile.film else self.stretches[-1].top
        self.phi = self.start_phi = back - self.medium.admittance if profile.film else mp.mpc(0)
        self.log_w, self.error = mp.mpc(0), mp.mpf(0)
        self.reach, self.steps, self.wkb_pause = mp.inf, 0, 0

    def _typical_change(self, change: Any) -> Any:
        """Roughly what the shape's peak does to φ. Errors are held to that, and not to φ's tiny size in the depths."""
        medium = self.medium
        weak = abs(change / medium.A) / (1 / self.kappa + 2 * abs(medium.eta) + abs(medium.eps) ** 0.5)
        return weak / (1 + self.kappa * abs(change) ** 0.5 + abs(change / medium.A) * self._meets_zeros)

    @property
    def _meets_zeros(self) -> bool:
        """Whether a zero of ε is a singular point."""
        return self.medium.is_p and self.medium.beta != 0

    def unpumped(self) -> tuple[Any, Any]:
        """φ and w at this depth with no pump."""
        if self.start_phi == 0:
            return self.start_phi, mp.mpf(1)
        phase = 1j * self.kappa * (self.depth - self.start)
        phi, growth = self.medium.carry(self.start_phi, phase)
        return phi, growth * mp.exp(-phase * self.medium.eta)

    def change_at(self, depth: Any) -> Any:
        """That of the permittivity; at a break, on its deep side."""
        shape = next(stretch.shape for stretch in reversed(self.stretches) if stretch.top <= depth)
        if isinstance(shape, TableRows):
            shape = shape.shape(max(bisect_left(shape.x, depth) - 1, 0))
        return self.deps * (shape(depth) if callable(shape) else shape)

    def rise_to(self, depth: Any) -> None:
        for stretch in reversed(self.stretches):
            top = max(stretch.top, depth)
            if top >= self.depth:
                continue
            if self.scale == 0 or not isinstance(stretch.shape, SampledShape | TableRows):
                self._cross_uniform(stretch.shape if self.scale else 0, top)
            elif isinstance(stretch.shape, TableRows):
                self._cross_table(stretch.shape, top)
            else:
                self._cross_smooth(stretch.shape, top, stretch.marks)

    def _arrive(self, phi: Any, log_growth: Any, step: Any, error: Any) -> None:
        """`log_growth` is that of w."""
        self.error *= mp.exp(-2 * mp.re(log_growth + 1j * self.kappa * step * self.medium.eta))
        self.error += error + MAX_GROWTH * mp.eps * abs(phi)
        self.phi, self.log_w = phi, self.log_w + log_growth

    def _cross_uniform(self, shape: Any, top: Any) -> None:
        step = top - self.depth
        phi, growth = self.medium.carry(self.phi, 1j * self.kappa * step, self.deps * shape)
        self._arrive(phi, mp.log(growth) - 1j * self.kappa * step * self.medium.eta, step, 0)
        self.depth = top

    def _cross_table(self, table: TableRows, top: Any) -> None:
        last, Y2 = bisect_left(table.x, top), self.medium.admittance
        while self.depth > top:
            row = bisect_left(table.x, self.depth)
            if table.x[row] == self.depth and row > last:
                allowed = self.tolerance * self.scale / _SHARE
                row, Phi, growth, error = table.cross(
                    row, last, Y2 + self.phi, self.medium, self.kappa, self.deps, allowed
                )
                step = table.x[row] - self.depth
                self._arrive(Phi - Y2, mp.log(growth) - 1j * self.kappa * step * self.medium.eta, step, error)
                self.depth = mp.mpf(table.x[row])
            if self.depth > top:  # part of a row, or a row that needs several steps
                self._cross_smooth(table.shape(row - 1), max(mp.mpf(table.x[row - 1]), top), ())

    def _cross_smooth(self, shape: Shape, top: Any, marks: tuple[Any, ...]) -> None:
        ends, self.reach = (top, self.depth), self.depth - top
        if marks and marks[-1] < shape.end:  # type: ignore[attr-defined]
            self.error += self.tolerance * self.scale / _SHARE * (self.depth == marks[-1])  # what was truncated
        while self.depth != top:
            corners = self._deformed_path(shape, top)
            for corner in corners:
                while self.depth != corner:
                    self._approach(shape, corner, ends)
            if not corners:
                self._approach(shape, max((mark for mark in marks if top < mark < self.depth), default=top), ends)

    def _deformed_path(self, shape: Shape, top: Any) -> list[Any]:
        """Corners of a path round a zero of ε just ahead, on the side from which loss moves that zero away."""
        if not self._meets_zeros:
            return []

        def permittivity(depth: Any) -> Any:
            return self.medium.eps + self.deps * shape(depth)

        # The zero must lie near the axis and inside the piece, and ε must be nearly linear on the way to it.
        value, slope, curvature = mp.taylor(permittivity, self.depth, 2, chop=False)
        gap = value / slope if slope else mp.inf
        if not abs(gap.imag) * 4 < gap.real < (self.depth - top) / 2.5 or abs(curvature * gap) > abs(slope) / 20:
            return []
        # A wave must not grow much off the axis.
        if self.kappa * gap.real * mp.sqrt(abs(value) + self.medium.beta**2) > 2 or gap.real > 10 * self.reach:
            return []
        zero = self.depth - gap
        for _ in range(12):  # Newton's method, to learn on which side of the axis it lies
            zero -= permittivity(zero) / mp.diff(permittivity, zero)
        if abs(self.depth - gap - zero) > gap.real / 4:
            return []
        side = -mp.sign(mp.im(zero)) or mp.sign(mp.re(slope))
        return [self.depth - gap.real * mp.mpc(1, -side), self.depth - 2 * gap.real]

    def _approach(self, shape: Shape, target: Any, ends: tuple[Any, Any]) -> None:
        """Try one step towards the target. At the `ends` of a piece, the shape may have a branch point."""
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise ComputationError(f"integrating Maxwell's equations would take over {MAX_STEPS} steps here")
        span = target - self.depth
        if target == ends[0] and abs(span) < self.tolerance / 1000:
            self.depth = target
            return
        if self.reach < _STALLED * min(abs(self.depth - end) for end in ends):
            raise singular(self.depth)
        share = min(1, self.reach / abs(span))
        share *= self._step(shape, span * share)
        self.depth = target if share == 1 else self.depth + span * share

    def _step(self, shape: Shape, step: Any) -> Any:
        """Try a step, and give the share of it that was covered: none if the shape's series does not converge."""
        medium, Y2 = self.medium, self.medium.admittance
        samples = [medium.changes(self.deps * shape(self.depth + step * z)) for z in self.circle]
        level = max(abs(self.phi - self.unpumped()[0]), self.scale)
        admittance = abs(Y2) + abs(self.phi)
        allowed = self.tolerance / _SHARE * level / (self.kappa * abs(step))
        excess, series = mp.mpf(0), []
        # φ' holds ΔA times the square of the admittance, and ΔB once.
        for values, weight in zip(zip(*samples, strict=True), (admittance * (admittance + level), 1), strict=True):
            terms = taylor_from_circle(values, self.circle) if any(values) else [0]
            excess = max(excess, max(map(abs, terms[-4:])) * weight / allowed)
            while len(terms) > 1 and abs(terms[-1]) * weight < allowed / 10:
                terms.pop()
            series.append(terms)
        stretch = min(2, 0.93 * excess ** (-1 / len(self.circle))) if excess else 2  # the last term goes as this power
        if excess > 1:
            self.reach = abs(step) * max(0.2, min(stretch, 0.7))
            return 0
        self.reach = max(abs(step) * stretch, self.reach if stretch == 2 else 0)
        dA, dB = (padded(terms, max(map(len, series))) for terms in series)
        S = [b - a * Y2**2 for a, b in zip(dA, dB, strict=True)]
        A, drift = [medium.A + dA[0], *series[0][1:]], [Y2 * a for a in series[0]]
        return self._solve(TaylorStep(S, A, drift, 1j * self.kappa * step, medium.eta), step, level)

    def _solve(self, taylor: TaylorStep, step: Any, level: Any) -> Any:
        """Cover as much of the step as one series can, and give that share."""
        count, small = len(self.circle), self.tolerance * level
        found, share = None, mp.mpf(1)
        self.wkb_pause -= 1
        if taylor.phase > count / 2 and self.wkb_pause < 0:
            found = taylor.wkb_solution(self.phi, self.error, small / 50, count)
            if found is None and taylor.phase > _WORTH_RETRYING * count:
                self.reach = abs(step) / 2
                return 0
            self.wkb_pause = 0 if found else _WKB_PAUSE
        if found is None:
            phase = taylor.phase + abs(taylor.rate * taylor.eta)
            share = min(share, count / (3 * phase)) if phase else share
            for _ in range(60):
                sizes = small / 1000 / max(level, abs(self.phi)), small / 1000
                if found := taylor.shortened(share).linear_solution(self.phi, *sizes, 4 * count):
                    break
                share /= 2
            else:
                raise singular(self.depth)
        self.error += found.jump
        grown = level * max(1, abs(found.phi) / max(level, abs(self.phi)))
        self._arrive(found.phi, found.log_growth, step * share, self.tolerance / 20 * grown)
        return share


def _stretches(profile: Profile, point: Mapping[str, Any], tolerance: Any) -> tuple[list[_Stretch], Any, Any]:
    """The medium from the surface down; the shape's peak; and the width of its narrowest feature."""
    if (table := profile.table) is not None:
        rows, sizes = TableRows(table), np.abs(table.values)
        width = min(np.diff(table.x) @ (sizes[1:] + sizes[:-1]) / 2 / rows.peak, point.get("thickness", mp.inf))
        beyond = [] if point.get("thickness", mp.inf) <= table.x[-1] else [_Stretch(mp.mpf(table.x[-1]), 0)]
        return [_Stretch(mp.mpf(0), rows), *beyond], rows.peak, width
    stretches, peaks, widths = [], [], []
    for start, end, formula in profile.pieces(point):
        shape = SampledShape(formula, point, start, end)
        marks, peak = shape.marks(tolerance)
        stretches.append(_Stretch(start, shape, tuple(marks)) if formula.has(x, u) else _Stretch(start, shape(start)))
        if marks[-1] < end:
            stretches.append(_Stretch(marks[-1], 0))
        peaks.append(peak)
        widths += [deep - shallow for shallow, deep in pairwise(marks) if peak]
    return stretches, max(peaks), min(widths, default=1)
