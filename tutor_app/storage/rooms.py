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

VERSION = 1
"""It is part of the file's name, so that different versions leave each other's rooms alone."""


def room_path(folder: Path, input: Device, output: Device, channels: tuple[int, ...]) -> Path:
    names = [(device.id.name, device.id.host_api, device.rate) for device in (input, output)]
    digest = hashlib.sha256(ascii((names, channels)).encode()).hexdigest()[:16]
    return folder / f"{digest}.v{VERSION}.npz"


def load_room(path: Path) -> Room | None:
    """A room that cannot be read is simply learned again."""
    try:
        with path.open("rb") as file:
            return dict(np.lib.npyio.NpzFile(file))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None


def save_room(path: Path, room: Room) -> None:
    with suppress(OSError, WoodshedError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **room)  # type: ignore[arg-type]
