"""How well each chord fits the notes that sound."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from tutor_app.analysis.backing.chroma import Chroma
from tutor_app.dsp.arrays import Array
from tutor_app.music.chords import Chord

_FORMS = {
    "maj": {"maj": 0.0, "7": 0.04, "maj7": 0.06, "maj6": 0.08},
    "min": {"min": 0.0, "min7": 0.05, "min6": 0.1},
    "dim": {"dim": 0.08, "hdim7": 0.1, "dim7": 0.1},
}
"""The chords on each triad, with how much better than a plain one each must fit."""
TRIADS = tuple(Chord(root, quality) for quality in _FORMS for root in range(12))
_HELD_FRAMES = 7
"""Notes within these count as together, so that an arpeggio is a chord. More blurs changes."""
_COMPRESSION = 0.7
"""An exponent. Lower keeps a loud tune from outvoting the band, and lets noise in."""
_BASS_WEIGHT = 0.3
"""More tells a chord from its relative, and takes an inversion for another chord."""
_INVERTED_BASS = 0.4
"""What another of the chord's notes counts in the bass, beside its root."""
_NO_CHORD_FITS = ((0.0, 0.1), (0.9, 0.5))
"""What a chord must fit better than, by `Chroma.in_tune`. Noise fits one by about 0.7."""
_AUDIBLE = 0.05
"""Of the strongest note."""
_SILENCE = 10 ** (-45 / 20)
"""Of the level of a song's loud passages."""


def sustained(chroma: Chroma) -> Chroma:
    """Bring out the notes that the band holds, beside the tune's."""
    held = ndimage.uniform_filter1d(chroma.treble, _HELD_FRAMES, axis=0)
    return replace(chroma, treble=np.abs(held) ** _COMPRESSION)


def triad_fits(chroma: Chroma) -> Array:
    """Return (frames, `TRIADS` and then no chord): the fit of each triad's best form."""
    treble, bass = _unit(chroma.treble), _unit(chroma.bass)
    fits = np.stack([_form_fits(treble, bass, triad).max(axis=1) for triad in TRIADS], axis=1)
    fits[chroma.level <= _SILENCE * np.quantile(chroma.level, 0.9) + 1e-6] = 0
    return np.column_stack([fits, np.interp(chroma.in_tune, *_NO_CHORD_FITS)])


def best_form(chroma: Chroma, frames: slice, triad: Chord) -> Chord:
    """Add the seventh or sixth that sounds through some frames."""
    treble, bass = (
        np.median(_unit(notes[frames]), axis=0) for notes in (chroma.treble, chroma.bass)
    )
    fits = _form_fits(_unit(treble), _unit(bass), triad)
    return Chord(triad.root, list(_FORMS[triad.quality])[int(fits.argmax())])


def third_heard(chroma: Chroma, frames: slice, triad: Chord) -> float:
    """Return from 0 to 1. Of a drone or a power chord, major or minor is only a guess."""
    notes = (chroma.treble[frames] + chroma.bass[frames]).sum(axis=0)
    return min(float(notes[triad.pitch_classes[1]] / (_AUDIBLE * notes.max() + 1e-9)), 1.0)


def _form_fits(treble: Array, bass: Array, triad: Chord) -> Array:
    forms, classes = _FORMS[triad.quality], np.arange(12)
    notes = np.array([np.isin(classes, Chord(triad.root, form).pitch_classes) for form in forms])
    low = np.where(classes == triad.root, 1, _INVERTED_BASS * notes[0])
    fits = treble @ _unit(notes.astype(float)).T - list(forms.values())
    return fits + _BASS_WEIGHT * (bass @ low)[..., None]


def _unit(notes: Array) -> Array:
    return notes / (np.linalg.norm(notes, axis=-1, keepdims=True) + 1e-6)
