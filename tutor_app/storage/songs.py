"""Each song's loop, speed, beats, markers and corrected chords."""

import os
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tutor_app.audio.atomic import ensure_folder
from tutor_app.music.mix import Fader
from tutor_app.music.song_state import Loop, Marker, SongState
from tutor_app.music.speed_trainer import Trainer
from tutor_app.storage.beat_grids import BEAT_GRID
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import song as schema
from tutor_app.storage.harmonies import CHORD_SPAN, KEY
from tutor_app.storage.json_file import JsonFile

_SONG = Binding(
    schema.Song,
    SongState,
    nested={
        "loop": Binding(schema.Loop, Loop),
        "trainer": Binding(schema.Trainer, Trainer),
        "markers": Binding(schema.Marker, Marker),
        "grid": BEAT_GRID,
        "mix": Binding(schema.Fader, Fader),
        "chords": CHORD_SPAN,
        "key": KEY,
    },
)
SONG_FILE = JsonFile(schema.FORMAT, _SONG)


def load_state(folder: Path, song_id: str) -> tuple[SongState, str | None]:
    """Return all that can be read of a song's state, and a warning if there is need of one."""
    state, found = SONG_FILE.read_over(folder / f"{song_id}.json", SongState())
    warning = "Some of this song's loop, speed and markers were damaged."
    return state, warning if found.damaged else None


def has_state(folder: Path, song_id: str) -> bool:
    return os.path.exists(folder / f"{song_id}.json")  # noqa: PTH110 (this one never raises)


def song_stamps(folder: Path) -> dict[str, int]:
    """Return for each song a number that changes whenever one of its files does."""
    stamps: Counter[str] = Counter()
    with suppress(OSError), os.scandir(folder) as listing:
        for file in listing:
            with suppress(OSError):
                stamps[file.name.partition(".")[0]] += file.stat().st_mtime_ns
    return stamps


def save_state(folder: Path, song_id: str, state: SongState) -> None:
    ensure_folder(folder)
    SONG_FILE.write(folder / f"{song_id}.json", state)
