"""Strums and struck chords, and their names."""

from functools import cache

import numpy as np
from scipy import special

from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI, Activations
from tutor_app.analysis.solo.onset_networks import Onsets, peaks
from tutor_app.analysis.solo.pitch import FRAME_S
from tutor_app.dsp.arrays import Array
from tutor_app.music.notes import Strum

_STRUCK = 0.3
"""The probability from which an onset is a strum. Lower takes two strings plucked for one."""
_APART_FRAMES = 7
"""The least between strums: sixteenths at 134 beats a minute. Less splits a slow stroke in two."""
_NAMED_FRAMES = 40
"""A chord is named from at most this much. Later its upper strings have died away."""
_SILENT_KEY = 0.17
"""The model gives a silent key about 0.1."""
_CLEAR_KEY = 0.2
"""Above `_SILENT_KEY`. A chord with no key this clear was muted."""
_RINGING_KEY = 0.3
_QUALITIES = {
    # Semitones above the root, the triad that it extends, and a handicap for being rarer.
    "maj": ((0, 4, 7), "maj", 0.0),
    "min": ((0, 3, 7), "min", 0.0),
    "7": ((0, 4, 7, 10), "maj", 0.02),
    "maj7": ((0, 4, 7, 11), "maj", 0.03),
    "min7": ((0, 3, 7, 10), "min", 0.02),
    "sus4": ((0, 5, 7), "sus4", 0.04),
    "sus2": ((0, 2, 7), "sus2", 0.05),
    "dim": ((0, 3, 6), "dim", 0.04),
    "aug": ((0, 4, 8), "aug", 0.06),
    "5": ((0, 7), "5", 0.05),
}
_ROOTS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_ROOT_IN_BASS = 0.04
"""Added to a chord's fit. More names inversions after their bass."""
_FIT_SCALE = 0.025
"""A triad that fits this much better than another is e times as likely."""
_NO_CHORD_FIT = 0.78
"""Random keys fit some chord about this well."""


def find_strums(heard: Activations, onsets: Onsets) -> list[Strum]:
    times_s = [time_s for time_s, _ in peaks(onsets.strums, _STRUCK, _APART_FRAMES)]
    ends_s = [*times_s[1:], len(heard.sounding) * FRAME_S]
    strums = []
    for onset_s, next_s in zip(times_s, ends_s, strict=False):
        sounding = heard.sounding[round(onset_s / FRAME_S) + 2 : round(next_s / FRAME_S) - 1]
        if len(sounding):
            chord, confidence = name_chord(sounding[:_NAMED_FRAMES].mean(axis=0))
            ringing = np.flatnonzero(sounding.max(axis=1) > _RINGING_KEY)
            offset_s = onset_s + (ringing.max(initial=0) + 4) * FRAME_S
            strums.append(Strum(onset_s, float(min(offset_s, next_s)), chord, confidence))
    return strums


def name_chord(sounding: Array) -> tuple[str, float]:
    """Return the chord that (`KEYS`,) make in Harte's syntax, and the confidence in its triad."""
    strengths = np.maximum(sounding - _SILENT_KEY, 0)
    if strengths.max() < _CLEAR_KEY:
        return "N", 0.0
    classes = (LOWEST_MIDI + np.arange(KEYS)) % 12
    # The root flattens the difference between a doubled note and a lone third.
    chroma = np.bincount(classes, strengths**2, 12) ** 0.35
    names, triads, roots, templates, handicaps = _chords()
    bass = classes[np.argmax(strengths > 0.4 * strengths.max())]
    fits = templates @ chroma / np.linalg.norm(chroma) - handicaps + _ROOT_IN_BASS * (roots == bass)
    best = int(fits.argmax())
    if fits[best] < _NO_CHORD_FIT:
        return "N", 0.0
    shares = special.softmax(np.append(fits, _NO_CHORD_FIT + 0.06) / _FIT_SCALE)[:-1]
    # Squared, because a share of 0.6 is right only two times in three, too few to blame on.
    return names[best], round(float(shares[triads == triads[best]].sum()) ** 2, 3)


@cache
def _chords() -> tuple[list[str], Array, Array, Array, Array]:
    """Return each chord's name, triad, root, unit template and handicap."""
    rows = [
        (
            f"{name}:{quality}",
            f"{name}:{triad}",
            root,
            np.isin((np.arange(12) - root) % 12, steps) / np.sqrt(len(steps)),
            handicap,
        )
        for root, name in enumerate(_ROOTS)
        for quality, (steps, triad, handicap) in _QUALITIES.items()
    ]
    names, triads, roots, templates, handicaps = zip(*rows, strict=True)
    return list(names), np.array(triads), np.array(roots), np.array(templates), np.array(handicaps)
