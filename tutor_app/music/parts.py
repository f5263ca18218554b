"""A part to play: as its source has it, and placed in the song."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from tutor_app.music.beat_grid import BeatGrid

_TOGETHER_S = 0.03
"""Notes that start this close are a chord. Longer joins a strum, but also a fast run."""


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


@dataclass(frozen=True)
class TargetPart:
    """The part chosen for a song, with every track, so that its file is not needed again."""

    source: str
    placed: Target
    tracks: tuple[Part, ...] = ()
    """Empty for a line that was in the song's time from the start."""
    track: int = 0
    grid: BeatGrid | None = None
    """The beats that it was laid on."""
    nudge_s: float = 0.0
    semitones: int = 0

    def target(self) -> Target:
        return self.placed.nudged(self.nudge_s).transposed(self.semitones)

    @property
    def follows_beats(self) -> bool:
        return bool(self.tracks and self.tracks[0].quarters_s)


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
