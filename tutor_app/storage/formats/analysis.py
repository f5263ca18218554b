"""A song's `SONG_ID.analysis.json`: a field for each analyser, under the analyser's name."""

from typing import NotRequired, TypedDict

from tutor_app.storage.formats.beat_grid import BeatGrid
from tutor_app.storage.formats.harmony import Harmony
from tutor_app.storage.formats.versioning import Format, JsonFormat


class Beats(TypedDict):
    analyser_version: int
    result: BeatGrid | None


class Tuning(TypedDict):
    analyser_version: int
    result: float | None


class Chords(TypedDict):
    analyser_version: int
    result: Harmony


class Attacks(TypedDict):
    times_s: tuple[float, ...]
    strengths: tuple[float, ...]


class BandAttacks(TypedDict):
    analyser_version: int
    result: Attacks


class Analysis(TypedDict):
    beats: NotRequired[Beats | None]
    tuning: NotRequired[Tuning | None]
    harmony: NotRequired[Chords | None]
    attacks: NotRequired[BandAttacks | None]


FORMAT: JsonFormat = Format(Analysis, version=1, migrations={})
