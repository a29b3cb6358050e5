"""Which root of an optically thick layer is meant, and whether another would do.

A measured t_far fixes its phase only up to whole turns, and each number of turns has a root. Neighbouring frequencies
and fluences whose ratios differ little share that number, so the phase is unwrapped along them. One number is then left
for each connected set of points. It is the one as given, or else that which leaves the weakest signal within ±π.

A rival is another root that is passive and of like size. It is taken if the first is active or acausal, and is
flagged either way. Reflection has rivals only through the echo in a film.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from symoptics._experiment.data.measurement import Measurement
from symoptics._experiment.inversion import flags
from symoptics._experiment.inversion.newton_path import Array, Response, Roots, follow
from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.profiles.profile import Profile

LIKE_SIZE = 5
_SMALL_STEP = 1.5  # radians; well below π, at which a step could go either way round
_SHORTEST_RUN = 3  # two unrelated points may agree by chance
_WEAK = 0.03  # a whole turn would hardly end this close to no signal
_MOSTLY = 0.7  # of a connected set; noise can make a true root look active at the rest
_NEARLY_ALL = 0.85  # the rest may be where its phase passes through a whole turn
_MORE_LOSS = 2.0  # nepers; a path that goes round by so much stays among passive media
_SAME_ROOT = 1e-4  # roots that are relatively closer are one
_DEPTHS = 24  # of a rough quadrature over the excited medium
_SHIFTS = (1, -1, 2, -2)
_ECHO_SHIFTS = np.array([*np.arange(-2.75, 3, 0.5), 0.5j, 1.5j])  # the last two absorb the echo
_TURN = 2 * np.pi


class Winding(NamedTuple):
    turns: Array
    """Of each point, beyond the principal phase."""
    run: Array
    """The number of its connected set."""
    stated: Array
    """Whether the data themselves fix the turns of that set."""


class Choice(NamedTuple):
    roots: Roots
    ambiguous: Array


def neighbours(spectra: Sequence[slice]) -> Array:
    """Pairs of rows that follow each other in a spectrum."""
    first = np.concatenate([np.arange(rows.start, rows.stop - 1) for rows in spectra] or [np.arange(0)])
    return np.array([first, first + 1])


def neighbours_in(measurement: Measurement) -> Array:
    """The same, and pairs that differ by one step of fluence alone."""
    pairs = neighbours(measurement._series)
    if measurement.fluence is None:
        return pairs
    same = np.array(
        [measurement.frequency, 0 * measurement.frequency if measurement.delay is None else measurement.delay]
    )
    order = np.lexsort([measurement.fluence, *same])
    steps = (np.diff(same[:, order]) == 0).all(axis=0)
    return np.hstack([pairs, [order[:-1][steps], order[1:][steps]]])


@np.errstate(all="ignore")
def unwrapped(ratio: Array, pairs: Array, phase: Array | None = None, fluence: Array | None = None) -> Winding:
    """Along the smallest steps first, so that a noisy point leads no others astray.

    A series that starts from a weak signal at its lowest fluence has no whole turn there.
    """
    size, principal = len(ratio), np.angle(ratio)
    change = np.log(ratio[pairs[1]] / ratio[pairs[0]])
    steps = np.hypot(change.real / 2, change.imag)
    small = steps < _SMALL_STEP
    graph = coo_array((steps[small] + 1, tuple(pairs[:, small].astype(np.int32))), (size, size))
    run = csgraph.connected_components(graph, directed=False)[1]
    run = np.unique(np.where(np.bincount(run)[run] < _SHORTEST_RUN, size + np.arange(size), run), return_inverse=True)[
        1
    ]
    turns = np.zeros(size) if phase is None else np.nan_to_num(np.round((phase - principal) / _TURN))
    stated = np.bincount(run, turns != 0)[run] > 0
    start = principal + _TURN * turns
    jumps = small & (run[pairs[0]] == run[pairs[1]]) & (abs(start[pairs[1]] - start[pairs[0]]) > np.pi)
    lowest = (
        np.zeros(size, bool) if fluence is None else (fluence == np.nanmin(fluence)) & (fluence < np.nanmax(fluence))
    )
    settled = lowest & (abs(np.log(ratio)) < _WEAK)
    if not jumps.any():
        return Winding(turns, run, stated | np.isin(run, run[settled]))
    folded = np.isin(run, run[pairs[0, jumps]])
    tree, strength = csgraph.minimum_spanning_tree(graph), abs(np.log(ratio))
    turns[folded] = 0
    for number in np.unique(run[folded]):
        rows = np.flatnonzero(run == number)
        # The end of least absorption has the least phase too, while the phase alone passes through zero at every turn.
        loss = -np.log(abs(ratio[rows]))
        anchor = rows[np.argmin(np.where(settled[rows], -1, abs(loss) if np.ptp(loss) > 1 else strength[rows]))]
        order, before = csgraph.breadth_first_order(tree, anchor, directed=False)
        for row in order[1:]:
            turns[row] = turns[before[row]] + round((principal[before[row]] - principal[row]) / _TURN)
    return Winding(turns, run, (stated & ~folded) | np.isin(run, run[settled]))


@np.errstate(all="ignore")
def choose(profile: Profile, response: Response, data: Array, winding: Winding, noise: Any) -> Choice:
    """`noise` is the standard deviation of each part of the data."""
    best = follow(response, data, 0 if response.reflected else winding.turns)
    search = _Search(profile, response, data, winding, noise, best)
    if not search.thick.any() or (response.reflected and not profile.film):
        return Choice(best, np.zeros(response.size, bool))
    return search.in_reflection(best) if response.reflected else search.in_transmission(best)


class _Search:
    """For the rivals of a first root, at the points where the layer is thick enough to have any."""

    def __init__(
        self, profile: Profile, response: Response, data: Array, winding: Winding, noise: Any, first: Roots
    ) -> None:
        self._profile, self._response, self._data, self._winding, self._noise = profile, response, data, winding, noise
        signal = abs(np.log(data / response.unpumped)) + _TURN * abs(winding.turns)
        self._strong, self._like = signal > _WEAK, LIKE_SIZE * np.nan_to_num(abs(first.deps), nan=np.inf)
        self._largest = np.maximum(
            self._like, np.where(self._strong, 2 * abs(response.inputs["eps"]) / response.peak, 0)
        )
        edges = profile.sample_depths(response.inputs, _DEPTHS)
        self._weights = np.diff(edges, axis=0)
        self._shape = np.nan_to_num(abs(profile.shape_at((edges[1:] + edges[:-1]) / 2, response.inputs)))
        # What the largest deps could add to the phase of one pass: |Δη| is at most about √|Δε|.
        path = np.sum(self._weights * np.sqrt(self._shape), axis=0)
        self._phase = response.inputs["kappa"].real * np.sqrt(self._largest) * path
        self.thick = (self._phase > 1) & np.isfinite(signal)

    def in_reflection(self, best: Roots) -> Choice:
        # With more echoes in reach than there are starting values, finding no rival proves nothing.
        ambiguous = (self._phase > np.pi * _ECHO_SHIFTS.real.max()) & self._strong
        for shift in _ECHO_SHIFTS:
            rival = self._roots(self.thick, 0, self._echo_shifted(shift), 0)
            # A film that is opaque can reflect much as one that is hardly excited, so there any size counts.
            ambiguous |= self._is_another(rival, best) & ((abs(rival.deps) <= self._largest) | self._strong)
        return Choice(best, ambiguous)

    def in_transmission(self, best: Roots) -> Choice:
        turns, run, stated = self._winding
        again = self._roots(self.thick & ~self._is_passive(best), turns, 0, _MORE_LOSS)
        best = _either(self._is_passive(again), again, best)
        ambiguous, sound = np.zeros(self._response.size, bool), self._mostly(self._is_passive(best))
        for shift in _SHIFTS:
            rival = self._roots(self.thick, turns + shift, 0, _MORE_LOSS)
            possible = self._mostly(self._is_another(rival, best) & (abs(rival.deps) <= self._largest))
            possible &= self._mostly(self._strong, _NEARLY_ALL)
            possible &= ~stated | (LIKE_SIZE * abs(rival.deps) < abs(best.deps))
            better = ~sound & self._mostly(abs(rival.deps) <= self._like)
            better = (better | _more_causal(rival, best, self._response, run, possible)) & possible & ~stated
            best, sound, ambiguous = _either(better, rival, best), sound | better, ambiguous | possible
        return Choice(best, ambiguous)

    def _is_passive(self, roots: Roots) -> Array:
        margin = (10 * roots.error + 2 * self._noise) / abs(roots.slope)
        return np.isfinite(roots.deps) & ~flags.gain(self._profile, self._response.inputs, roots.deps, margin)

    def _is_another(self, rival: Roots, best: Roots) -> Array:
        return self._is_passive(rival) & ~(abs(rival.deps / best.deps - 1) < _SAME_ROOT)

    def _mostly(self, holds: Array, share: float = _MOSTLY) -> Array:
        """Whether it holds for this share of each point's connected set."""
        run = self._winding.run
        return (np.bincount(run, holds) > share * np.bincount(run))[run]

    def _echo_shifted(self, turns: complex) -> Array:
        """The deps that would add about so many turns to the phase of the echo from the back face."""
        inputs, peak = self._response.inputs, self._shape.max(axis=0)
        width = np.sum(self._weights * self._shape, axis=0) / peak
        change = (np.pi * turns + 0.1j) / (inputs["kappa"] * width)
        return change * (2 * wave_root(inputs["eps"] - inputs["beta"] ** 2) + change) / peak

    def _roots(self, where: Array, turns: Any, start: Any, loss: float) -> Roots:
        """Other roots, at some of the points."""
        found = np.full((4, self._response.size), np.nan + 0j)
        if where.any():
            turns, start = (np.broadcast_to(value, where.shape)[where] for value in (turns, start))
            response, largest = self._response.only(where), 9 * self._largest[where]
            roots = follow(response, self._data[where], turns, start=start, loss=loss, largest=largest)
            found[:, where] = [*vars(roots).values()]
        return Roots(found[0], found[1], found[2], found[3].real)


def _more_causal(rival: Roots, best: Roots, response: Response, run: Array, where: Array) -> Array:
    """Whether Drude terms describe the rival's first spectrum far better: a wrong turn adds a term like 1/ω to Re ε."""
    kappa, found = response.inputs["kappa"].real, np.zeros(response.size, bool)
    for number in np.flatnonzero(np.bincount(run, where) >= flags.FEWEST_FOR_DRUDE):
        rows = np.flatnonzero(run == number)
        first = rows[np.unique(kappa[rows], return_index=True)[1]]
        new, old = (flags.drude_misfit(kappa[first], -1j * (roots.deps * kappa)[first]) for roots in (rival, best))
        found[rows] = 3 * new < old
    return found


def _either(where: Array, first: Roots, second: Roots) -> Roots:
    return Roots(*(np.where(where, *pair) for pair in zip(vars(first).values(), vars(second).values(), strict=True)))
