"""What the takes use of the disk, and what could be freed."""

import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from tutor_app.dsp.arrays import Progress
from tutor_app.practice.library.take_index import index_takes
from tutor_app.storage.catalogue import Catalogue, TakeRow
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.takes.freeing import REMADE, binned, file_sizes


class TakeSize(NamedTuple):
    folder: Path
    created: datetime
    starred: bool
    size: int
    remade_size: int
    """The bytes that a cleaning would make again."""


class Saving(NamedTuple):
    """Some takes, and the bytes that one way of freeing space gains from them."""

    folders: tuple[Path, ...] = ()
    size: int = 0


@dataclass(frozen=True, eq=False)
class Space:
    takes: tuple[TakeSize, ...]
    """Oldest first."""
    bin: Saving
    free: int | None

    @property
    def size(self) -> int:
        return sum(take.size for take in self.takes)

    def by_song(self) -> list[tuple[str, int, int]]:
        """Return each song's title, takes and bytes, the largest first."""
        sizes: Counter[str] = Counter()
        for take in self.takes:
            sizes[take.folder.parent.name] += take.size
        counts = Counter(take.folder.parent.name for take in self.takes)
        return [
            (plain_title(name.rpartition(" - ")[0]), counts[name], size)
            for name, size in sizes.most_common()
        ]

    def shrinking(self, before: datetime) -> Saving:
        return _saving((take.folder, take.remade_size) for take in self._old(before))

    def clearing(self, before: datetime) -> Saving:
        return _saving((take.folder, take.size) for take in self._old(before))

    def _old(self, before: datetime) -> Iterable[TakeSize]:
        """Starred takes, and each song's latest, are always kept whole."""
        latest = {take.folder.parent: take for take in self.takes}
        old = (take for take in self.takes if take.created < before and not take.starred)
        return (take for take in old if take is not latest[take.folder.parent])


def measure(catalogue: Catalogue, root: Path, progress: Progress) -> Space:
    takes = []
    rows = index_takes(catalogue, root, progress).rows
    for index, row in enumerate(sorted(rows, key=TakeRow.order)):
        progress(index / len(rows))
        sizes = file_sizes(folder := root / row.folder)
        remade = sum(sizes.get(name, 0) for name in REMADE)
        created = datetime.fromtimestamp(row.created_s).astimezone()
        takes.append(TakeSize(folder, created, row.starred, sum(sizes.values()), remade))
    free = None
    with suppress(OSError):
        free = shutil.disk_usage(root).free
    in_bin = _saving((folder, sum(file_sizes(folder).values())) for folder in binned(root))
    return Space(tuple(takes), in_bin, free)


def _saving(sizes: Iterable[tuple[Path, int]]) -> Saving:
    gained = {folder: size for folder, size in sizes if size}
    return Saving(tuple(gained), sum(gained.values()))
