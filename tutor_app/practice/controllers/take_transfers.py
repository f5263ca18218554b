"""Importing and exporting takes, in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from tutor_app.cancel.methods import DEFAULT_METHOD
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.jobs.runner import JobRunner
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.snapshot import Severity
from tutor_app.practice.songs.song import Song
from tutor_app.practice.takes.export import export_take, original_song
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.practice.takes.importing import import_take
from tutor_app.storage.takes.take import Take


class TakeTransfers:
    def __init__(
        self,
        take_list: TakeList,
        as_mixed: Callable[[Song], Song],
        jobs: JobRunner,
        notices: Notices,
    ) -> None:
        self._as_mixed = as_mixed
        self._take_list, self._jobs, self._notices = take_list, jobs, notices

    def import_recording(self, path: Path) -> None:
        if not (song := self._take_list.song) or song.view.is_metronome:
            raise WoodshedError("Open the song that was playing, and then import the recording.")

        def then(imported: tuple[Take, tuple[str, ...]]) -> None:
            take, warnings = imported
            self._notices.warn("import", *warnings)
            self._take_list.update(take)
            self._take_list.clean_again(take, DEFAULT_METHOD)

        work = partial(import_take, self._take_list.library, self._as_mixed(song), path)
        self._jobs.start(work, then, title=f"Importing {path.name}")

    def export(self, take: Take, path: Path, options: ExportOptions) -> None:
        take, open_song = self._take_list.finished(take), self._take_list.song

        def work(progress: Progress) -> tuple[str, ...]:
            song = original_song(take, open_song) if options.content is Content.MIX else None
            song = self._as_mixed(song) if song else None
            return export_take(take, path, options, song=song, progress=progress)

        def then(warnings: tuple[str, ...]) -> None:
            severity = Severity.WARNING if warnings else Severity.INFO
            self._notices.show("export", severity, " ".join((f"Exported to {path}.", *warnings)))

        self._jobs.start(work, then, title=f"Exporting {take.name}", subject=take.folder)
