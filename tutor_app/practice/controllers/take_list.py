"""The takes that are listed, and everything that can be done to one."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from tutor_app.audio.files import open_audio
from tutor_app.cancel.methods import DEFAULT_METHOD, ROOM_METHODS
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.errors import Cancelled, WoodshedError
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.cleaning import kernels
from tutor_app.practice.controllers.canceller_selection import STAND_IN, cleaning_options
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.practice.songs.song import Song
from tutor_app.practice.takes.export import export_take, original_song
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.practice.takes.finishing import finish_take, import_take
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.takes.folder import TakeBusy, load_take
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
        self._song: Song | None = None
        self._known: dict[Path, Take] = {}
        self._new_names: dict[Path, str] = {}
        self._waiting: list[tuple[Path, Callable[[], None]]] = []
        """Changes to takes that a job is still working on."""

    def recover(self) -> None:
        """List every take, and finish those that were interrupted."""
        self._note(*self.library.takes())
        for take in self.takes:
            if not take.finished and not take.read_only:
                self._finish(take, DEFAULT_METHOD, self._preferences.settings.options, quietly=True)

    def show_song(self, song: Song | None) -> None:
        self._song = song
        self._note(*(self.library.takes(song.id) if song else ()))

    def relocate(self, song: Song, missing: Path | None) -> None:
        """Point takes to their song's new place."""
        for take in list(self._known.values()):
            path = take.song_path
            moved = path and take.song_id == song.id and not os.path.exists(path)  # noqa: PTH110
            if moved or (missing and path == missing):
                with suppress(WoodshedError):
                    self._note(self.library.change(take, song_path=song.view.path))

    def add(self, take: Take) -> None:
        """List a take that has just been recorded, and clean it."""
        if take.samples and take.folder.is_dir():
            self._note(take)
            self._finish(take, DEFAULT_METHOD, cleaning_options(self._preferences.settings))

    def finished(self, take: Take) -> Take:
        """Return a take as it is on disk now, if it can be replayed and exported."""
        if not (present := load_take(take.folder)).finished:
            raise WoodshedError(f"{take.name} has not been cleaned yet: wait, or clean it again.")
        return present

    def clean_again(self, take: Take, method: str) -> None:
        self._finish(take, method, self._preferences.settings.options)

    def rename(self, take: Take, name: str) -> None:
        def write() -> None:
            self._new_names.pop(take.folder, None)
            try:
                self.library.change(take, name=name)
            finally:
                self._note(load_take(take.folder))

        if name := plain_title(name):
            self._new_names[take.folder] = name
            self._waiting.append((take.folder, write))
            self._note()

    def delete(self, take: Take) -> None:
        def move() -> None:
            if take.folder.exists():
                self.binned.append(self.library.delete(take))
                text = f"{take.name} was deleted."
                self._notices.show("deleted", Severity.INFO, text, Remedy.UNDO_DELETE)
            self._known.pop(take.folder, None)
            self._note()

        for job in self._jobs.working_on(take.folder):
            job.cancel()
        self._waiting.append((take.folder, move))

    def undo_delete(self) -> None:
        if self.binned:
            self._notices.dismiss("deleted")
            try:
                take = load_take(self.library.restore(self.binned[-1]))
            finally:
                if not self.binned[-1].exists():  # one that was in use can be asked for again
                    self.binned.pop()
            self._note(take)
            if not take.finished:
                self.clean_again(take, DEFAULT_METHOD)

    def import_recording(self, path: Path) -> None:
        if not (song := self._song) or song.view.is_metronome:
            raise WoodshedError("Open the song that was playing, and then import the recording.")

        def work(progress: Progress) -> Take:
            recording = open_audio(path, progress=stage(progress, 0, 0.5))
            take = self.library.new_take(song, recording.rate)
            take = replace(take, name=plain_title(path.stem) or take.name)
            try:
                import_take(take, recording, song, stage(progress, 0.5, 1))
            except BaseException:
                shutil.rmtree(take.folder, ignore_errors=True)  # it holds only unfinished copies
                raise
            self._notices.warn("import", *recording.warnings)
            return load_take(take.folder)

        def then(take: Take) -> None:
            self._note(take)
            self.clean_again(take, DEFAULT_METHOD)

        self._jobs.start(work, then, title=f"Importing {path.name}")

    def export(self, take: Take, path: Path, options: ExportOptions) -> None:
        take, open_song = self.finished(take), self._song

        def work(progress: Progress) -> tuple[str, ...]:
            song = original_song(take, open_song) if options.content is Content.MIX else None
            return export_take(take, path, options, song=song, progress=progress)

        def then(warnings: tuple[str, ...]) -> None:
            severity = Severity.WARNING if warnings else Severity.INFO
            self._notices.show("export", severity, " ".join((f"Exported to {path}.", *warnings)))

        self._jobs.start(work, then, title=f"Exporting {take.name}", subject=take.folder)

    def tick(self) -> None:
        for change in [each for each in self._waiting if not self._jobs.working_on(each[0])]:
            self._waiting.remove(change)
            try:
                change[1]()
            except Exception as error:
                self._notices.report(error)

    def _finish(self, take: Take, method: str, options: Options, *, quietly: bool = False) -> None:
        def work(progress: Progress) -> Take:
            while method in ROOM_METHODS and not kernels.ready():
                progress(0)
                time.sleep(0.1)
            finish = partial(finish_take, take.folder, options=options, progress=progress)
            try:
                return finish(method=method)
            except TakeBusy:
                if quietly:  # another copy of Woodshed has it
                    return take
                raise
            except (WoodshedError, Cancelled):
                raise
            except Exception as error:
                if take.finished or method == STAND_IN:
                    raise
                # A bug in the room model must not leave a take that cannot be heard.
                self._notices.report(error)
                return finish(method=STAND_IN)

        self._jobs.start(
            work, self._note, title=f"Cleaning {take.name}", subject=take.folder, queue=Queue.HEAVY
        )

    def _note(self, *takes: Take) -> None:
        self._known |= {take.folder: take for take in takes}
        self.takes = newest_first(
            replace(take, name=self._new_names[folder]) if folder in self._new_names else take
            for folder, take in self._known.items()
            if self._is_listed(take)
        )

    def _is_listed(self, take: Take) -> bool:
        """A song whose tags have been edited has a new id, and is known by its path."""
        if not (song := self._song):
            return True
        return take.song_id == song.id or bool(take.song_path and take.song_path == song.view.path)
