"""`SONG_ID.target.json`."""

from typing import NotRequired, TypedDict

from tutor_app.storage.formats.beat_grid import BeatGrid
from tutor_app.storage.formats.versioning import Format, JsonFormat


class Note(TypedDict):
    start_s: float
    stop_s: float
    number: int
    velocity: NotRequired[int]
    bend: NotRequired[tuple[tuple[float, float], ...]]
    accompanies: NotRequired[bool]
    ornamented: NotRequired[bool]


class Bar(TypedDict):
    start_s: float
    stop_s: float
    beats_s: tuple[float, ...]
    index: int
    number: int
    pass_number: int
    metre: tuple[int, int]
    first_beat: int


class Placed(TypedDict):
    name: str
    notes: tuple[Note, ...]
    bars: NotRequired[tuple[Bar, ...]]
    fits: NotRequired[bool]
    recorded: NotRequired[bool]
    unpitched: NotRequired[tuple[Note, ...]]


class Track(TypedDict):
    name: str
    notes: tuple[Note, ...]
    quarters_s: NotRequired[tuple[float, ...]]
    program: NotRequired[int]
    drums: NotRequired[bool]
    unpitched: NotRequired[tuple[Note, ...]]
    volume: NotRequired[float]
    pan: NotRequired[float]


class Pin(TypedDict):
    bar: int
    song_s: float


class Target(TypedDict):
    source: str
    placed: Placed
    tracks: NotRequired[tuple[Track, ...]]
    track: NotRequired[int]
    grid: NotRequired[BeatGrid | None]
    nudge_s: NotRequired[float]
    semitones: NotRequired[int]
    bars: NotRequired[tuple[Bar, ...]]
    file: NotRequired[bytes]
    pins: NotRequired[tuple[Pin, ...]]
    trusted: NotRequired[bool]


# Version 2 only adds fields, which release 0.1.0 would lose by rewriting the file.
FORMAT: JsonFormat = Format(Target, version=2, migrations={1: dict})
