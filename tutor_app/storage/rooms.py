"""What the canceller has learned of the room, kept for each pair of devices."""

import hashlib
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import replacing
from tutor_app.audio.device import Device
from tutor_app.cancel.interface import Room
from tutor_app.errors import WoodshedError
from tutor_app.storage.formats.room import FORMAT


def room_path(folder: Path, input: Device, output: Device, channels: tuple[int, ...]) -> Path:
    """The name holds the version, so that different releases leave each other's rooms alone."""
    names = [(device.id.name, device.id.host_api, device.rate) for device in (input, output)]
    digest = hashlib.sha256(ascii((names, channels)).encode()).hexdigest()[:16]
    return folder / _name(digest, FORMAT.version)


def load_room(path: Path) -> Room | None:
    """Read this version's file, or else an earlier version's. With neither, it is learned again."""
    digest = path.name.partition(".")[0]
    for version in range(FORMAT.version, 0, -1):
        source = path if version == FORMAT.version else path.with_name(_name(digest, version))
        with suppress(OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile):
            with source.open("rb") as file:
                arrays = dict(np.lib.npyio.NpzFile(file))
            for migrate in FORMAT.migrations_from(version):
                arrays = migrate(arrays)
            return _in_schema(arrays)
    return None


def save_room(path: Path, room: Room) -> None:
    """A room is only a cache, so a disk that refuses it is no error."""
    arrays = _in_schema(room)
    with suppress(OSError, WoodshedError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]


def _name(digest: str, version: int) -> str:
    return f"{digest}.v{version}.npz"


def _in_schema(room: Room) -> Room:
    """Return the schema's arrays in its types. Only the canceller can check their sizes."""
    arrays = {}
    for name, (dtype, dimensions) in FORMAT.schema.items():
        arrays[name] = np.asarray(room[name], dtype)
        if arrays[name].ndim != dimensions:
            raise ValueError(f"A room's {name} must have {dimensions} dimensions.")
    return arrays
