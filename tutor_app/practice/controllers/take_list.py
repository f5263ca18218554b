"""The takes that are listed, and the commands that change one: clean, rename, star, delete."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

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
from tutor_app.storage.takes.library import Library, listed_take, newest_first
from tutor_app.storage.takes.take import Take

OTHER_SOUND = "It was played to an earlier version of this song's file, so it is not judged."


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
        self._song_ids: tuple[str, ...] = ()
        self._unwritten: dict[Path, dict[str, Any]] = {}
        self._deferred: list[tuple[Path, Callable[[], None]]] = []
        """Changes that wait until no job is working on their take."""

    def recover(self, recent: Sequence[Take], unfinished: Sequence[Take]) -> None:
        """Note the latest takes of all, and finish those that were interrupted."""
        earlier = [take for take in (*recent, *unfinished) if take.folder not in self.library.made]
        self.update(*(take for take in earlier if take.folder not in self._known))
        for take in (take for take in unfinished if take.folder not in self.library.made):
            if not (self._known[take.folder].finished or self._jobs.working_on(take.folder)):
                self._clean(take, DEFAULT_METHOD, skip_if_busy=True)

    def show_song(self, song: Song | None) -> None:
        self.song = song
        self.show_takes_of(*((song.id, *song.earlier_ids) if song else ()))

    def show_takes_of(self, *song_ids: str) -> None:
        """With no song, list all the takes that have been seen."""
        self._song_ids = song_ids
        self.update(*(take for song_id in song_ids for take in self.library.takes(song_id)))

    def reload(self, folders: Iterable[Path]) -> None:
        """Follow takes that were shrunk or moved to the bin."""
        known = [folder for folder in folders if self._known.pop(folder, None)]
        self.update(*filter(None, map(listed_take, known)))

    def relocate(self, song: Song, missing: Path | None) -> None:
        """Point takes to their song's new place."""
        for take in list(self._known.values()):
            path = take.song_path
            moved = path and take.song_id == song.id and not os.path.exists(path)  # noqa: PTH110
            if moved or (missing and path == missing):
                with suppress(WoodshedError):
                    self.update(self.library.change(take, song_path=song.view.path))

    def add(self, take: Take, speaker_file: Path | None = None) -> None:
        """List a take that has just been recorded, and clean it."""
        if take.samples and take.folder.is_dir():
            self.update(take)
            self._clean(take, DEFAULT_METHOD, speaker_file=speaker_file)

    def finished(self, take: Take) -> Take:
        """Return a take as it is on disk now, if it can be replayed and exported."""
        if not (present := load_take(take.folder)).finished:
            self.restore(present)
            raise WoodshedError(f"{take.name} has not been cleaned yet: wait, or clean it again.")
        return present

    def restore(self, take: Take) -> None:
        """Clean a take that was shrunk, as it was cleaned before."""
        if take.shrunk and not self._jobs.working_on(take.folder):
            self._clean(take, take.method or DEFAULT_METHOD)

    def clean_again(self, take: Take, method: str) -> None:
        self._clean(take, method)

    def rename(self, take: Take, name: str) -> None:
        if name := plain_title(name):
            self._change(take, name=name)

    def star(self, take: Take, starred: bool) -> None:
        self._change(take, starred=starred)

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

    def _change(self, take: Take, **changes: Any) -> None:
        """Show a change at once, and write it when the take is free."""

        def write() -> None:
            try:
                if unwritten := self._unwritten.pop(take.folder, None):
                    self.library.change(take, **unwritten)
            finally:
                self.update(load_take(take.folder))

        self._unwritten[take.folder] = self._unwritten.get(take.folder, {}) | changes
        self._deferred.append((take.folder, write))
        self.update()

    def _clean(
        self,
        take: Take,
        method: str,
        *,
        skip_if_busy: bool = False,
        speaker_file: Path | None = None,
    ) -> None:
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
            speaker_file=speaker_file,
        )
        self._jobs.start(
            work, self.update, title=f"Cleaning {take.name}", subject=take.folder, queue=Queue.HEAVY
        )

    def update(self, *takes: Take) -> None:
        """Put these takes in the list, in place of their earlier versions."""
        self._known |= {take.folder: self._with_warning(take) for take in takes}
        self.takes = newest_first(
            replace(take, **self._unwritten[folder]) if folder in self._unwritten else take
            for folder, take in self._known.items()
            if not self._song_ids or take.song_id in self._song_ids
        )

    def _with_warning(self, take: Take) -> Take:
        replaced = self.song and take.song_id in self.song.replaced_ids
        due = replaced and OTHER_SOUND not in take.warnings
        return replace(take, warnings=(*take.warnings, OTHER_SOUND)) if due else take
