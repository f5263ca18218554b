"""`SONG_ID.target.json`."""

from typing import NotRequired, TypedDict

from tutor_app.storage.formats.beat_grid import BeatGrid
from tutor_app.storage.formats.versioning import Format, JsonFormat


class Note(TypedDict):
    start_s: float
    stop_s: float
    number: int


class Placed(TypedDict):
    name: str
    notes: tuple[Note, ...]


class Track(TypedDict):
    name: str
    notes: tuple[Note, ...]
    quarters_s: NotRequired[tuple[float, ...]]


class Target(TypedDict):
    source: str
    placed: Placed
    tracks: NotRequired[tuple[Track, ...]]
    track: NotRequired[int]
    grid: NotRequired[BeatGrid | None]
    nudge_s: NotRequired[float]
    semitones: NotRequired[int]


FORMAT: JsonFormat = Format(Target, version=1, migrations={})
