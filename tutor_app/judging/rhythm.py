"""Reading a rhythm: where in the beat each note was meant to fall.

Each beat is read as the simplest figure that fits, allowing for a player who is ahead or behind
for a while. A late eighth note is therefore not excused as an exact triplet.

A figure is a way to divide a beat, a slot is one of its subdivisions, and a lean is the player's
offset from the beat. The lean of each beat is chosen by the Viterbi algorithm.
"""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging.pulse import in_beats

STRAIGHT = 0.5
_LEAST_SWING, _MOST_SWING = 0.535, 0.72
"""The share of a beat that its first eighth takes. A triplet feel is 0.67, a dotted one 0.75."""
_FEWEST_OFFBEATS = 4
"""With fewer, a late note or two would be taken for swing."""
_FEW_ON_THE_BEAT = 0.2
"""Of the notes. Above it, only an offbeat beside a note on the beat shows the swing."""
_LEANS_S = np.arange(-10, 11) / 100
"""The steady offsets from the beat that are tried. Wider confuses a lag with the next slot."""
_EARLY_BEATS = 0.06
"""A note this share of a beat before one is counted in it."""
_LEAN_COST, _FAR_LEAN_COST, _LEAN_CHANGE_COST = 0.1, 2.0, 0.7
"""Per second of lean, per square second, and per second of change between beats. Lower explains
more as a lean, and less as a finer figure. All costs are in seconds of timing error."""
_UNUSUAL_COST_S = 0.068
"""A lone note is read as part of a finer figure only if that makes it this much more exact."""
_SHARED_SLOT_COST_S = 0.1
"""For two notes on one subdivision. Higher reads a flam as a finer figure."""
_FIGURES = (  # the slots inside a beat, how many must be played to make it usual, and its cost then
    ((1 / 3, 2 / 3), 2, 0.02),
    ((1 / 4, 1 / 2, 3 / 4), 2, 0.025),
    ((1 / 3, 1 / 2, 5 / 6), 3, 0.04),
    (tuple(np.arange(1, 6) / 6), 4, 0.06),
    (tuple(np.arange(1, 8) / 8), 5, 0.08),
)
_FREE_S, _FREE_BEATS = 0.12, 0.2
"""A note further than both from every slot is not judged for timing."""


@dataclass(frozen=True, eq=False)
class Rhythm:
    due_s: Array
    """When each note was meant to fall. NaN where it cannot be told."""
    swing: float


def read_rhythm(onsets_s: Array, beats_s: Array) -> Rhythm:
    """Place rising onsets among at least two beats."""
    if not onsets_s.size:
        return Rhythm(onsets_s, STRAIGHT)
    played, periods_s = in_beats(onsets_s, beats_s)
    swing = _swing(played, periods_s)
    positions = _quantise(played, periods_s, swing, swing)
    late_s = (played - positions) * periods_s
    free = np.abs(late_s) > np.maximum(_FREE_S, _FREE_BEATS * periods_s)
    free |= (played < -1) | (played > beats_s.size)
    free[1:] |= np.diff(positions) < 1e-6
    return Rhythm(np.where(free, np.nan, onsets_s - late_s), swing)


def _swing(played: Array, periods_s: Array) -> float:
    """Measure the player's own swing, against their own notes on the beat."""
    positions = _quantise(played, periods_s, STRAIGHT, _MOST_SWING)
    on_beat, offbeat = positions % 1 == 0, positions % 1 == STRAIGHT
    beats, counts = np.unique(np.floor(positions[~on_beat]), return_counts=True)
    offbeat &= np.isin(np.floor(positions), beats[counts == 1])
    if on_beat.mean() > _FEW_ON_THE_BEAT:  # a fast player far ahead of every beat is not swinging
        offbeat &= np.isin(np.floor(positions), [positions[on_beat], positions[on_beat] - 1])
    errors = played - positions
    leans = np.interp(played, played[on_beat], errors[on_beat]) if on_beat.any() else 0
    shares = STRAIGHT + (errors - leans)[offbeat]
    shares = shares[shares < _MOST_SWING]
    if shares.size < _FEWEST_OFFBEATS:
        return STRAIGHT
    swing = float(np.quantile(shares, 0.5, method="lower"))
    return swing if swing >= _LEAST_SWING else STRAIGHT


def _quantise(played: Array, periods_s: Array, least: float, most: float) -> Array:
    """Return each note's slot, where an offbeat eighth may be anywhere from `least` to `most`."""
    leaned = played - _LEANS_S[:, None] / periods_s
    first = np.floor(leaned.min())
    beats = np.floor(leaned - first + _EARLY_BEATS).astype(int)
    costs, slots = _best_figures(leaned, beats, periods_s, least, most)
    change = _LEAN_CHANGE_COST * np.abs(_LEANS_S[:, None] - _LEANS_S)
    total, sources = np.zeros(_LEANS_S.size), []
    for beat_costs in costs.T:
        options = total + change
        total = options.min(axis=1) + beat_costs
        sources.append(options.argmin(axis=1))
    leans = [total.argmin()]
    for source in sources[:0:-1]:
        leans.append(source[leans[-1]])
    path = np.array(leans[::-1])
    # A note's beat depends on the lean, so it may take the lean of either beat beside it.
    notes, options = np.arange(played.size), path[beats[[0, -1]]]
    disagrees = path[beats[options, notes]] != options
    nearer = np.argmin(np.abs(leaned - slots)[options, notes] + disagrees, axis=0)
    return slots[options[nearer, notes], notes]


def _best_figures(
    leaned: Array, beats: Array, periods_s: Array, least: float, most: float
) -> tuple[Array, Array]:
    """Return the cost of each (lean, beat), and the slot of each (lean, note)."""
    shape = _LEANS_S.size, beats.max() + 1
    cells = beats + shape[1] * np.arange(shape[0])[:, None]

    def per_beat(values: Array) -> Array:
        return np.bincount(cells.ravel(), values.ravel(), shape[0] * shape[1])

    whole, phases = np.divmod(leaned, 1)
    leaning = _LEAN_COST * np.abs(_LEANS_S[:, None]) + _FAR_LEAN_COST * _LEANS_S[:, None] ** 2
    all_costs, all_slots = [], []
    for inner, usual, cost_s in (((least,), 0, 0.0), *_FIGURES):
        places = np.array([0, *inner, 1])
        distances = np.abs(phases[..., None] - places)
        if not usual:
            distances[..., 1] = np.abs(phases - np.clip(phases, least, most))
        slots = whole + places[distances.argmin(axis=-1)]
        shared = np.diff(slots, prepend=np.nan) == 0
        costs = per_beat(
            distances.min(axis=-1) * periods_s + _SHARED_SLOT_COST_S * shared + leaning
        )
        missing = usual - per_beat(slots % 1 != 0)
        costs += np.where(missing > 0, _UNUSUAL_COST_S * missing, cost_s)
        all_costs.append(costs + cost_s * (per_beat(slots % 1 == 0) == 0))
        all_slots.append(slots)
    best = np.argmin(all_costs, axis=0)[cells]
    return np.min(all_costs, axis=0).reshape(shape), np.choose(best, all_slots)
