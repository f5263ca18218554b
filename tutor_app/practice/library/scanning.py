"""Bringing the library up to date with the disk. It can be stopped anywhere, and taken up again."""

import os
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.practice.library.finding import read_details, songs_in, stamp_of, unread
from tutor_app.practice.library.identity import SAME_LENGTH_S, recognise
from tutor_app.practice.library.standing import update_standings
from tutor_app.practice.library.take_index import adopt_songs
from tutor_app.practice.songs.song import load_song
from tutor_app.storage.catalogue import Catalogue, Details, Entry
from tutor_app.storage.home import Home

_SAVE_EVERY_S = 0.5
"""Longer writes less often, and shows new songs later."""


def add_to_library(catalogue: Catalogue, home: Home, paths: Iterable[Path]) -> None:
    """List files and folders of stems, and watch any other folder. Removed songs come back."""
    for path in map(Path.absolute, paths):
        details: Details | None = unread(path)
        if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
            first = dict(islice(songs_in(path, stems=(), skip=home.takes), 1)).get(path)
            details = first if first and first.kind == "stems" else None
        with catalogue.open(write=True) as tables:
            if details:
                tables.change_entry(tables.add_entry(path, details), removed=False)
                continue
            tables.watch(path)
            for entry in tables.entries():
                if entry.removed and entry.path and entry.path.is_relative_to(path):
                    tables.change_entry(entry.id, removed=False)


def stop_watching(catalogue: Catalogue, folder: Path) -> None:
    """Its songs leave the library, but for those that were opened or are in a set list."""
    with catalogue.open(write=True) as tables:
        tables.unwatch(folder)
        tables.drop_unused(e.id for e in tables.entries() if _within(e, [folder]))


