"""What a musician's taps say about the beats. The first tap starts a bar."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid, checked_bpm

FEWEST_TAPS = 4
_RATIOS = (
    (1, 1 / 2), (2, 1 / 2), (1 / 2, 1 / 2), (3, 1), (1 / 3, 1 / 3), (3 / 2, 1 / 2), (2 / 3, 1 / 3),
)  # fmt: skip
"""Beats to a tap, and the parts of a beat on which such taps can fall."""
_HAND_ERROR_S = 0.025
"""The standard deviation of a tap."""
_HAND_LEAN_S = 0.09
"""Taps that are further than this from some beats, on average, do not mean them."""
_CLOSE_S = 0.03
"""A beat within this of the truth can be used to judge timing."""
_CONFIRMED = 0.85
_SAME_TEMPO = 0.04


def tapped_tempo(taps_s: Sequence[float]) -> tuple[float, float]:
    """Return the beats per minute of some taps, and the first one's time. A beat may be skipped."""
    period_s, first_s = np.polyfit(_counts(taps_s), taps_s, 1)
    return checked_bpm(float(60 / period_s)), float(first_s)


def chosen_beats(grid: BeatGrid, taps_s: Sequence[float]) -> BeatGrid | None:
    """Return the beats that taps choose among a grid's, or None if they mean others.

    The taps may be at a simple ratio to the beats, or between them. The result still follows the
    band, and has none of the hand's error.
    """
    counts, (bpm, first_s) = _counts(taps_s), tapped_tempo(taps_s)
    positions = np.array([grid.position(tap_s) for tap_s in taps_s])
    for step, unit in _RATIOS:
        mean = float(np.mean(positions - step * counts))
        start = round(mean / unit) * unit
        same_tempo = abs(np.polyfit(counts, positions, 1)[0] / step - 1) < _SAME_TEMPO
        if same_tempo and abs(mean - start) / step * 60 / bpm < _HAND_LEAN_S:
            count = max(2, math.ceil((len(grid.times_s) - start % step) / step))
            chosen = grid.at_positions([start % step + step * index for index in range(count)])
            if step == 1 and start % 1 == 0:
                chosen = grid  # with its odd bars
            return _confirmed(chosen.with_downbeat(first_s), taps_s)
    return None


def even_beats(taps_s: Sequence[float], length_s: float, beats_per_bar: int) -> BeatGrid:
    """Carry the taps on through a song. Far from them, the hand's error has added up."""
    counts, (bpm, first_s) = _counts(taps_s), tapped_tempo(taps_s)
    grid = BeatGrid.steady(bpm, length_s, downbeat_s=first_s, beats_per_bar=beats_per_bar)
    away = (np.array(grid.times_s) - first_s) * bpm / 60 - counts.mean()
    errors_s = _HAND_ERROR_S * np.sqrt((1 + away**2 / counts.var()) / counts.size)
    chances = (math.erf(_CLOSE_S / error_s / math.sqrt(2)) for error_s in errors_s)
    return replace(grid, confidence=tuple(round(_CONFIRMED * chance, 2) for chance in chances))


def _confirmed(grid: BeatGrid, taps_s: Sequence[float]) -> BeatGrid:
    """Trust the beats that were tapped, and those around them until the tempo changes."""
    if not grid.confidence:
        return grid
    gaps_s, last = np.diff(grid.times_s), len(grid.times_s) - 1
    first, final = (min(max(round(grid.position(taps_s[end])), 0), last) for end in (0, -1))
    tapped_s = np.mean(gaps_s[min(first, last - 1) : final + 1])
    holds = (np.abs(gaps_s / tapped_s - 1) < _SAME_TEMPO) & (np.array(grid.confidence[1:]) > 0.3)
    while first > 0 and holds[first - 1]:
        first -= 1
    while final < last and holds[final]:
        final += 1
    confidence = (
        max(chance, _CONFIRMED) if first <= index <= final else chance
        for index, chance in enumerate(grid.confidence)
    )
    return replace(grid, confidence=tuple(confidence))


def _counts(taps_s: Sequence[float]) -> Array:
    gaps_s = np.diff(taps_s)
    if len(taps_s) < FEWEST_TAPS or not np.all(gaps_s > 0):
        raise WoodshedError(f"Tap at least {FEWEST_TAPS} beats in a row.")
    return np.concatenate([[0], np.cumsum(np.round(gaps_s / np.median(gaps_s)))])
