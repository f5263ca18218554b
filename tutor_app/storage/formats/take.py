"""A take's `take.json`."""

from datetime import datetime
from pathlib import Path
from typing import NotRequired, TypedDict

from tutor_app.storage.formats.beat_grid import BeatGrid
from tutor_app.storage.formats.versioning import Format, JsonFormat


class Passage(TypedDict):
    played_sample: int
    song_s: float
    speed: NotRequired[float]
    semitones: NotRequired[float]
    pass_number: NotRequired[int]
    samples: NotRequired[int | None]


class Take(TypedDict, total=False):
    name: str
    created: datetime
    rate: int
    samples: int
    song_id: str
    song_title: str
    song_path: Path | None
    finished: bool
    method: str | None
    removed_db: float | None
    stalls_s: tuple[float, ...]
    warnings: tuple[str, ...]
    simulated: bool
    channels: tuple[int, ...]
    passages: tuple[Passage, ...]
    metronome: BeatGrid | None
    delay_track: tuple[tuple[float, float], ...]
    expected_delay_samples: int
    starred: bool
    shrunk: bool


# Release 0.1.0 would drop a star by rewriting the file. Nothing of version 1 has changed.
FORMAT: JsonFormat = Format(Take, version=2, migrations={1: dict})
