"""Giving disk space back. Only `erase` removes a recording, and only from the bin."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tutor_app.audio.atomic import PARTIAL_FILES, cause
from tutor_app.audio.file_sharing import retry_while_in_use
from tutor_app.errors import WoodshedError
from tutor_app.storage.takes.files import BACKING, CLEANED, FILES, PLAYED
from tutor_app.storage.takes.folder import acquire, claimed, save_take, take_audio
from tutor_app.storage.takes.library import BIN
from tutor_app.storage.takes.notes import NOTES

REMADE = CLEANED, BACKING, NOTES
"""What a cleaning makes again from the two recordings."""


def file_sizes(folder: Path) -> dict[str, int]:
    sizes = {}
    with suppress(OSError), os.scandir(folder) as listing:
        for file in listing:
            with suppress(OSError):
                sizes[file.name] = file.stat(follow_symlinks=False).st_size
    return sizes


def binned(root: Path) -> list[Path]:
    """Return the takes in the bin. A link may lead anywhere, so none is followed."""
    with suppress(OSError):
        return [folder for folder in (root / BIN).glob("* - */*/") if _is_binned(root, folder)]
    return []


def shrink(folder: Path) -> None:
    """Remove a take's cleaning, if it can be made again. A starred take is left whole."""
    with claimed(folder) as take:
        if take.starred or not (take.finished or take.shrunk):
            return
        take_audio(take, PLAYED)  # which raises if it is lost
        save_take(replace(take, finished=False, shrunk=True))
        _remove(folder, *(folder / name for name in REMADE))


def erase(root: Path, folder: Path) -> None:
    """Remove a take from the bin for good. A file that is not Woodshed's stays."""
    if not _is_binned(root, folder):
        raise WoodshedError(f"{folder} is not in the bin.")
    acquire(folder).release()
    own = (folder / name for name in (*FILES, NOTES, ".lock"))
    _remove(folder, *own, *folder.glob(PARTIAL_FILES), *folder.glob("*.json.damaged-*"))
    with suppress(OSError):
        folder.rmdir()
        folder.parent.rmdir()


def _is_binned(root: Path, folder: Path) -> bool:
    return folder.is_dir() and folder.resolve().parent.parent == root.resolve() / BIN


def _remove(folder: Path, *files: Path) -> None:
    try:
        for file in files:
            with suppress(FileNotFoundError):
                retry_while_in_use(file.unlink)
    except OSError as error:
        raise WoodshedError(f"{folder} could not be cleared, because {cause(error)}.") from error
