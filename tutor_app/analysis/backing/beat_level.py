"""Choosing between a tempo, its double and its half, as a listener does by the backbeat."""

import numpy as np

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S, Accents
from tutor_app.dsp.arrays import Array

_SLOWEST_BPM, _FASTEST_BPM = 54, 215
_STRONG_OFFBEAT = 0.8
"""Of the beat's accent, in the bass or the middle."""
_CLEAR_CONTRAST = 0.7
"""In standard deviations. Lower doubles the tempo of evenly strummed eighth notes."""


def tempo_factor(accents: Accents, frames: Array) -> float:
    """Return 2 if these beats are too slow, 0.5 if they are too fast, and otherwise 1.

    Beats alternate between low and high, as kick and snare or bass and chord do. If instead the
    offbeats answer them so, those are beats too. If every other beat is only weaker, it is none.
    """
    if frames.size < 8:
        return 1
    bpm = 60 / ACCENT_FRAME_S / np.median(np.diff(frames))
    beats = accents.registers[frames[:-1]]
    on, off = beats.mean(axis=0), accents.registers[(frames[:-1] + frames[1:]) // 2].mean(axis=0)
    alternation = _alternation(beats)
    low, middle, _ = on - off
    if (
        2 * bpm <= _FASTEST_BPM
        and np.any(off[:2] > _STRONG_OFFBEAT * np.abs(on[:2]))
        and abs(low - middle) > _CLEAR_CONTRAST
        and _backbeat(alternation) < 1.5 * _CLEAR_CONTRAST
    ):
        return 2
    return 0.5 if bpm / 2 >= _SLOWEST_BPM and alternation.min() > _CLEAR_CONTRAST else 1


def _backbeat(alternation: Array) -> float:
    """Return how much beats differ as drums or a bass make them. A new chord is no backbeat."""
    low, middle, high = alternation
    snare = min(abs(middle), abs(high))
    return float(max(abs(low - middle) if low * middle < 0 else abs(low), snare))


def _alternation(beats: Array) -> Array:
    """Return how far the stronger of each two beats leads, in each register.

    It is measured a few bars at a time, because one odd bar turns it over.
    """
    steps = np.diff(beats, axis=0)[::2]
    pieces = np.array([piece.mean(axis=0) for piece in np.array_split(steps, -(-len(steps) // 12))])
    direction = np.linalg.svd(pieces, full_matrices=False).Vh[0]
    mean = np.mean(pieces * np.sign(pieces @ direction)[:, None], axis=0)
    return mean * np.sign(mean.sum())