class Scan:
    def __init__(
        self,
        catalogue: Catalogue,
        home: Home,
        *,
        changed: Callable[[], None],
        report: Callable[[Exception], None],
    ) -> None:
        """`changed` is called after each write, and `report` for a bug that one file set off."""
        self._catalogue, self._home = catalogue, home
        self._changed, self._report = changed, report

    def run(self, recent: Sequence[Path], progress: Progress) -> None:
        """What the user has practised comes first, and what needs decoding last."""
        catalogue, home = self._catalogue, self._home
        adopt_songs(catalogue, home.takes, progress)
        self._add((path, unread(path)) for path in recent if os.path.exists(path))  # noqa: PTH110
        self._changed()
        update_standings(catalogue, home, progress)
        self._changed()
        self._search_folders(progress)
        fresh = self._read_entries(progress)
        self._find_moved(fresh, progress)
        self._learn_sounds(recent, progress)
        update_standings(catalogue, home, progress)

    def _entries(self) -> list[Entry]:
        with self._catalogue.open() as tables:
            return tables.entries()

    def _add(self, found: Iterable[tuple[Path, Details]]) -> None:
        listed = {entry.path for entry in self._entries()}
        if new := [(path, details) for path, details in found if path not in listed]:
            with self._catalogue.open(write=True) as tables:
                for path, details in new:
                    tables.add_entry(path, details)
            self._changed()

    def _search_folders(self, progress: Progress) -> None:
        with self._catalogue.open() as tables:
            folders, entries = tables.folders(), tables.entries()
        stems = {e.path for e in entries if e.path and e.details.kind == "stems" and not e.removed}
        found: dict[Path, Details] = {}
        for folder in folders:
            for path, details in songs_in(folder, stems=stems, skip=self._home.takes):
                progress(0)
                found[path] = details
        if readable := [
            e.id for e in entries if e.details.kind == "folder" and e.path not in found
        ]:
            with self._catalogue.open(write=True) as tables:
                tables.drop_unused(readable)
        self._add(found.items())

    def _read_entries(self, progress: Progress) -> set[int]:
        """Return those that were read for the first time."""
        entries = [e for e in self._entries() if not e.removed and e.details.kind != "folder"]
        unsaved: dict[int, dict[str, object]] = {}
        fresh, saved_at = set(), time.monotonic()
        for index, entry in enumerate(sorted(entries, key=lambda entry: not entry.song)):
            progress(index / len(entries))
            if columns := self._changes(entry):
                unsaved[entry.id] = columns
                if not entry.details.stamp:
                    fresh.add(entry.id)
            if unsaved and (
                time.monotonic() > saved_at + _SAVE_EVERY_S or index == len(entries) - 1
            ):
                with self._catalogue.open(write=True) as tables:
                    for entry_id, columns in unsaved.items():
                        tables.change_entry(entry_id, **columns)
                unsaved, saved_at = {}, time.monotonic()
                self._changed()
        return fresh

    def _changes(self, entry: Entry) -> dict[str, object]:
        if not entry.path:
            return {}
        if not (stamp := stamp_of(entry.path)):
            return {} if entry.missing else {"missing": True}
        details = entry.details
        if stamp != details.stamp or details.problem:  # permissions are not in the stamp
            try:
                details = read_details(entry.path, stamp)
            except Exception as error:
                self._report(error)
                details = details._replace(stamp=stamp, problem="Reading it failed: see the log.")
        changed = entry.missing or details != entry.details
        return {**details._asdict(), "missing": False} if changed else {}

    def _find_moved(self, fresh: set[int], progress: Progress) -> None:
        entries = self._entries()
        lost = {entry.id: entry for entry in entries if entry.missing}
        if not lost:
            return
        unopened = {e.id: e for e in entries if not (e.song or e.missing or e.details.problem)}
        self._merge_alike(lost, unopened, _name_and_stamp)
        # A song that was never opened has only its places in the set lists to lose.
        for likeness in (_stamp, _name_and_length):
            self._merge_alike(lost, unopened, likeness, unopened_only=True)
        for entry in (entry for entry in unopened.values() if entry.id in fresh):
            progress(1)
            if any(old.song and _may_be(old, entry) for old in lost.values()):
                song_id = self._recognise(entry, progress)
                lost = {key: old for key, old in lost.items() if not song_id or old.song != song_id}
        with self._catalogue.open() as tables:
            folders = tables.folders()
        present = [folder for folder in folders if os.path.isdir(folder)]  # noqa: PTH112
        if deleted := [old.id for old in lost.values() if not old.song and _within(old, present)]:
            with self._catalogue.open(write=True) as tables:
                tables.drop_unused(deleted)
        self._changed()

    def _merge_alike(
        self,
        lost: dict[int, Entry],
        unopened: dict[int, Entry],
        likeness: Callable[[Entry], Hashable],
        *,
        unopened_only: bool = False,
    ) -> None:
        """Merge each lost entry with the only one that is like it, and take both out."""
        alike: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in unopened.values():
            alike[likeness(entry)].append(entry)
        with self._catalogue.open(write=True) as tables:
            for old in [old for old in lost.values() if not (unopened_only and old.song)]:
                if len(found := alike[likeness(old)]) == 1:
                    new = found.pop()
                    tables.merge_entry(old.id, new.id)
                    if old.song:
                        tables.change_entry(new.id, song=old.song)
                        tables.place_song(old.song, new.path)
                    del lost[old.id], unopened[new.id]

    def _learn_sounds(self, recent: Sequence[Path], progress: Progress) -> None:
        """Release 0.1.0 knew a song only by its file's bytes, which a change of tags alters."""
        with self._catalogue.open() as tables:
            heard, entries = tables.songs(), tables.entries()
        for entry in entries:
            due = not heard.get(entry.song) if entry.song else entry.path in recent
            if due and entry.path and not (entry.missing or entry.removed or entry.details.problem):
                self._recognise(entry, progress)

    def _recognise(self, entry: Entry, progress: Progress) -> str | None:
        assert entry.path
        with suppress(WoodshedError):
            song = load_song(entry.path, lambda _: progress(1))
            return recognise(self._catalogue, self._home, song).id
        return None


def _within(entry: Entry, folders: Iterable[Path]) -> bool:
    return any(entry.path and entry.path.is_relative_to(folder) for folder in folders)


def _name(entry: Entry) -> str:
    return entry.path.name if entry.path else ""


def _stamp(entry: Entry) -> Hashable:
    return entry.details.stamp


def _name_and_stamp(entry: Entry) -> Hashable:
    return _name(entry), entry.details.stamp


def _name_and_length(entry: Entry) -> Hashable:
    return _name(entry), round(entry.details.duration_s or 0, 1)


def _may_be(old: Entry, new: Entry) -> bool:
    """Say whether a file is worth decoding, to see if it is a song that was lost."""
    if old.details.duration_s:
        return abs(old.details.duration_s - (new.details.duration_s or 0)) < SAME_LENGTH_S
    return _name(old) == _name(new) or old.details.title == new.details.title
