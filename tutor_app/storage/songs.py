"""Each song's loop, speed, beats and markers."""

from dataclasses import fields
from pathlib import Path

from tutor_app.audio.atomic import ensure_folder
from tutor_app.music.song_state import SongState
from tutor_app.storage import stored

VERSION = 1


def load_state(folder: Path, song_id: str) -> tuple[SongState, str | None]:
    """Return all that can be read of a song's state, and a warning if there is need of one."""
    state, found = stored.read_valid(folder / f"{song_id}.json", SongState, VERSION)
    warning = "Some of this song's loop, speed and markers were damaged."
    return state, warning if found.damaged else None


def save_state(folder: Path, song_id: str, state: SongState) -> None:
    ensure_folder(folder)
    values = {each.name: getattr(state, each.name) for each in fields(state)}
    stored.write(folder / f"{song_id}.json", SongState, VERSION, values)
