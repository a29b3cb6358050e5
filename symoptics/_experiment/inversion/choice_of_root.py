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
    run = winding.run

    def passive(roots: Roots) -> Array:
        margin = (10 * roots.error + 2 * noise) / abs(roots.slope)
        return np.isfinite(roots.deps) & ~flags.gain(profile, response.inputs, roots.deps, margin)

    def nearly_all(holds: Array, share: float = _MOSTLY) -> Array:
        return (np.bincount(run, holds) > share * np.bincount(run))[run]

    best = follow(response, data, 0 if response.reflected else winding.turns)
    signal = abs(np.log(data / response.unpumped)) + _TURN * abs(winding.turns)
    like = LIKE_SIZE * np.nan_to_num(abs(best.deps), nan=np.inf)
    largest = np.where(signal > _WEAK, np.maximum(like, 2 * abs(response.inputs["eps"]) / response.peak), like)
    phase = _largest_phase(profile, response, largest)
    thick = (phase > 1) & np.isfinite(signal)
    if not thick.any() or (response.reflected and not profile.film):
        return Choice(best, np.zeros(response.size, bool))
    if not response.reflected:
        again = _some(response, data, thick & ~passive(best), winding.turns, 0, largest)
        best = _either(passive(again), again, best)
    ambiguous, sound = np.zeros(response.size, bool), nearly_all(passive(best))
    for shift in _ECHO_SHIFTS if response.reflected else _SHIFTS:
        turns, start = (
            (0, _echo_shifted(profile, response, shift)) if response.reflected else (winding.turns + shift, 0)
        )
        rival = _some(response, data, thick, turns, start, largest)
        # A film that is opaque can reflect much as one that is hardly excited, so there any size counts.
        plausible = (abs(rival.deps) <= largest) | (response.reflected & (signal > _WEAK))
        possible = passive(rival) & plausible & ~(abs(rival.deps / best.deps - 1) < 1e-4)
        if not response.reflected:
            possible = nearly_all(possible) & nearly_all(signal > _WEAK, _NEARLY_ALL)
            possible &= ~winding.stated | (LIKE_SIZE * abs(rival.deps) < abs(best.deps))
            better = (~sound & nearly_all(abs(rival.deps) <= like)) | _more_causal(rival, best, response, run, possible)
            better &= possible & ~winding.stated
            best, sound = _either(better, rival, best), sound | better
        ambiguous |= possible
    # With more echoes in reach than there are starting values, finding no rival proves nothing.
    return Choice(best, ambiguous | (response.reflected & (phase > np.pi * _ECHO_SHIFTS.real.max()) & (signal > _WEAK)))


def _more_causal(rival: Roots, best: Roots, response: Response, run: Array, where: Array) -> Array:
    """Whether Drude terms describe the rival's first spectrum far better: a wrong turn adds a term like 1/ω to Re ε."""
    kappa, found = response.inputs["kappa"].real, np.zeros(response.size, bool)
    for number in np.flatnonzero(np.bincount(run, where) >= flags.FEWEST_FOR_DRUDE):
        rows = np.flatnonzero(run == number)
        first = rows[np.unique(kappa[rows], return_index=True)[1]]
        new, old = (flags.drude_misfit(kappa[first], -1j * (roots.deps * kappa)[first]) for roots in (rival, best))
        found[rows] = 3 * new < old
    return found


def _depths(profile: Profile, response: Response) -> tuple[Array, Array]:
    """The weights of a rough quadrature over the excited medium, and |shape| at its points."""
    edges = profile.sample_depths(response.inputs, 24)
    return np.diff(edges, axis=0), np.nan_to_num(abs(profile.shape_at((edges[1:] + edges[:-1]) / 2, response.inputs)))


def _largest_phase(profile: Profile, response: Response, largest: Array) -> Array:
    """What a deps of this size could add to the phase of one pass: |Δη| is at most about √|Δε|."""
    weights, shape = _depths(profile, response)
    return response.inputs["kappa"].real * np.sqrt(largest) * np.sum(weights * np.sqrt(shape), axis=0)


def _echo_shifted(profile: Profile, response: Response, turns: complex) -> Array:
    """The deps that would add about so many turns to the phase of the echo from the back face."""
    (weights, shape), inputs = _depths(profile, response), response.inputs
    eta, width = wave_root(inputs["eps"] - inputs["beta"] ** 2), np.sum(weights * shape, axis=0) / shape.max(axis=0)
    change = (np.pi * turns + 0.1j) / (inputs["kappa"] * width)
    return change * (2 * eta + change) / shape.max(axis=0)


def _some(response: Response, data: Array, where: Array, turns: Any, start: Any, largest: Array) -> Roots:
    """Other roots, at some of the points."""
    found = np.full((4, response.size), np.nan + 0j)
    if where.any():
        turns, start = (np.broadcast_to(value, where.shape)[where] for value in (turns, start))
        loss = 0 if response.reflected else _MORE_LOSS
        roots = follow(response.only(where), data[where], turns, start=start, loss=loss, largest=9 * largest[where])
        found[:, where] = [*vars(roots).values()]
    return Roots(found[0], found[1], found[2], found[3].real)


def _either(where: Array, first: Roots, second: Roots) -> Roots:
    return Roots(*(np.where(where, *pair) for pair in zip(vars(first).values(), vars(second).values(), strict=True)))
