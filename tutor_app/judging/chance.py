"""Whether playing with no target could fit the song by luck, as a short passage easily does."""

import math

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging.agreement import Guide, Line

_LUCK = 0.001
"""The greatest chance of luck at which a pass is praised. Lower needs more notes for that."""
_PULSE_LUCK = 0.01
"""The same where the song has no harmony, and the beat is all that a player can follow."""
_DRAWS, _RANGE = 5000, 25
"""Random lines to compare with, and the semitones that they span."""
_MOST_DRAWN = 20
"""Notes. A longer random line has no chance of the evidence that any praise needs."""
_SIZES = np.arange(2, 13)
_CHOICES = np.log([math.comb(12, size) for size in _SIZES])
"""The log of how many scales have each number of pitch classes."""


def melodic_odds(numbers: Array) -> Array:
    """Return the log odds that lines, along the last axis, move as tunes do and not at random."""
    leaps = np.abs(np.diff(numbers))
    moves = [leaps <= 2, leaps <= 5, leaps % 12 == 0, leaps <= 7]
    return np.asarray(np.select(moves, [1.1, 0.1, 0, -0.5], -2).sum(axis=-1))


def scale_odds(numbers: Array) -> Array:
    """Return the log odds that lines, along the last axis, keep to a few pitch classes."""
    counts = np.sum(numbers[..., None] % 12 == np.arange(12), axis=-2)
    inside = np.cumsum(-np.sort(-counts), axis=-1)[..., 1:]
    outside = numbers.shape[-1] - inside
    return np.asarray(np.max(inside * np.log(12 / _SIZES) - 2 * outside - _CHOICES, axis=-1))


def may_be_random(line: Line, guide: Guide | None) -> bool:
    """Whether random notes at the same times are too often as tuneful, and as near the chords."""
    if not 0 < line.numbers.size <= _MOST_DRAWN:
        return False
    drawn = np.random.default_rng(0).integers(_RANGE, size=(_DRAWS, line.numbers.size))
    lines = np.vstack([line.numbers, drawn + int(np.median(line.numbers)) - _RANGE // 2])
    fit = guide.at(line.times_s, lines % 12).sum(axis=1) if guide else scale_odds(lines)
    odds = fit + melodic_odds(lines)
    return bool(np.mean(odds[1:] >= odds[0] - 1e-9) > _LUCK)


def may_be_another_tune(line: Line, guide: Guide | None, pulse_chance: float) -> bool:
    """Whether a tune in any key and at any tempo too often fits both the chords and the beat."""
    if not guide:
        return pulse_chance > _PULSE_LUCK
    elsewhere = np.array([guide.odds_nearby(line, n) @ line.weights for n in range(12)])
    as_good = np.sum(elsewhere >= guide.odds(line) @ line.weights - 1e-9)
    return bool(pulse_chance * as_good / elsewhere.size > _LUCK)
