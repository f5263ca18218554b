"""What the cancellers have learned of the room and the loudspeaker, for each pair of devices."""

import hashlib
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import replacing
from tutor_app.audio.device import Device
from tutor_app.cancel.interface import Room, Speaker
from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError
from tutor_app.storage.formats.room import FORMAT as ROOM
from tutor_app.storage.formats.speaker import FORMAT as SPEAKER
from tutor_app.storage.formats.versioning import ArrayFormat


def room_path(folder: Path, input: Device, output: Device, channels: tuple[int, ...]) -> Path:
    """The name holds the version, so that different releases leave each other's rooms alone."""
    return folder / _name(_digest(input, output, channels), ROOM.version)


def speaker_path(folder: Path, input: Device, output: Device) -> Path:
    return folder / _name(f"{_digest(input, output, ())}-speaker", SPEAKER.version)


def load_room(path: Path) -> Room | None:
    return _load(path, ROOM)


def save_room(path: Path, room: Room) -> None:
    _save(path, room, ROOM)


def load_speaker(path: Path) -> Speaker | None:
    return _load(path, SPEAKER)


def save_speaker(path: Path, speaker: Speaker) -> None:
    _save(path, speaker, SPEAKER)


def _load(path: Path, format: ArrayFormat) -> dict[str, Array] | None:
    """Read this version's file, or else an earlier version's. With neither, it is learned again."""
    stem = path.name.partition(".")[0]
    for version in range(format.version, 0, -1):
        source = path if version == format.version else path.with_name(_name(stem, version))
        with suppress(OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile):
            with source.open("rb") as file:
                arrays = dict(np.lib.npyio.NpzFile(file))
            for migrate in format.migrations_from(version):
                arrays = migrate(arrays)
            return _in_schema(arrays, format)
    return None


def _save(path: Path, arrays: dict[str, Array], format: ArrayFormat) -> None:
    """The file is only a cache, so a disk that refuses it is no error."""
    arrays = _in_schema(arrays, format)
    with suppress(OSError, WoodshedError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]


def _digest(input: Device, output: Device, channels: tuple[int, ...]) -> str:
    names = [(device.id.name, device.id.host_api, device.rate) for device in (input, output)]
    return hashlib.sha256(ascii((names, channels)).encode()).hexdigest()[:16]


def _name(stem: str, version: int) -> str:
    return f"{stem}.v{version}.npz"


def _in_schema(stored: dict[str, Array], format: ArrayFormat) -> dict[str, Array]:
    """Return the schema's arrays in its types. Only the canceller can check their sizes."""
    arrays = {}
    for name, (dtype, dimensions) in format.schema.items():
        arrays[name] = np.asarray(stored[name], dtype)
        if arrays[name].ndim != dimensions:
            raise ValueError(f"The array {name} must have {dimensions} dimensions.")
    return arrays
