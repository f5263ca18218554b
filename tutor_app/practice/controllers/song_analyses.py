"""Running a song's analysers in the background when it opens."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tutor_app.analysis.analyser import Analyser, Result
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.songs.song import Song
from tutor_app.practice.songs.song_analysis import SONG_ANALYSERS, analyse_song, tapped_beats


class SongAnalyses:
    """They run one at a time, and also during a take, whose click and trainer need them."""

    def __init__(self, cache_folder: Path, jobs: JobRunner, notices: Notices) -> None:
        self._cache_folder, self._jobs, self._notices = cache_folder, jobs, notices
        self._song: Song | None = None
        self._results: dict[Analyser[Any], Any] = {}
        self._failed: set[Analyser[Any]] = set()
        self._job: Job[Any] | None = None

    def finished(self, analyser: Analyser[Any]) -> bool:
        return analyser in self._results or self.failed(analyser)

    def failed(self, analyser: Analyser[Any]) -> bool:
        return analyser in self._failed

    def result(self, analyser: Analyser[Result]) -> Result | None:
        """Return None until it has finished, and if it failed."""
        return self._results.get(analyser)

    def run_again(self, analyser: Analyser[Any]) -> None:
        self._results.pop(analyser, None)
        self._failed.discard(analyser)

    def follow_taps(self, taps_s: Sequence[float], then: Callable[[BeatGrid | None], None]) -> None:
        if self._song:
            self._jobs.start(partial(tapped_beats, self._song, taps_s), then)

    def tick(self, song: Song | None, *, skip: Collection[Analyser[Any]] = ()) -> None:
        """Call it before reading results, which are then those of this song."""
        if song is not self._song:
            if self._job:
                self._job.cancel()
            self._song, self._results, self._failed, self._job = song, {}, set(), None
        due = (each for each in SONG_ANALYSERS if not (self.finished(each) or each in skip))
        if song and not self._job and (analyser := next(due, None)):
            self._start(analyser, song)

    def _start(self, analyser: Analyser[Any], song: Song) -> None:
        def then(result: object) -> None:
            if job is self._job:
                self._results[analyser], self._job = result, None

        def failed(error: Exception) -> None:
            if job is self._job:
                self._failed.add(analyser)
                self._job = None
                self._notices.report(error)

        work = partial(analyse_song, analyser, song, cache_folder=self._cache_folder)
        self._job = job = self._jobs.start(work, then, failed=failed)
