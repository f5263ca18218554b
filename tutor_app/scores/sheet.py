"""A score as it is written, whatever file it came from. It is both played and engraved from this.

Places and lengths are in quarter notes, and places count from the bar line. Pitches and keys are
as they sound.
"""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from tutor_app.music.bars import counted_beats

SAME = 1e-4
"""Places that are closer than this differ only by rounding."""

Bend = tuple[tuple[float, float], ...]
"""Points of (share of the note's length, semitones up), joined by lines."""


class Sound(Enum):
    PITCHED = "pitched"
    DEAD = "dead"
    SLASH = "slash"
    SILENT = "silent"
    """It only shows where to touch the string for a harmonic."""


@dataclass(slots=True)
class Head:
    """One note of a chord."""

    number: int
    """The MIDI number at which it stands, or a drum's General MIDI key."""
    fifths: int | None = None
    """Its spelling, in fifths above C: F♯ is 6 and G♭ is -6. None leaves that to the key."""
    sound: Sound = Sound.PITCHED
    tied: bool = False
    """It continues an earlier note."""
    harmonic: int | None = None
    """For a harmonic, the semitones by which it sounds above `number`."""
    bend: Bend = ()
    string: int = 0
    """From 1 at the top line of the tablature, or 0 if it is not known."""
    fret: int = 0
    """Counted from the capo."""
    leads_on: str = ""
    """How the next note on its string is reached: "legato", "slide", or "" if it is struck."""
    finger: str = ""


class Value(NamedTuple):
    """A length as it is drawn."""

    quarters: float
    """Without its dots and tuplet: 0.5 for any eighth note."""
    dots: int = 0
    tuplet: tuple[int, int] = (1, 1)
    """So many, in the time of so many."""

    @property
    def length(self) -> float:
        return self.quarters * (2 - 0.5**self.dots) * self.tuplet[1] / self.tuplet[0]


@dataclass(slots=True)
class Event:
    """A note, a chord, or with no heads a rest. A grace note has no length."""

    start: float
    length: float
    heads: list[Head]
    value: Value | None = None
    staff: int = 0
    voice: int = 0
    velocity: int = 80
    left_hand: bool = False
    signs: tuple[str, ...] = ()
    """By their names in MusicXML, such as "staccato" and "fermata"."""
    slurs: tuple[tuple[str, bool], ...] = ()
    """Each slur's name, and whether it starts here or stops."""
    lyrics: tuple[str, ...] = ()
    """A syllable for each verse. One that a word goes on from ends in a hyphen."""
    octaves: int = 0
    """It is drawn this much lower, under an 8va line."""

    @property
    def stop(self) -> float:
        return self.start + self.length


class Text(NamedTuple):
    at: float
    kind: str
    """ "chord", "words", "dynamic", or "hairpin", whose text is "<", ">", or "" at its end."""
    text: str


class Clef(NamedTuple):
    sign: str = "G"
    line: int = 2
    octaves: int = 0


BASS_CLEF = Clef("F", 4)


@dataclass(slots=True)
class Measure:
    """One track's share of a bar."""

    events: list[Event] = field(default_factory=list)
    key: int | None = None
    """In sharps, or below 0 in flats. None if the file does not say."""
    texts: list[Text] = field(default_factory=list)
    clefs: list[tuple[float, int, Clef]] = field(default_factory=list)
    """The place and the staff of each new clef."""

    @property
    def notes_stop(self) -> float:
        return max((event.stop for event in self.events if event.heads), default=0.0)


@dataclass
class Track:
    name: str
    measures: list[Measure]
    """One for each of the sheet's bars."""
    program: int = 0
    drums: bool = False
    volume: float = 100 / 127
    pan: float = 0.0
    written_above: int = 0
    """The semitones by which it is written above its sound: 2 for a trumpet, 12 for a guitar."""
    tuning: tuple[int, ...] = ()
    """The open strings without the capo, from string 1."""
    capo: int = 0

    def heads(self) -> list[Head]:
        return [head for one in self.measures for event in one.events for head in event.heads]


class Jump(NamedTuple):
    """Da capo or dal segno."""

    segno: str | None
    """The name of the sign to go to, or None for the start."""
    until: str = ""
    """ "fine", "coda", or "" for whichever comes."""
    coda: str = ""
    with_repeats: bool = False


@dataclass(slots=True)
class WrittenBar:
    """What all tracks share in a bar. A sign's name is "" unless the score tells several apart."""

    metre: tuple[int, int] = (4, 4)
    length: float = 4.0
    number: int = 0
    pickup: bool = False
    """It is the end of a bar, and not the start of one."""
    tempi: dict[float, float] = field(default_factory=dict)
    """Quarter notes a minute, from each place on."""
    swing: float = 0.0
    """The length of the notes that are swung in pairs, or 0."""
    section: str = ""
    double_line: bool = False
    repeat_start: bool = False
    repeat_times: int = 0
    """How often the passage that ends here is played, or 0 with no repeat sign."""
    repeat_after_jump: bool = False
    ending: frozenset[int] = frozenset()
    segno: str | None = None
    coda: str | None = None
    to_coda: str | None = None
    fine: bool = False
    jump: Jump | None = None
    leave_on: frozenset[int] = frozenset()
    """The times through on which its jump, "to coda" or "fine" holds, if the score says."""

    @property
    def full_length(self) -> float:
        return 4 * self.metre[0] / self.metre[1]

    @property
    def beat_length(self) -> float:
        return self.full_length / counted_beats(self.metre)

    @property
    def compound(self) -> bool:
        return counted_beats(self.metre) != self.metre[0]

    @property
    def missing(self) -> float:
        """How much of a whole bar comes before a pickup."""
        return self.full_length - self.length if self.pickup else 0.0


@dataclass
class Sheet:
    title: str
    bars: list[WrittenBar]
    tracks: list[Track]
    performed: bool = False
    """Its notes are timed as someone played them: they have no values, and cross bar lines."""


def checked_metre(count: float, unit: float) -> tuple[int, int]:
    if not (1 <= count <= 128 and 1 <= unit <= 128):
        raise ValueError(f"{count}/{unit}")
    return int(count), int(unit)


def number_bars(bars: list[WrittenBar]) -> None:
    """Count from 1. A pickup has the number of the bar that it completes."""
    number = 0
    for bar in bars:
        number += not bar.pickup
        bar.number = number
