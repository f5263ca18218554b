"""The library: reading it, keeping it up to date in the background, and changing it."""

import os
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.songs_in_view import SongsInView
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.library.identity import recognise
from tutor_app.practice.library.scanning import Scan, add_to_library, stop_watching
from tutor_app.practice.library.take_index import FoundTakes, index_takes
from tutor_app.practice.library.views import LibraryView, Listing, read_listing
from tutor_app.practice.snapshot import Severity
from tutor_app.practice.songs.song import Song
from tutor_app.storage.catalogue import Catalogue, DamagedCatalogue, Tables
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.home import Home


class SongLibrary:
    """The disk is searched in jobs, which rest during a take and while a song opens."""

    def __init__(
        self,
        home: Home,
        take_list: TakeList,
        jobs: JobRunner,
        preferences: Preferences,
        notices: Notices,
    ) -> None:
        self._home, self._take_list, self._jobs = home, take_list, jobs
        self._preferences, self._notices = preferences, notices
        self.catalogue = Catalogue(home.catalogue)
        self._shown = False
        self._listing: Listing | None = None
        with suppress(WoodshedError):  # `start` deals with it
            if os.path.exists(home.catalogue):  # noqa: PTH110 (this one never raises)
                self._listing = read_listing(self.catalogue)  # for the window's first picture
        self.view = LibraryView(self._listing, scanning=0.0)
        self._outdated = threading.Event()
        self._reading = self._recovered = False
        self._scan: Job[Any] | None = None
        self._scan_due = False
        self._scanned_for: object = None
        self.in_view = SongsInView(home.songs, jobs, self._outdated.set)
        self._stand_in: tempfile.TemporaryDirectory[str] | None = None

    def start(self) -> None:
        try:
            with self.catalogue.open():
                pass
        except WoodshedError as error:
            self._failed(error)
        if not self._listing:
            self._outdated.set()

    def show(self, shown: bool) -> None:
        """Folders are searched each time that the library comes into view."""
        self._shown, self._scanned_for = shown, None

    def recognise(self, song: Song, instead_of: Path | None) -> Song:
        """Call it from a job. A library that fails does not keep a song from opening."""
        try:
            song = recognise(self.catalogue, self._home, song, instead_of=instead_of)
            with self.catalogue.open(write=True) as tables:
                if song.path and (entry := tables.entry_at(song.path)) and entry.removed:
                    tables.change_entry(entry.id, removed=False)
        except WoodshedError as error:
            self._notices.hold("library", str(error))
        self._outdated.set()
        return song

    def rescan(self) -> None:
        if self._scan and self._recovered:
            self._scan.cancel()
        self._scan_due = True
        self._outdated.set()

    def add(self, paths: Sequence[Path]) -> None:
        work = partial(add_to_library, self.catalogue, self._home, paths)
        self._jobs.start(lambda _: work(), lambda _: self.rescan())

    def stop_watching(self, folder: Path) -> None:
        self.rescan()
        stop_watching(self.catalogue, folder)

    def remove(self, entry_ids: Sequence[int]) -> None:
        def hide(tables: Tables) -> None:
            for entry_id in entry_ids:
                tables.change_entry(entry_id, removed=True)

        self._change(hide)
        text = "Removed from the library. The files and takes are kept: add a song to get it back."
        self._notices.show("removed", Severity.INFO, text)

    def new_set_list(self, name: str, entry_ids: Sequence[int]) -> None:
        name = plain_title(name) or "Set list"
        self._change(lambda tables: tables.fill_set_list(tables.add_set_list(name), entry_ids))

    def rename_set_list(self, list_id: int, name: str) -> None:
        if name := plain_title(name):
            self._change(lambda tables: tables.rename_set_list(list_id, name))

    def fill_set_list(self, list_id: int, entry_ids: Sequence[int]) -> None:
        self._change(lambda tables: tables.fill_set_list(list_id, entry_ids))

    def delete_set_list(self, list_id: int) -> None:
        self._change(lambda tables: tables.delete_set_list(list_id))

    def tick(self, *, busy: bool, playing: bool, sources: object, settled: bool) -> None:
        """`sources` changes with what the library shows, which is on disk once all is `settled`."""
        resting = busy or (playing and not self._shown)
        if self._scan and not self._jobs.is_pending(self._scan):
            self._scan = None
            self._outdated.set()
        stale = self._scan_due or (self._shown and settled and sources != self._scanned_for)
        if (stale or not self._recovered) and self._listing and not (self._scan or resting):
            self._start_scan(sources)
        if self._scan:
            self._scan.set_paused(resting)
        if self._outdated.is_set() and not self._reading:
            self._read()
        self.in_view.find_covers()
        if busy or playing or not self._shown:
            self.in_view.stop_analysing()
        elif self._listing and not (self._scan or stale or self._jobs.pending(Queue.HEAVY)):
            self.in_view.analyse(self.catalogue, self._listing)
        scanning = round(self._scan.progress, 2) if self._scan else None
        if scanning is None and (stale or self._reading):
            scanning = 0.0
        view, covers = self.view, self.in_view.covers
        same = view.listing is self._listing and view.covers is covers
        if not same or view.scanning != scanning:
            self.view = LibraryView(self._listing, scanning, covers)

    def close(self) -> None:
        if self._stand_in:
            self._stand_in.cleanup()

    def _change(self, change: Callable[[Tables], None]) -> None:
        """The result is read at once, because the next change may start from it."""
        with self.catalogue.open(write=True) as tables:
            change(tables)
        self._listing = read_listing(self.catalogue)
        if self._reading:
            self._outdated.set()

    def _start_scan(self, sources: object) -> None:
        """Interrupted takes are looked for first, in a job of their own."""
        catalogue, recent = self.catalogue, self._preferences.settings.recent_songs
        index = partial(index_takes, catalogue, self._home.takes)
        if not self._recovered:
            self._scan = self._jobs.start(index, self._on_indexed, failed=self._not_indexed)
            return
        scan = Scan(catalogue, self._home, changed=self._outdated.set, report=self._notices.report)

        def work(progress: Progress) -> None:
            index(progress)
            scan.run(recent, progress)

        self._scan_due, self._scanned_for = False, sources
        self._scan = self._jobs.start(work, failed=self._failed)

    def _on_indexed(self, found: FoundTakes) -> None:
        self._recovered = True
        self._take_list.recover(found.recent, found.unfinished)

    def _not_indexed(self, error: Exception) -> None:
        self._recovered = True
        self._failed(error)

    def _read(self) -> None:
        def then(listing: Listing) -> None:
            self._reading = False
            if self._listing is before:
                self._listing = listing

        def failed(error: Exception) -> None:
            self._reading, self._listing = False, self._listing or Listing()
            self._failed(error)

        self._outdated.clear()
        self._reading, before, catalogue = True, self._listing, self.catalogue
        self._jobs.start(lambda _: read_listing(catalogue), then, failed=failed)

    def _failed(self, error: Exception) -> None:
        """Go on with a new file, or with one that lasts until Woodshed is closed."""
        if not isinstance(error, WoodshedError):
            self._notices.report(error)
            return
        if isinstance(error, DamagedCatalogue):
            with suppress(OSError):
                kept = self.catalogue.set_aside()
                text = (
                    f"Your library was damaged, and is kept as {kept}. Songs with takes come back "
                    "by themselves. Add your folders and set lists again."
                )
                self._notices.hold("library", text)
                self._recovered = False
                self.rescan()
                return
        if not self._stand_in:
            self._notices.hold("library", f"{error} Changes to it will not be remembered.")
            with suppress(OSError):
                self._stand_in = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
                self.catalogue = Catalogue(Path(self._stand_in.name) / self.catalogue.path.name)
                self._recovered = False
                self.rescan()
