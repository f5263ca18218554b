"""What is asked of the engraver, and what it gives. Sizes are in staff spaces."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Staves = Literal["both", "notation", "tablature"]


@dataclass(frozen=True)
class Style:
    """How the player wants a part drawn."""

    width: int = 80
    staves: Staves = "both"
    """For a fretted instrument. Any other has only notation."""
    as_written: bool = False
    """Keep the score's own transposition, whatever the instrument's key."""


@dataclass(frozen=True)
class Order:
    """One track of a score, in the order and the key in which it is to be played."""

    file: bytes = field(repr=False)
    """As `Score.file`."""
    track: int
    bars: tuple[tuple[int, int], ...]
    """Each bar's index as written, and which time through it is."""
    semitones: int = 0
    """By which it is to sound higher than in the score."""
    written_above: int = 0
    """The semitones by which the player's instrument is written above its sound."""
    style: Style = Style()


class Label(NamedTuple):
    """Text, placed by a point on its base line."""

    x: float
    y: float
    text: str
    size: float
    anchor: float = 0.0
    """The share of its width that lies left of `x`."""
    bold: bool = False
    italic: bool = False
    fret: bool = False
    """It stands on a string, whose line it hides."""


class DrawnNote(NamedTuple):
    """Where a note starts. It has a head, a fret number, or both."""

    bar: int
    """Its place in `Order.bars`."""
    share: float
    """Of the bar's time, which swing moves."""
    number: int
    """As it sounds in the score."""
    points: tuple[tuple[float, float], ...]


class DrawnBar(NamedTuple):
    bar: int
    left: float
    right: float
    stops: tuple[tuple[float, float], ...]
    """The share of the bar's time and the x of everything that starts in it, in order."""


@dataclass(frozen=True, eq=False)
class Line:
    """One system, with its origin at the top left."""

    svg: bytes
    """Everything but the text."""
    width: float
    height: float
    top: float
    bottom: float
    """The highest and the lowest staff line."""
    signature_right: float
    """Where its clef and key end."""
    labels: tuple[Label, ...]
    bars: tuple[DrawnBar, ...]
    notes: tuple[DrawnNote, ...]


@dataclass(frozen=True, eq=False)
class Engraving:
    lines: tuple[Line, ...]
    line_count: int
    """When it is complete, or 0 if that is not known yet."""
    staves: Staves = "notation"
    remarks: tuple[str, ...] = ()
    """What a player must know before they start, such as the tuning."""
    fretted: bool = False
    transposing: bool = False
    """The score has it in another key than the player's instrument."""

    @property
    def complete(self) -> bool:
        return len(self.lines) == self.line_count
