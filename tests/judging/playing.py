"""A sixteen-bar song in C major at 120 beats a minute, and exact players to go with it."""

from dataclasses import replace

from tests.synth import heard
from tutor_app.judging.judge import judge
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import ChordSpan, Harmony, Key, KeySpan, parse_chord
from tutor_app.music.notes import Note, Strum
from tutor_app.music.parts import PartNote, Target
from tutor_app.music.passes import Pass

BAR_S, SECONDS = 2.0, 32.0
GRID = BeatGrid.steady(120, SECONDS)
CHORDS = ["C", "Am", "F", "G"] * 4
TUNE = [60, 62, 64, 67, 69, 71, 72, 69, 65, 67, 69, 72, 71, 69, 67, 62] * 4
"""Quarter notes."""
PART = Target("Lead", tuple(PartNote(i / 2, i / 2 + 0.5, n) for i, n in enumerate(TUNE)))


def harmony(chords=CHORDS, key=0, confidence=0.9):
    spans = (
        ChordSpan(BAR_S * bar, BAR_S * (bar + 1), parse_chord(name), confidence)
        for bar, name in enumerate(chords)
    )
    return Harmony(tuple(spans), (KeySpan(0, SECONDS, Key(key), confidence),))


def line(numbers=TUNE, *, step_s=0.5, late_s=0.0):
    """None is a rest."""
    starts_s = ((late_s + step_s * index, number) for index, number in enumerate(numbers))
    return [Note(t, t + 0.9 * step_s, n) for t, n in starts_s if n is not None and t < SECONDS]


def strummed(names):
    """One strum to a beat."""
    strums = [Strum(i / 2, i / 2 + 0.5, parse_chord(n).harte()) for i, n in enumerate(names)]
    notes = [
        Note(one.onset_s + 0.01 * string, one.offset_s, 48 + pitch_class, precise=False)
        for one in strums
        for string, pitch_class in enumerate(parse_chord(one.chord).pitch_classes)
    ]
    return replace(heard(notes), strums=tuple(strums), polyphonic=True)


def judged(played, *, grid=GRID, seconds=SECONDS, **reference):
    played = heard(played) if isinstance(played, list) else played
    return judge(played, [Pass(0, seconds).on(grid)], **{"harmony": harmony()} | reference)


def texts(feedback):
    return [advice.text for advice in feedback.advice]
