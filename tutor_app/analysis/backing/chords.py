"""A song's chords and keys: chords first, then the keys, then chords again knowing the key."""

import numpy as np

from tutor_app.analysis.backing.chord_fit import (
    TRIADS,
    best_form,
    sustained,
    third_heard,
    triad_fits,
)
from tutor_app.analysis.backing.chroma import FRAME_S, Chroma, find_chroma
from tutor_app.analysis.backing.keys import chord_odds, find_keys
from tutor_app.analysis.backing.segmenting import best_runs, state_chances
from tutor_app.analysis.backing.tuning import find_tuning
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.chords import KEYS, ChordSpan, Harmony

_EVIDENCE = 3.0
"""A frame's log likelihood for each unit of fit."""
_CAUTION = 0.7
"""It scales the evidence for a confidence, because neighbouring frames repeat each other."""
_CHANGE_COST = 4.5
"""Lower finds quicker changes, and takes the tune's notes for chords."""
_KEY_WEIGHT = 0.06
"""How much a frame leans to the key's usual chords. More hides borrowed ones."""


def find_harmony(backing: Signal, rate: int, *, progress: Progress | None = None) -> Harmony:
    """Return the chords and keys of a backing. One with no pitch has neither."""
    progress = progress or (lambda share: None)
    sound = analysis_mono(backing, rate, stage(progress, 0, 0.3))
    if (tuning_cents := find_tuning(sound)) is None:
        return Harmony()
    progress(0.5)
    chroma = find_chroma(sound, tuning_cents)
    progress(0.8)
    return harmony_of(chroma, sound.size / RATE)


def harmony_of(chroma: Chroma, length_s: float) -> Harmony:
    frames = round(length_s / FRAME_S)
    if not frames:
        return Harmony()
    scores = _EVIDENCE * triad_fits(sustained(chroma))[:frames]
    costs = np.full(frames, _CHANGE_COST)
    keys = find_keys(chroma, state_chances(scores, costs)[:, :-1], length_s)
    if not keys:
        return Harmony()
    odds = chord_odds()
    for span in keys:
        usual = odds[KEYS.index(span.key)]
        within = slice(round(span.start_s / FRAME_S), round(span.stop_s / FRAME_S))
        scores[within, :-1] += _KEY_WEIGHT * (usual - np.exp(usual) @ usual)
    chances = state_chances(_CAUTION * scores, costs)
    chords = []
    for start, stop, state in best_runs(scores, costs):
        within, chord = slice(start, stop), None
        confidence = float(chances[within, state].mean())
        if state < len(TRIADS):
            chord = best_form(chroma, within, TRIADS[state])
            confidence *= (1 + third_heard(chroma, within, TRIADS[state])) / 2
        stop_s = length_s if stop == frames else round(stop * FRAME_S, 3)
        chords.append(ChordSpan(round(start * FRAME_S, 3), stop_s, chord, round(confidence, 2)))
    return Harmony(tuple(chords), keys)
