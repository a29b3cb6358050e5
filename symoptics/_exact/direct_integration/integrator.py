"""The arbiter: Maxwell's first-order system, integrated in depth with mpmath.

It uses no closed form, no change of variable and no recurrence of the reduction. With U = exp(iκηx) w and
V = exp(iκηx)(Y₂w + v), it carries φ = v/w and log w from the depths to the surface by Taylor series.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.direct_integration.shape_samples import SampledShape, singular, taylor_from_circle
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.coefficients import Coefficients
from symoptics._model.maxwell import local_eps, system
from symoptics._model.profiles.profile import Profile
from symoptics._model.symbols import beta, eps, eta, eta1, n1

MAX_DIGITS = 150
MAX_STEPS = 3000
Series = list[Any]


def integrate(profile: Profile, polarization: str, point: Mapping[str, Any], dps: int) -> Coefficients:
    """The coefficients at one point of mpmath numbers, right to `dps` digits."""
    digits = dps + 3
    for _ in range(4):
        if digits > MAX_DIGITS + 10:
            break
        with mp.workdps(digits + 20):
            result = _Integration(profile, polarization, point, digits).coefficients()
            if result.error <= mp.mpf(10) ** -dps:
                return result
            digits += 4 + int(min(dps + mp.log10(result.error), 1000))
    raise ComputationError(f"integrating Maxwell's equations to {dps} digits would take over {MAX_DIGITS} here")


@cache
def _formulas(polarization: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The changes of A and B, in factored form so that they stay accurate when small; and the boundary conditions."""
    maxwell = system(polarization)
    change, Phi, surface_U = sp.symbols("change Phi surface_U", cls=sp.Dummy)
    changes = [sp.factor(e.subs(local_eps, eps + change) - e.subs(local_eps, eps)) for e in (maxwell.A, maxwell.B)]
    boundary = [maxwell.Y1, maxwell.r(Phi), maxwell.t(Phi, local_eps), maxwell.t_far(Phi, surface_U)]
    return (
        sp.lambdify([change, eps, beta], [*changes, maxwell.A.subs(local_eps, eps)], "mpmath"),
        sp.lambdify([Phi, surface_U, local_eps, eps, n1, beta, eta, eta1], boundary, "mpmath"),
    )


