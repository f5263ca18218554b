"""The takes folder: a folder for each song, and in it a folder for each take."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Protocol

from tutor_app.audio.atomic import cannot_write, cause
from tutor_app.audio.on_disk import move_folder
from tutor_app.errors import WoodshedError
from tutor_app.storage.file_names import plain_title, safe_name
from tutor_app.storage.takes.folder import acquire, claimed, load_take, save_take
from tutor_app.storage.takes.take import Take

BIN = "Deleted takes"


class SongIdentity(Protocol):
    """What a take remembers of its song."""

    @property
    def id(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def path(self) -> Path | None: ...


def describe_take(folder: Path, song: SongIdentity, rate: int, *, simulated: bool = False) -> Take:
    """Describe a take of `song` that begins now."""
    return Take(
        folder,
        plain_title(folder.absolute().name),
        datetime.now().astimezone().replace(microsecond=0),
        rate,
        song_id=song.id,
        song_title=song.title,
        song_path=song.path,
        simulated=simulated,
    )


def song_folders(root: Path) -> list[tuple[str, Path]]:
    """Return the id and the folder of each song that has one in the takes folder."""
    with suppress(OSError):
        names = (folder.name.rpartition(" - ") for folder in root.iterdir())
        return [(name[2], root / "".join(name)) for name in names if name[1]]
    return []


def listed_take(folder: Path) -> Take | None:
    """Return a take of the takes folder, unless it has no sound."""
    try:
        take = load_take(folder)
    except WoodshedError:
        return None
    if not take.song_id:
        title, _, song_id = folder.parent.name.rpartition(" - ")
        take = replace(take, song_id=song_id, song_title=title)
    return take if take.samples else None


def newest_first(takes: Iterable[Take]) -> tuple[Take, ...]:
    return tuple(sorted(takes, key=lambda take: (take.created, _number(take.folder)), reverse=True))


class Library:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.made: set[Path] = set()
        """The folders that `new_take` has made, which may still be being filled."""

    def takes(self, song_id: str = "*") -> tuple[Take, ...]:
        """List a song's takes, or every song's, newest first."""
        folders: list[Path] = []
        with suppress(OSError):
            folders += self.root.glob(f"* - {song_id}/*/")
        return newest_first(filter(None, map(listed_take, folders)))

    def new_take(self, song: SongIdentity, rate: int, *, simulated: bool = False) -> Take:
        """Make an empty folder that no other copy of Woodshed can also get."""
        parent = self.root / f"{safe_name(song.title, 'Song')} - {song.id}"
        try:
            parent = next(self.root.glob(f"* - {song.id}/"), parent)
            parent.mkdir(parents=True, exist_ok=True)
            used = [*parent.iterdir(), *(self.root / BIN / parent.name).glob("*")]
            number = max(map(_number, used), default=0)
            while True:
                number += 1
                with suppress(FileExistsError):
                    (folder := parent / f"Take {number}").mkdir()
                    self.made.add(folder)
                    return describe_take(folder, song, rate, simulated=simulated)
        except OSError as error:
            raise cannot_write(parent, error) from error

    def change(self, take: Take, **changes: Any) -> Take:
        with claimed(take.folder) as present:
            save_take(changed := replace(present, **changes))
        return changed

    def delete(self, take: Take) -> Path:
        """Move a take to the bin, and return where it now is."""
        acquire(take.folder).release()  # Windows cannot move a folder with an open file
        return _move(take.folder, self.root / BIN / take.folder.parent.name)

    def restore(self, binned: Path) -> Path:
        return _move(binned, self.root / binned.parent.name)


def _number(folder: Path) -> int:
    match = re.match(r"Take (\d+)", folder.name)
    return int(match[1]) if match else 0


def _move(folder: Path, parent: Path) -> Path:
    names = (parent / (f"{folder.name} ({n})" if n > 1 else folder.name) for n in count(1))
    try:
        parent.mkdir(parents=True, exist_ok=True)
        destination = next(name for name in names if not name.exists())
    except OSError as error:
        raise cannot_write(parent, error) from error
    try:
        move_folder(folder, destination)
    except OSError as error:
        raise WoodshedError(f"{folder} could not be moved, because {cause(error)}.") from error
    return destination
