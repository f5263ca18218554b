"""`SONG_ID.json`."""

from typing import TypedDict

from tutor_app.storage.formats.beat_grid import BeatGrid
from tutor_app.storage.formats.harmony import ChordSpan, Key
from tutor_app.storage.formats.versioning import Fields, Format, JsonFormat


class Loop(TypedDict):
    start_s: float
    stop_s: float


class Trainer(TypedDict, total=False):
    start: float
    step: float
    passes: int
    target: float
    by_credit: bool


class Marker(TypedDict):
    time_s: float
    name: str


class Fader(TypedDict):
    name: str
    level_db: float
    muted: bool
    soloed: bool


class Song(TypedDict, total=False):
    loop: Loop | None
    looping: bool
    snap: bool
    pause_s: float
    count_in: bool
    count_in_beats: int
    count_each_pass: bool
    click: bool
    speed: float
    semitones: int
    cents: float
    trainer: Trainer
    markers: tuple[Marker, ...]
    beats_sought: bool
    grid: BeatGrid | None
    mix: tuple[Fader, ...]
    beats_version: int | None
    chords: tuple[ChordSpan, ...]
    key: Key | None


def _with_beats_version(song: Fields) -> Fields:
    return {"beats_version": 1 if song.get("grid") else None} | song


FORMAT: JsonFormat = Format(Song, version=2, migrations={1: _with_beats_version})
