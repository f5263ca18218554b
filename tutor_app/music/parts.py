"""A part to play: as its source has it, and placed in the song."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from operator import attrgetter

from tutor_app.music.bars import Bar
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import ChordSpan

_TOGETHER_S = 0.03
"""Notes that start this close are a chord. Longer joins a strum, but also a fast run."""


@dataclass(frozen=True, order=True)
class PartNote:
    start_s: float
    stop_s: float
    number: int
    """Sounding, as a MIDI number. Of a bent note, it is the pitch that is held longest."""
    velocity: int = 80
    bend: tuple[tuple[float, float], ...] = ()
    """Points of (share of the note's length, semitones above `number`), joined by lines."""
    accompanies: bool = False
    """It is in the left hand, or in a voice under the tune."""
    ornamented: bool = False
    """It has a grace note, a trill or the like, so more notes than this one are played."""

    def retimed(self, time_s: Callable[[float], float]) -> "PartNote":
        return replace(self, start_s=time_s(self.start_s), stop_s=time_s(self.stop_s))


@dataclass(frozen=True)
class Part:
    """One track of a score, or a recording's notes, in its own time."""

    name: str
    notes: tuple[PartNote, ...]
    """In order, chords included."""
    quarters_s: tuple[float, ...] = ()
    """The time of each quarter note. A recording has none."""
    program: int = 0
    """The General MIDI instrument, from 0."""
    drums: bool = False
    unpitched: tuple[PartNote, ...] = ()
    """Drum strokes, whose number is the General MIDI key. In other tracks, dead notes and
    slashes, whose number is only where they are written."""
    volume: float = 100 / 127
    """As MIDI's channel volume, from 0 to 1."""
    pan: float = 0.0
    """From -1 at the left to 1 at the right."""


@dataclass(frozen=True)
class Score:
    """A written piece as it is played, from time 0."""

    title: str
    tracks: tuple[Part, ...]
    """Those that have something to play. A drum track has no `notes`."""
    bars: tuple[Bar, ...]
    tune: int
    """The track that is most likely the melody."""
    file: bytes = field(default=b"", repr=False)
    """What it was read from, compressed, from which its pages are engraved."""
    chords: tuple[ChordSpan, ...] = ()
    """Its chord symbols, as they sound."""


@dataclass(frozen=True)
class Target:
    """A line, or chords, in the song's own time and key."""

    name: str
    notes: tuple[PartNote, ...]
    bars: tuple[Bar, ...] = ()
    """Where the song plays the score's bars, in order. One may come twice, or not at all."""
    fits: bool = True
    """False if it was not found in the song. Its place is then a guess, and blames nobody."""
    recorded: bool = False
    """It was heard in a teacher's recording, so it has a timing of its own."""
    unpitched: tuple[PartNote, ...] = ()
    """Its dead notes and slashes."""

    @classmethod
    def of(cls, track: Part, bars: Iterable[Bar] = ()) -> "Target":
        """Return a track at its own times."""
        return cls(track.name, track.notes, tuple(bars), unpitched=track.unpitched)

    def retimed(self, time_s: Callable[[float], float]) -> "Target":
        notes = tuple(note.retimed(time_s) for note in self.notes)
        unpitched = tuple(note.retimed(time_s) for note in self.unpitched)
        bars = tuple(bar.retimed(time_s) for bar in self.bars)
        return replace(self, notes=notes, bars=bars, unpitched=unpitched)

    def nudged(self, seconds: float) -> "Target":
        return self.retimed(lambda time_s: time_s + seconds) if seconds else self

    def moved(self, old: BeatGrid, new: BeatGrid) -> "Target":
        """Keep each note on its beat, when the beats are at other times."""
        return self.retimed(lambda old_s: new.time_s(old.position(old_s)))

    def transposed(self, semitones: int) -> "Target":
        return replace(
            self, notes=tuple(replace(n, number=n.number + semitones) for n in self.notes)
        )


@dataclass(frozen=True)
class Pin:
    """The user's word that a bar, by its printed number, starts at a time in the song."""

    bar: int
    song_s: float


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
    bars: tuple[Bar, ...] = ()
    """The score's, in its own time. Release 0.1.0 stored neither these nor the file."""
    file: bytes = field(default=b"", repr=False)
    """As `Score.file`."""
    pins: tuple[Pin, ...] = ()
    trusted: bool = False
    """The user says that it fits the song, as a pin also does."""

    @classmethod
    def of(cls, source: str, score: Score) -> "TargetPart":
        """Return a score's tune at the score's own times."""
        placed = Target.of(score.tracks[score.tune], score.bars)
        return cls(source, placed, score.tracks, score.tune, bars=score.bars, file=score.file)

    def target(self) -> Target:
        recorded = self.placed.recorded or bool(self.tracks and not self.follows_beats)
        moved = self.placed.nudged(self.nudge_s).transposed(self.semitones)
        fits = self.placed.fits or self.trusted or bool(self.pins)
        return replace(moved, recorded=recorded, fits=fits)

    @property
    def follows_beats(self) -> bool:
        return bool(self.tracks and self.tracks[0].quarters_s)


def in_order(notes: Iterable[PartNote]) -> tuple[PartNote, ...]:
    return tuple(sorted(notes, key=attrgetter("start_s", "stop_s", "number")))


def top_line(notes: Iterable[PartNote]) -> tuple[PartNote, ...]:
    """Keep the tune: the highest note of each chord, each ended when the next begins."""
    line: list[PartNote] = []
    for note in in_order(note for note in notes if not note.accompanies):
        if line and note.start_s - line[-1].start_s < _TOGETHER_S:
            line[-1] = max(line[-1], note, key=lambda one: one.number)
            continue
        if line and line[-1].stop_s > note.start_s:
            line[-1] = replace(line[-1], stop_s=note.start_s)
        line.append(note)
    return tuple(line)
