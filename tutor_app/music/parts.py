"""A part to play: as its source has it, and placed in the song."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tutor_app.analysis.solo.notes import Transcription
from tutor_app.errors import WoodshedError
from tutor_app.judging.results import Feedback
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.passes import Pass

_TOGETHER_S = 0.03


@dataclass(frozen=True, order=True)
class PartNote:
    start_s: float
    stop_s: float
    number: int
    """Sounding, as a MIDI number."""


@dataclass(frozen=True)
class Part:
    """One track of a score, or a recording's notes, in its own time."""

    name: str
    notes: tuple[PartNote, ...]
    """In order, chords included."""
    quarters_s: tuple[float, ...] = ()
    """The time of each quarter note. A recording has none."""


@dataclass(frozen=True)
class Target:
    """A single line in the song's own time and key."""

    name: str
    notes: tuple[PartNote, ...]

    def nudged(self, seconds: float) -> "Target":
        notes = (PartNote(n.start_s + seconds, n.stop_s + seconds, n.number) for n in self.notes)
        return replace(self, notes=tuple(notes))

    def moved(self, old: BeatGrid, new: BeatGrid) -> "Target":
        """Keep each note on its beat, when the beats are at other times."""

        def time_s(old_s: float) -> float:
            return new.time_s(old.position(old_s))

        notes = (PartNote(time_s(n.start_s), time_s(n.stop_s), n.number) for n in self.notes)
        return replace(self, notes=tuple(notes))

    def transposed(self, semitones: int) -> "Target":
        return replace(
            self, notes=tuple(replace(n, number=n.number + semitones) for n in self.notes)
        )


def top_line(notes: Iterable[PartNote]) -> tuple[PartNote, ...]:
    """Keep the highest note of each chord, and end each note when the next begins."""
    line: list[PartNote] = []
    for note in sorted(notes):
        if line and note.start_s - line[-1].start_s < _TOGETHER_S:
            line[-1] = max(line[-1], note, key=lambda one: one.number)
            continue
        if line:
            line[-1] = replace(line[-1], stop_s=min(line[-1].stop_s, note.start_s))
        line.append(note)
    return tuple(line)


def part_from_recording(name: str, heard: Transcription) -> Part:
    """Return the notes of a teacher's recording, in its own tuning, ready for `align`."""
    notes = [note for note in heard.notes if not note.doubt]
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    turns = sum((n.offset_s - n.onset_s) * np.exp(2j * np.pi * n.midi) for n in notes)
    tuning = float(np.angle(turns)) / (2 * np.pi)
    return Part(name, tuple(PartNote(n.onset_s, n.offset_s, round(n.midi - tuning)) for n in notes))


def target_from_take(name: str, take: Feedback, passes: Sequence[Pass], index: int = 0) -> Target:
    """Return one pass of an earlier take of this song, which needs no aligning."""
    one = passes[index]
    notes = tuple(
        PartNote(
            one.song_s(n.note.onset_s), one.song_s(n.note.offset_s), n.number - round(one.semitones)
        )
        for n in take.notes
        if n.pass_index == index and not n.note.doubt
    )
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    return Target(name, notes)
