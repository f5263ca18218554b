"""Measuring the takes, and freeing disk space."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.song_library import SongLibrary
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.tutor.take_reports import TakeReports
from tutor_app.practice.library.space import Space, measure
from tutor_app.storage.takes.folder import load_take
from tutor_app.storage.takes.freeing import erase, shrink


class DiskSpace:
    """Each command gets the very takes that the user was shown, so that no later one is touched."""

    def __init__(
        self,
        library: SongLibrary,
        take_list: TakeList,
        playback: PlaybackControl,
        reports: TakeReports,
        jobs: JobRunner,
        notices: Notices,
    ) -> None:
        self._library, self._take_list, self._playback = library, take_list, playback
        self._reports, self._jobs, self._notices = reports, jobs, notices
        self.view: Space | None = None
        self._measuring: Job[Space] | None = None
        self._freeing: list[tuple[Job[None], Sequence[Path]]] = []

    def measure(self) -> None:
        def then(space: Space) -> None:
            if job is self._measuring and not self._freeing:
                self.view = space

        self.view = None
        work = partial(measure, self._library.catalogue, self._take_list.library.root)
        self._measuring = job = self._jobs.start(work, then)

    def shrink(self, folders: Sequence[Path]) -> None:
        self._free("Shrinking takes", folders, shrink)

    def clear_away(self, folders: Sequence[Path]) -> None:
        def to_bin(folder: Path) -> None:
            if not (take := load_take(folder)).starred:
                self._take_list.library.delete(take)

        self._reports.cleared_away.update(folders)
        self._free("Moving takes to the bin", folders, to_bin)

    def empty_bin(self, folders: Sequence[Path]) -> None:
        self._take_list.binned = [one for one in self._take_list.binned if one not in folders]
        self._notices.dismiss("deleted")
        self._free("Emptying the bin", folders, partial(erase, self._take_list.library.root))

    def tick(self) -> None:
        """A job that was cancelled has changed some takes too."""
        for job, folders in [one for one in self._freeing if not self._jobs.is_pending(one[0])]:
            self._freeing.remove((job, folders))
            self._take_list.reload(folders)
            self._library.rescan()
            self.measure()

    def _free(self, title: str, folders: Sequence[Path], change: Callable[[Path], None]) -> None:
        def work(progress: Progress) -> None:
            errors = []
            for index, folder in enumerate(folders):
                progress(index / len(folders))
                try:
                    change(folder)
                except WoodshedError as error:
                    errors.append(error)
            if errors:
                left = f"{len(errors)} of {len(folders)} takes were left as they are."
                raise WoodshedError(f"{left} {errors[0]}")

        if self._playback.replay and self._playback.replay.take.folder in folders:
            self._playback.leave_replay()
        self.view = None
        self._freeing.append((self._jobs.start(work, title=title, queue=Queue.HEAVY), folders))
