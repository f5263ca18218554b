"""The takes that are listed, and the commands that change one: clean, rename and delete."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from tutor_app.cancel.methods import DEFAULT_METHOD
from tutor_app.errors import WoodshedError
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.cleaning.take_job import clean_take
from tutor_app.practice.controllers.canceller_selection import cleaning_options
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.practice.songs.song import Song
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.takes.folder import load_take
from tutor_app.storage.takes.library import Library, newest_first
from tutor_app.storage.takes.take import Take


class TakeList:
    def __init__(
        self, library: Library, jobs: JobRunner, preferences: Preferences, notices: Notices
    ) -> None:
        self.library = library
        self.takes: tuple[Take, ...] = ()
        self.binned: list[Path] = []
        self._jobs, self._preferences, self._notices = jobs, preferences, notices
        self.song: Song | None = None
        self._known: dict[Path, Take] = {}
        self._new_names: dict[Path, str] = {}
        self._deferred: list[tuple[Path, Callable[[], None]]] = []
        """Changes that wait until no job is working on their take."""

    def recover(self) -> None:
        """List every take, and finish those that were interrupted."""
        self.update(*self.library.takes())
        for take in self.takes:
            if not take.finished and not take.read_only:
                self._clean(take, DEFAULT_METHOD, skip_if_busy=True)

    def show_song(self, song: Song | None) -> None:
        self.song = song
        self.update(*(self.library.takes(song.id) if song else ()))

    def relocate(self, song: Song, missing: Path | None) -> None:
        """Point takes to their song's new place."""
        for take in list(self._known.values()):
            path = take.song_path
            moved = path and take.song_id == song.id and not os.path.exists(path)  # noqa: PTH110
            if moved or (missing and path == missing):
                with suppress(WoodshedError):
                    self.update(self.library.change(take, song_path=song.view.path))

    def add(self, take: Take) -> None:
        """List a take that has just been recorded, and clean it."""
        if take.samples and take.folder.is_dir():
            self.update(take)
            self._clean(take, DEFAULT_METHOD)

    def finished(self, take: Take) -> Take:
        """Return a take as it is on disk now, if it can be replayed and exported."""
        if not (present := load_take(take.folder)).finished:
            raise WoodshedError(f"{take.name} has not been cleaned yet: wait, or clean it again.")
        return present

    def clean_again(self, take: Take, method: str) -> None:
        self._clean(take, method)

    def rename(self, take: Take, name: str) -> None:
        def write() -> None:
            self._new_names.pop(take.folder, None)
            try:
                self.library.change(take, name=name)
            finally:
                self.update(load_take(take.folder))

        if name := plain_title(name):
            self._new_names[take.folder] = name
            self._deferred.append((take.folder, write))
            self.update()

    def delete(self, take: Take) -> None:
        def move() -> None:
            if take.folder.exists():
                self.binned.append(self.library.delete(take))
                text = f"{take.name} was deleted."
                self._notices.show("deleted", Severity.INFO, text, Remedy.UNDO_DELETE)
            self._known.pop(take.folder, None)
            self.update()

        for job in self._jobs.working_on(take.folder):
            job.cancel()
        self._deferred.append((take.folder, move))

    def undo_delete(self) -> None:
        if self.binned:
            self._notices.dismiss("deleted")
            try:
                take = load_take(self.library.restore(self.binned[-1]))
            finally:
                if not self.binned[-1].exists():  # one that was in use can be asked for again
                    self.binned.pop()
            self.update(take)
            if not take.finished:
                self.clean_again(take, DEFAULT_METHOD)

    def tick(self) -> None:
        for change in [each for each in self._deferred if not self._jobs.working_on(each[0])]:
            self._deferred.remove(change)
            try:
                change[1]()
            except Exception as error:
                self._notices.report(error)

    def _clean(self, take: Take, method: str, *, skip_if_busy: bool = False) -> None:
        settings = self._preferences.settings
        # A take whose sound was found on a later channel was not recorded with the chosen pair.
        options = cleaning_options(settings) if take.channels[0] == 0 else settings.options
        work = partial(
            clean_take,
            take,
            method,
            options,
            report=self._notices.report,
            skip_if_busy=skip_if_busy,
        )
        self._jobs.start(
            work, self.update, title=f"Cleaning {take.name}", subject=take.folder, queue=Queue.HEAVY
        )

    def update(self, *takes: Take) -> None:
        """Put these takes in the list, in place of their earlier versions."""
        self._known |= {take.folder: take for take in takes}
        self.takes = newest_first(
            replace(take, name=self._new_names[folder]) if folder in self._new_names else take
            for folder, take in self._known.items()
            if self._is_listed(take)
        )

    def _is_listed(self, take: Take) -> bool:
        """A song whose tags have been edited has a new id, and is known by its path."""
        if not (song := self.song):
            return True
        return take.song_id == song.id or bool(take.song_path and take.song_path == song.view.path)
