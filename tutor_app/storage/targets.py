"""Each song's target part."""

from pathlib import Path
from typing import Any

from tutor_app.audio.atomic import cannot_write
from tutor_app.audio.file_sharing import retry_while_in_use
from tutor_app.errors import WoodshedError
from tutor_app.music.bars import Bar
from tutor_app.music.parts import Part, PartNote, Pin, Target, TargetPart
from tutor_app.storage.beat_grids import BEAT_GRID
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import target as schema
from tutor_app.storage.json_file import JsonFile

_NOTE = Binding(schema.Note, PartNote)
_NOTES: dict[str, Binding[Any]] = {"notes": _NOTE, "unpitched": _NOTE}
_BAR = Binding(schema.Bar, Bar)
_TARGET = Binding(
    schema.Target,
    TargetPart,
    nested={
        "placed": Binding(schema.Placed, Target, nested=_NOTES | {"bars": _BAR}),
        "tracks": Binding(schema.Track, Part, nested=_NOTES),
        "bars": _BAR,
        "grid": BEAT_GRID,
        "pins": Binding(schema.Pin, Pin),
    },
)
TARGET_FILE = JsonFile(schema.FORMAT, _TARGET)


def target_path(folder: Path, song_id: str) -> Path:
    return folder / f"{song_id}.target.json"


def load_target(path: Path) -> TargetPart | None:
    """Return None if the song has no target. Part of a damaged one would misjudge, so it raises."""
    found = TARGET_FILE.read(path)
    if not (found.fields or found.damaged or found.newer):
        return None
    if not found.damaged and TARGET_FILE.is_complete(found):
        part = TargetPart(**found.attributes)
        if part.placed.notes and 0 <= part.track < max(len(part.tracks), 1):
            return part
    raise WoodshedError("This song's target part could not be read, so choose it again.")


def save_target(path: Path, part: TargetPart | None) -> None:
    """None removes the target."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if part:
            TARGET_FILE.write(path, part)
        elif not TARGET_FILE.read(path).newer:
            retry_while_in_use(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise cannot_write(path, error) from error
