"""The root `deps` of r or t_far that is continuous from no excitation.

Newton's flow moves the model along a straight line to the data, so small enough Newton steps follow one root. The
line is drawn in Sigma for r, where it stays among passive media, and in log t_far, whose phase may hold whole turns.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._model.coefficients import Coefficients

MAX_STEPS = 400
ROUNDING = 1e-15
_BEND = 0.3  # how much the slope may change over one step
_ACCURACY = 1e-9

Array = NDArray[Any]


class Response:
    """The measured coefficient of each of a row of points, as a function of deps."""

    def __init__(
        self,
        evaluate: Callable[[dict[str, Any]], Coefficients],
        inputs: Mapping[str, Array],
        measured: str,
        peak: float,
    ) -> None:
        """`peak` is the rough size of the shape."""
        self.peak = peak
        self._evaluate, self.inputs, self.reflected = evaluate, inputs, measured == "r"
        self.size = len(inputs["eps"])
        result = evaluate({**inputs, "deps": np.zeros(self.size, complex)})
        self.unpumped = result.r if self.reflected else result.t_far

    def only(self, rows: Array) -> "Response":
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        return Response(self._evaluate, inputs, "r" if self.reflected else "t", self.peak)

    def with_slope(self, deps: Array, rows: Any = slice(None), guess: Any = np.inf) -> tuple[Array, Array, Array]:
        """Sigma or t_far/t̄, its derivative, and its relative error. `guess` is the derivative's rough size."""
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        size = np.maximum(abs(deps), (abs(inputs["eps"] - inputs["beta"] ** 2) + 1e-6) / self.peak)
        # The change in t_far must stand clear of its rounding, while Sigma keeps its relative accuracy.
        step = 1e-6 * size if self.reflected else np.clip(1e-9 / abs(guess), 1e-6 * size, 1e3 * size)
        result = self._evaluate({**inputs, "deps": np.stack([deps, deps + step])})
        values = result.Sigma if self.reflected else result.t_far / self.unpumped[rows]
        return values[0], (values[1] - values[0]) / step, np.nan_to_num(result.error[0])

    def coefficient(self, value: Array, slope: Array) -> tuple[Array, Array]:
        """r or t_far and its derivative, from those that `with_slope` gives (Eq. 33)."""
        if self.reflected:
            return (self.unpumped - value) / (1 + value), -(1 + self.unpumped) * slope / (1 + value) ** 2
        return self.unpumped * value, self.unpumped * slope


@dataclass(frozen=True)
class Roots:
    deps: Array
    """NaN where no root was found."""
    coefficient: Array
    """r or t_far at the last point that was reached."""
    slope: Array
    """Its derivative with respect to deps."""
    error: Array
    """The absolute error of the coefficient that is due to arithmetic."""


@np.errstate(all="ignore")
def follow(
    response: Response, data: Array, turns: Any = 0, *, start: Any = 0, loss: float = 0, largest: Any = np.inf
) -> Roots:
    """The phase of t_far has so many whole `turns`. A path is given up where |deps| passes `largest`.

    For r, the path may begin at another `start`. For t_far, it may go round by way of a `loss` more, in nepers.
    """
    reflected, unpumped = response.reflected, response.unpumped
    target = (unpumped - data) / (1 + data) if reflected else np.log(data / unpumped)
    target = np.where(data == unpumped, 0, target) + 2j * np.pi * turns
    deps = np.zeros(response.size, complex) + start
    value, slope, error = response.with_slope(deps)
    if not reflected:
        value, slope, error = response.with_slope(deps, guess=slope)
    position = np.where(deps == 0, 0, value)
    state = deps, position, value, slope, error
    for goal in [target - loss, target] if loss else [target]:
        _advance(response, goal, state, np.broadcast_to(largest, deps.shape))
    found = np.isfinite(target) & (abs(target - position) <= _ACCURACY * abs(target) + 100 * ROUNDING * (not reflected))
    coefficient, derivative = response.coefficient(value, slope)
    rounding = ROUNDING * np.maximum(abs(data), abs(unpumped) * reflected) + error * abs(derivative * deps)
    return Roots(np.where(found & np.isfinite(derivative), deps, np.nan), coefficient, derivative, rounding)


def _advance(response: Response, target: Array, state: tuple[Array, ...], largest: Array) -> None:
    """Moves the state, in place, until Sigma or log t_far is at the target."""
    reflected, (deps, position, value, slope, error) = response.reflected, state
    radius, floor = np.full(response.size, np.inf), 0 if reflected else ROUNDING
    rows = np.flatnonzero(np.isfinite(target / slope) & (target != position))
    for _ in range(MAX_STEPS):
        if not rows.size:
            break
        gap, rate = target[rows] - position[rows], slope[rows] / (1 if reflected else value[rows])
        length = np.minimum(abs(gap / rate), radius[rows])
        if not reflected:
            length = np.minimum(length, 1 / abs(rate))  # or the phase could slip by a turn unseen
        step = gap / rate * length / abs(gap / rate)
        new_value, new_slope, new_error = response.with_slope(deps[rows] + step, rows, rate)
        reached = new_value if reflected else position[rows] + np.log(new_value / value[rows])
        new_rate = new_slope / (1 if reflected else new_value)
        left, moved = abs(target[rows] - reached), reached - position[rows]
        polishing = abs(gap) <= _ACCURACY * abs(target[rows]) + 100 * floor
        bend = np.maximum(abs(new_rate / rate - 1), np.maximum(abs(moved - rate * step) - 100 * floor, 0) / abs(moved))
        good = np.where(polishing, left < abs(gap), bend <= _BEND)
        radius[rows] = length * np.clip(np.nan_to_num(0.75 * _BEND / bend, nan=0), 0.02, 10)
        taken = rows[good]
        deps[taken] += step[good]
        position[taken], value[taken], slope[taken], error[taken] = (
            item[good] for item in (reached, new_value, new_slope, new_error)
        )
        exact = good & (left <= ROUNDING * abs(target[rows]) + floor / 4)
        stuck = ~good & (length <= 1e-12 * abs(deps[rows]))
        rows = rows[~(exact | polishing | stuck | (abs(deps[rows]) > largest[rows]))]
