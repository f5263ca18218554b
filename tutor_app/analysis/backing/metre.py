"""Grouping beats into bars."""

import numpy as np
from scipy import special

from tutor_app.analysis.backing.harmony import CHROMA_FRAME_S, Harmony
from tutor_app.dsp.arrays import Array

_METRE_PENALTIES = {4: 0.0, 3: 0.7, 5: 1.8, 7: 2.2}
"""How much more evidence than 4 a metre needs, in standard deviations."""


def find_metre(times_s: Array, low_accents: Array, sound: Array) -> tuple[int, int, float]:
    """Return the metre, the first downbeat and their chance. Bars start on changes and accents."""
    chroma = Harmony(sound).chroma()
    starts = np.minimum(np.round(times_s / CHROMA_FRAME_S).astype(int), len(chroma) - 1)
    beats = np.pad(np.add.reduceat(chroma, starts), ((2, 1), (0, 0)), mode="edge")
    change = np.zeros(times_s.size)
    pairs = beats[:-1] + beats[1:]
    for before, after in ((beats[1:-2], beats[2:-1]), (pairs[:-2], pairs[2:])):
        sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        change += 1 - np.sum(before * after, axis=1) / (sizes + 1e-12)
    evidence = (change - change.mean()) / (change.std() + 0.02)
    evidence += 0.6 * (low_accents - low_accents.mean()) / (low_accents.std() + 0.1)
    evidence[0] = evidence.max()  # most songs start on a downbeat

    def fit(choice: tuple[int, int]) -> float:
        metre, first = choice
        chosen = evidence[first::metre]
        return float(chosen.sum() / np.sqrt(max(chosen.size, 1))) - _METRE_PENALTIES[metre]

    choices = [(metre, first) for metre in _METRE_PENALTIES for first in range(metre)]
    chances = special.softmax([1.5 * fit(choice) for choice in choices])
    metre, first = choices[int(chances.argmax())]
    return metre, first, float(chances.max())
