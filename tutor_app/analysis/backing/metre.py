"""Grouping beats into bars, which start on chord changes and have a backbeat."""

from dataclasses import replace

import numpy as np
from scipy import special

from tutor_app.analysis.backing.chord_fit import TRIADS, triad_fits
from tutor_app.analysis.backing.chroma import FRAME_S, Chroma
from tutor_app.analysis.backing.segmenting import best_runs
from tutor_app.dsp.arrays import Array
from tutor_app.music.beat_grid import BeatGrid

_METRE_PENALTIES = {4: 0.0, 3: 0.7, 5: 1.8, 7: 2.2}
"""How much more evidence than 4 a metre needs, in standard deviations."""
_BACKBEAT_WEIGHT = 0.3
"""Beside the harmony. More puts the bar line of reggae and jazz on a second beat."""
_ODD_BAR_COST = 8.0
"""In standard deviations. Lower finds an odd bar sooner, and takes pushed chords for one."""
_CHORD_CHANGE_COST = 1.2
"""In fit times frames."""
_SURENESS = 1.3
"""Log odds for each standard deviation by which the best bar lines lead."""


def count_bars(grid: BeatGrid, registers: Array, chroma: Chroma) -> BeatGrid:
    """Return the beats with their bars. `registers` are their accents, from low to high."""
    change = _harmonic_change(np.array(grid.times_s), chroma)
    low, middle, high = (_standardised(register, 0.3) for register in registers.T)
    backbeat = _standardised(low - (middle + high) / 2, 0.3)
    fits, places = {}, {}
    for metre, penalty in _METRE_PENALTIES.items():
        scores = _place_scores(change + 0.3 * low, backbeat, metre)
        places[metre], total = _best_places(scores)
        beats = np.arange(len(scores))
        totals = [total]
        for shift in range(1, metre):
            totals.append(scores[beats, (places[metre] + shift) % metre].sum())
        fits[metre] = np.array(totals) / np.sqrt(len(scores) / metre) - penalty
    metre = max(fits, key=lambda metre: fits[metre][0])
    chance = special.softmax(_SURENESS * np.concatenate(list(fits.values()))).max()
    starts = np.flatnonzero(places[metre] == 0).tolist() or [0]
    bar_confidence = round(float(chance * np.mean(grid.confidence) ** 0.5), 2)
    return replace(grid, beats_per_bar=metre, bar_confidence=bar_confidence).with_bars(starts)


def _harmonic_change(times_s: Array, chroma: Chroma) -> Array:
    """Return how much each beat has of a change in harmony, or of its root in the bass."""
    starts = np.minimum(np.round(times_s / FRAME_S).astype(int), len(chroma.level) - 1)
    treble, bass, fits = (
        np.add.reduceat(frames, starts)
        for frames in (chroma.treble, chroma.bass, triad_fits(chroma))
    )
    new_chord, on_root = np.zeros((2, times_s.size))
    for start, stop, state in best_runs(fits, np.full(len(fits), _CHORD_CHANGE_COST)):
        new_chord[start] = start > 0
        if state < len(TRIADS):
            on_root[start:stop] = bass[start:stop, TRIADS[state].root]
    on_root /= np.linalg.norm(bass, axis=1) + 1e-6
    differences = _difference(treble, 2), _difference(treble, 4), _difference(bass, 2)
    signs = *differences, new_chord, on_root
    change = _standardised(np.sum([_standardised(sign, 0.03) for sign in signs], axis=0), 0.5)
    before, usual = chroma.level[: max(starts[0] - 2, 0)], np.median(chroma.level)
    if not np.any(before > 0.3 * usual):
        change[0] = change.max()  # a song that opens on a beat most often opens on a bar
    return change


def _difference(notes: Array, beats: int) -> Array:
    """Return the cosine distance between the beats before each one, and those from it on."""
    running = np.cumsum(np.pad(notes, ((beats + 1, beats - 1), (0, 0)), mode="edge"), 0, float)
    sums = running[beats:] - running[:-beats]
    before, after = sums[:-beats], sums[beats:]
    sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
    return np.where(sizes > 1e-6, 1 - np.sum(before * after, axis=1) / (sizes + 1e-12), 0)


def _standardised(values: Array, least_spread: float) -> Array:
    return (values - values.mean()) / (values.std() + least_spread)


def _place_scores(first: Array, backbeat: Array, metre: int) -> Array:
    """Return (beats, places in the bar): the evidence that each beat is at each place."""
    places = np.arange(metre)
    strong = np.where(places % 2 == 0 if metre == 4 else places == 0, 1.0, -1.0)
    return np.outer(first, places == 0) + _BACKBEAT_WEIGHT * np.outer(
        backbeat, strong - strong.mean()
    )


def _best_places(scores: Array) -> tuple[Array, float]:
    """Return each beat's place in its bar, and their score. A bar may be cut short, at a cost."""
    metre = scores.shape[1]
    costs = np.where(np.arange(metre) == metre - 1, 0, _ODD_BAR_COST)
    total, last_places = scores[0], []
    for row in scores[1:]:
        last_places.append(int(np.argmax(total - costs)))
        total = np.append(np.max(total - costs), total[:-1]) + row
    places = [int(total.argmax())]
    for last_place in reversed(last_places):
        places.append(places[-1] - 1 if places[-1] else last_place)
    return np.array(places[::-1]), float(total.max())
