"""How a song is being practised, which Woodshed remembers for each song."""

import math
from dataclasses import dataclass, field

from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import ChordSpan, Key, check_order
from tutor_app.music.mix import Mix
from tutor_app.music.speed_trainer import Trainer, check_speed

SHORTEST_LOOP_S = 0.25
MOST_SEMITONES, MOST_CENTS = 12, 100
MOST_COUNT_IN, LONGEST_PAUSE_S = 32, 30
SAME_PLACE_S = 0.05
"""Markers closer than this are one."""


@dataclass(frozen=True)
class Loop:
    start_s: float
    stop_s: float

    def __post_init__(self) -> None:
        if not (self.start_s >= 0 and math.isfinite(self.stop_s)):
            raise WoodshedError("A loop must lie within the song.")
        if self.stop_s < self.start_s:
            raise WoodshedError("A loop must end after it starts.")
        if self.stop_s - self.start_s < SHORTEST_LOOP_S - 1e-9:
            raise WoodshedError(f"A loop must be at least {SHORTEST_LOOP_S} seconds long.")

    def within(self, duration_s: float) -> "Loop":
        """Return the part that a song of this length has."""
        if self.start_s >= duration_s:
            raise WoodshedError(f"The loop starts after the song ends, at {duration_s:.1f} s.")
        return Loop(self.start_s, min(self.stop_s, duration_s))


@dataclass(frozen=True)
class Marker:
    """It starts a section, which lasts until the next marker."""

    time_s: float
    name: str


@dataclass(frozen=True)
class Section:
    name: str
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class SongState:
    """Times are the song's own, whatever the speed."""

    loop: Loop | None = None
    looping: bool = False
    snap: bool = True
    """Whether new loops and markers move to the nearest beat."""
    pause_s: float = 0.0
    """Between passes, on the clock."""
    count_in: bool = False
    count_in_beats: int = 0
    """0 is one bar."""
    count_each_pass: bool = False
    click: bool = False
    speed: float = 1.0
    semitones: int = 0
    cents: float = 0.0
    trainer: Trainer = field(default_factory=Trainer)
    markers: tuple[Marker, ...] = ()
    """In order."""
    beats_sought: bool = False
    grid: BeatGrid | None = None
    """None until the beats have been sought, and after that if the song has no pulse."""
    mix: Mix = ()
    beats_version: int | None = None
    """Of the analyser that found `grid`. None once it is corrected, and then it is kept."""
    chords: tuple[ChordSpan, ...] = ()
    """The user's corrections, in the song's own key. They lie over whatever is found."""
    key: Key | None = None
    """The user's, for the whole song."""

    def __post_init__(self) -> None:
        check_speed(self.speed)
        check_order(self.chords)
        if not abs(self.semitones) <= MOST_SEMITONES:
            raise WoodshedError(f"The key can move by at most {MOST_SEMITONES} semitones.")
        if not abs(self.cents) <= MOST_CENTS:
            raise WoodshedError(f"Fine tuning can be at most {MOST_CENTS} cents either way.")
        if not 0 <= self.count_in_beats <= MOST_COUNT_IN:
            raise WoodshedError(f"A count-in can have at most {MOST_COUNT_IN} beats.")
        if not 0 <= self.pause_s <= LONGEST_PAUSE_S:
            raise WoodshedError(f"The pause must be from 0 to {LONGEST_PAUSE_S} seconds.")
        times_s = [0.0, *(marker.time_s for marker in self.markers)]
        if times_s != sorted(times_s):
            raise WoodshedError("Markers must be in order, and within the song.")

    @property
    def active_loop(self) -> Loop | None:
        return self.loop if self.looping else None

    @property
    def shift(self) -> float:
        """The change of pitch in semitones, fine tuning included."""
        return self.semitones + self.cents / 100

    def snapped(self, time_s: float) -> float:
        return self.grid.snap(time_s) if self.snap and self.grid else time_s

    def sections(self, duration_s: float) -> tuple[Section, ...]:
        """Return one for each marker. What comes before the first marker is in none."""
        stops_s = [*(marker.time_s for marker in self.markers[1:]), duration_s]
        pairs = zip(self.markers, stops_s, strict=False)
        return tuple(Section(marker.name, marker.time_s, stop_s) for marker, stop_s in pairs)

    def marker_at(self, time_s: float) -> Marker | None:
        """Return the marker of the section that a time is in."""
        earlier = [marker for marker in self.markers if marker.time_s <= time_s + SAME_PLACE_S]
        return earlier[-1] if earlier else None