class _Integration:
    def __init__(self, profile: Profile, polarization: str, point: Mapping[str, Any], digits: int) -> None:
        self.shape = SampledShape(profile.shape, profile.parameters, point)
        self.changes, self.boundary = _formulas(polarization)
        self.kappa, self.eps, self.deps, self.n1, self.beta = (point[k] for k in ("kappa", "eps", "deps", "n1", "beta"))
        if polarization == "p" and self.eps == 0:
            raise ComputationError("eps = 0 has no finite admittance for p polarization")
        self.avoids_zeros = polarization == "p" and self.beta != 0
        self.eta = wave_root(self.eps - self.beta**2)
        self.A_deep = self.changes(0, self.eps, self.beta)[2]
        self.Y2 = self.eta / self.A_deep
        self.tolerance = mp.mpf(10) ** -digits
        self.circle = mp.unitroots(max(32, 2 ** int(mp.ceil(mp.log(1.4 * digits, 2)))))
        self.marks, peak = self.shape.survey(self.tolerance / 100)
        # Errors are held below the tolerance times the size of φ near the peak, not its tiny size in the depths.
        self.scale = abs(self.deps * peak / self.A_deep) / (1 / self.kappa + 2 * abs(self.eta) + abs(self.eps) ** 0.5)
        self.scale /= (
            1 + self.kappa * abs(self.deps * peak) ** 0.5 + abs(self.deps * peak / self.A_deep) * self.avoids_zeros
        )
        self.scale *= min(1, self.marks[1], *(b - a for a, b in zip(self.marks[2:], self.marks[3:], strict=False)))
        self.depth, self.phi, self.log_w = self.marks[-1], mp.mpc(0), mp.mpc(0)
        self.noise = self.tolerance * self.scale / 100
        self.reach = self.depth
        self.steps = self.slow_pause = 0

    def coefficients(self) -> Coefficients:
        while self.depth != 0 and self.scale != 0:
            while self.marks[-1] >= self.depth:
                self.marks.pop()
            corners = self._detour()
            for corner in corners:
                while self.depth != corner:
                    self._approach(corner)
            if not corners:
                self._approach(self.marks[-1])
        Phi, surface_eps = self.Y2 + self.phi, self.eps + self.deps * self.shape(mp.mpf(0))
        eta1 = mp.sqrt(self.n1**2 - self.beta**2)
        try:
            Y1, r, t, t_far = self.boundary(
                Phi, mp.exp(self.log_w), surface_eps, self.eps, self.n1, self.beta, self.eta, eta1
            )
        except ZeroDivisionError:
            raise ComputationError("the coefficients are infinite here") from None
        Sigma = self.phi / (Y1 + self.Y2)
        r = ((Y1 - self.Y2) / (Y1 + self.Y2) - Sigma) / (1 + Sigma) if abs(Sigma) < 0.5 else r
        return Coefficients(Sigma, r, t, t_far, Phi, self.noise / abs(self.phi) if self.phi else mp.mpf(0))

    def _permittivity(self, depth: Any) -> Any:
        return self.eps + self.deps * self.shape(depth)

    def _detour(self) -> list[Any]:
        """Corners of a path round a zero of ε just ahead, on the side from which loss moves that zero away."""
        if not self.avoids_zeros:
            return []
        value, slope, curvature = mp.taylor(self._permittivity, self.depth, 2, chop=False)
        gap = value / slope if slope else mp.inf
        if not abs(gap.imag) * 4 < gap.real < self.depth / 2.5 or abs(curvature * gap) > abs(slope) / 20:
            return []
        if self.kappa * gap.real * mp.sqrt(abs(value) + self.beta**2) > 2 or gap.real > 10 * self.reach:
            return []
        zero = self.depth - gap
        for _ in range(12):
            zero -= self._permittivity(zero) / mp.diff(self._permittivity, zero)
        if abs(self.depth - gap - zero) > gap.real / 4:
            return []
        side = -mp.sign(mp.im(zero)) or mp.sign(mp.re(slope))
        return [self.depth - gap.real * mp.mpc(1, -side), self.depth - 2 * gap.real]

    def _approach(self, target: Any) -> None:
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise ComputationError(f"integrating Maxwell's equations would take over {MAX_STEPS} steps here")
        span = target - self.depth
        if abs(span) < self.tolerance / 1000 and target == 0:
            self.depth = target  # the last sliver before a branch point at the surface
            return
        if self.reach < 1e-20 * abs(self.depth):
            raise singular(self.depth)
        share = min(1, self.reach / abs(span))
        share *= self._step(span * share)
        self.depth = target if share == 1 else self.depth + span * share

    def _step(self, step: Any) -> Any:
        """Try a step, and give the fraction of it that was covered: none if the shape's series does not converge."""
        samples = [
            self.changes(self.deps * self.shape(self.depth + step * z), self.eps, self.beta) for z in self.circle
        ]
        dA, dB = ([sample[i] for sample in samples] for i in (0, 1))
        rate = self.kappa * abs(step)
        level = max(abs(self.phi), self.scale)
        admittance = abs(self.Y2) + abs(self.phi)
        weights = (admittance**2 + admittance * level, 1)
        allowed = self.tolerance / 100 * level / rate
        excess, series = mp.mpf(0), []
        for values, weight in zip((dA, dB), weights, strict=True):
            terms = taylor_from_circle(values, self.circle) if any(values) else [0]
            excess = max(excess, max(map(abs, terms[-4:])) * weight / allowed)
            while len(terms) > 1 and abs(terms[-1]) * weight < allowed / 10:
                terms.pop()
            series.append(terms)
        stretch = min(2, 0.93 * excess ** (-1 / len(self.circle))) if excess else 2
        if excess > 1:
            self.reach = abs(step) * max(0.2, min(stretch, 0.7))
            return 0
        covered = self._solve(series[0], series[1], 1j * self.kappa * step, level)
        self.reach = max(abs(step) * stretch, self.reach if stretch == 2 else 0)
        return covered

    def _solve(self, dA: Series, dB: Series, rate: Any, level: Any) -> Any:
        """In the step's own variable, φ' = rate·(S − 2Gφ − Aφ²) and (log w)' = rate·(drift + Aφ)."""
        count = max(len(dA), len(dB))
        S = [b - a * self.Y2**2 for a, b in zip(_padded(dA, count), _padded(dB, count), strict=True)]
        A = [self.A_deep + dA[0], *dA[1:]]
        drift = [self.Y2 * a for a in dA]
        index = abs(mp.sqrt((self.eta + drift[0]) ** 2 + A[0] * S[0]))
        phase = abs(rate) * (index + abs(self.eta))
        found, covered = None, mp.mpf(1)
        self.slow_pause -= 1
        if abs(rate) * index > len(self.circle) / 2 and self.slow_pause < 0:
            found = self._slow_solution(S, A, drift, rate, level)
            self.slow_pause = 0 if found else 3
        if found is None:
            covered = min(covered, len(self.circle) / (3 * phase)) if phase else covered
            for _ in range(60):
                parts = [[term * covered**j for j, term in enumerate(part)] for part in (S, A, drift)]
                found = self._linear_solution(parts[0], parts[1], parts[2], rate * covered, level)
                if found:
                    break
                covered /= 2
            else:
                raise singular(self.depth)
        self.phi, growth = found
        self.log_w += growth
        # An error in φ falls as the square of U grows, by the constancy of the Wronskian.
        self.noise *= mp.exp(-2 * mp.re(growth + rate * covered * self.eta))
        self.noise += self.tolerance / 20 * max(level, abs(self.phi))
        return covered

    def _linear_solution(self, S: Series, A: Series, drift: Series, rate: Any, level: Any) -> tuple[Any, Any] | None:
        w, v, quiet = [mp.mpc(1)], [self.phi], 0
        small = self.tolerance / 1000
        for n in range(1, 4 * len(self.circle)):
            w_slope = _convolved(drift, w) + _convolved(A, v)
            v_slope = _convolved(S, w) - _convolved(drift, v) - 2 * self.eta * v[-1]
            w.append(rate * w_slope / n)
            v.append(rate * v_slope / n)
            if abs(w[-1]) > 1e10:
                return None
            quiet = quiet + 1 if abs(w[-1]) < small and abs(v[-1]) < small * level else 0
            if quiet > 2 and n > len(S):
                total = mp.fsum(w)
                return (mp.fsum(v) / total, mp.log(total)) if abs(total) > 1e-5 else None
        return None

    def _slow_solution(self, S: Series, A: Series, drift: Series, rate: Any, level: Any) -> tuple[Any, Any] | None:
        """Across many wavelengths: the solution that does not oscillate, if the wave is that solution."""
        count = len(self.circle)
        S, drift = _padded(S, count), _padded(drift, count)
        phi, small = [self.phi] + [mp.mpc(0)] * count, self.tolerance * level / 50
        for _ in range(count):
            slopes, loads, change = [], [], mp.mpf(0)
            for j in range(count):
                slopes.append(drift[j] + _convolved(A, phi[: j + 1]))
                loads.append(slopes[j] + drift[j] + (2 * self.eta if j == 0 else 0))
                residual = S[j] - _convolved(loads, phi[: j + 1]) - (j + 1) * phi[j + 1] / rate
                correction = residual / (2 * (slopes[0] + self.eta))
                phi[j] += correction
                slopes[j] += A[0] * correction
                loads[j] += A[0] * correction
                change += abs(correction)
            if abs(phi[0] - self.phi) > 100 * (change + small + self.noise):
                return None
            if change < small:
                if abs(phi[count - 1]) + abs(phi[count - 2]) > 10 * small:
                    return None
                self.noise += abs(phi[0] - self.phi)
                return mp.fsum(phi), rate * mp.fsum(slope / (j + 1) for j, slope in enumerate(slopes))
        return None


def _padded(series: Series, count: int) -> Series:
    return series + [0] * (count - len(series))


def _convolved(series: Series, known: Sequence[Any]) -> Any:
    """The last known coefficient of the product."""
    return mp.fdot(zip(series, reversed(known), strict=False))
