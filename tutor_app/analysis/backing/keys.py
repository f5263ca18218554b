"""Finding the key, and its changes, from the chords that sound."""

import numpy as np

from tutor_app.analysis.backing.chord_fit import TRIADS
from tutor_app.analysis.backing.chroma import FRAME_S, Chroma
from tutor_app.analysis.backing.segmenting import best_runs
from tutor_app.dsp.arrays import Array
from tutor_app.music.chords import KEYS, KeySpan

_USUAL_CHORDS: dict[bool, dict[str, dict[int, float]]] = {
    False: {
        "maj": {0: 30, 5: 19, 7: 19, 10: 4, 2: 2, 4: 1.2, 9: 1.2, 3: 1, 8: 1, 11: 0.4},
        "min": {9: 9, 2: 7, 4: 4, 5: 1.2, 7: 0.8, 0: 0.5},
        "dim": {11: 0.6, 6: 0.3},
    },
    True: {
        "maj": {8: 12, 10: 12, 7: 9, 3: 8, 5: 3, 1: 0.8, 2: 0.6, 0: 0.8},
        "min": {0: 35, 5: 12, 7: 6, 2: 1},
        "dim": {2: 2, 11: 0.6},
    },
}
"""In major and in minor: roughly the percentage of time on each chord, by its root's degree."""
_RARE_PERCENT = 0.2
_SCALE_WEIGHT = 3.0
"""How much the notes count beside the chords. They tell the key of a song on one chord."""
_CHANGE_COST = 14.0
"""In log likelihood times seconds. Lower takes a few borrowed chords for a new key."""
_TELLING_S = 10.0
"""A key is as sure as this much of its evidence makes it, since a song repeats its mistakes."""
_BLOCK = 10
"""Frames that are judged together."""


def chord_odds() -> Array:
    """Return (`KEYS`, `TRIADS`): the log of each triad's share of time in each key."""
    percents = [
        [
            _USUAL_CHORDS[key.minor][triad.quality].get(
                (triad.root - key.tonic) % 12, _RARE_PERCENT
            )
            for triad in TRIADS
        ]
        for key in KEYS
    ]
    return np.log(percents / np.sum(percents, axis=1, keepdims=True))


def find_keys(chroma: Chroma, chances: Array, length_s: float) -> tuple[KeySpan, ...]:
    """`chances` are (frames, `TRIADS`), and add up to less than 1 where there may be no chord."""
    pitched = chances.sum(axis=1, keepdims=True)
    if pitched.sum() * FRAME_S < 1:
        return ()
    treble = chroma.treble[: len(chances)]
    notes = pitched * treble / (treble.sum(axis=1, keepdims=True) + 1e-9)
    scales = np.array([np.isin(np.arange(12), key.scale) for key in KEYS], float)
    evidence = chances @ chord_odds().T + _SCALE_WEIGHT * notes @ scales.T
    blocks = FRAME_S * np.add.reduceat(evidence, np.arange(0, len(evidence), _BLOCK))
    spans = []
    for start, stop, state in best_runs(blocks, np.full(len(blocks), _CHANGE_COST)):
        start_s, stop_s = start * _BLOCK * FRAME_S, min(stop * _BLOCK * FRAME_S, length_s)
        heard_s = FRAME_S * pitched[start * _BLOCK : stop * _BLOCK].sum()
        scores = blocks[start:stop].sum(axis=0) * _TELLING_S / (heard_s + _TELLING_S)
        odds = np.exp(scores - scores.max())
        same_scale = (scales == scales[state]).all(axis=1)
        confidence = round(float(0.97 * odds[same_scale].sum() / odds.sum()), 2)
        spans.append(KeySpan(start_s, stop_s, KEYS[state], confidence))
    return tuple(spans)
