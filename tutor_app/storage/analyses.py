"""What the analysers found in each song. It is a cache, and holds none of a user's corrections."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tutor_app.audio.atomic import ensure_folder
from tutor_app.errors import WoodshedError
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Harmony
from tutor_app.storage.beat_grids import BEAT_GRID
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import analysis as schema
from tutor_app.storage.harmonies import HARMONY
from tutor_app.storage.json_file import JsonFile


@dataclass(frozen=True)
class _Beats:
    analyser_version: int
    result: BeatGrid | None


@dataclass(frozen=True)
class _Tuning:
    analyser_version: int
    result: float | None


@dataclass(frozen=True)
class _Chords:
    analyser_version: int
    result: Harmony


@dataclass(frozen=True)
class _BandAttacks:
    analyser_version: int
    result: Attacks


@dataclass(frozen=True)
class _Analysis:
    beats: _Beats | None = None
    tuning: _Tuning | None = None
    harmony: _Chords | None = None
    attacks: _BandAttacks | None = None


_RESULTS: dict[str, Binding[Any]] = {
    "beats": Binding(schema.Beats, _Beats, nested={"result": BEAT_GRID}),
    "tuning": Binding(schema.Tuning, _Tuning),
    "harmony": Binding(schema.Chords, _Chords, nested={"result": HARMONY}),
    "attacks": Binding(
        schema.BandAttacks, _BandAttacks, nested={"result": Binding(schema.Attacks, Attacks)}
    ),
}
ANALYSIS_FILE = JsonFile(schema.FORMAT, Binding(schema.Analysis, _Analysis, nested=_RESULTS))


class SongCache:
    """The `Cache` of one analyser's result for one song."""

    def __init__(self, folder: Path, song_id: str, analyser_name: str) -> None:
        self._path, self._name = folder / f"{song_id}.analysis.json", analyser_name

    def load(self, version: int) -> Any:
        found = ANALYSIS_FILE.read(self._path)
        entry = found.attributes.get(self._name)
        if found.newer or not entry or entry.analyser_version != version:
            raise LookupError(self._name)
        return entry.result

    def save(self, version: int, result: Any) -> None:
        entry = _RESULTS[self._name].runtime_class(version, result)
        with suppress(WoodshedError, OSError):
            ensure_folder(self._path.parent)
            ANALYSIS_FILE.update(self._path, {self._name: entry})
