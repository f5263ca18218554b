"""Giving the demo tune its sections, a target part and some takes."""

from functools import partial

from tutor_app.demo import tune as demo_tune
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.song_state import Marker
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.tutor.practice_log import PracticeLog
from tutor_app.practice.controllers.tutor.target_selection import TargetSelection
from tutor_app.practice.feedback.demo_lesson import demo_part, record_demo_takes
from tutor_app.practice.songs.song import DEMO_ID, Song
from tutor_app.storage.takes.take import Take


class DemoLesson:
    def __init__(
        self,
        practice: PracticeSettings,
        take_list: TakeList,
        targets: TargetSelection,
        practice_log: PracticeLog,
        jobs: JobRunner,
    ) -> None:
        self._practice, self._take_list, self._targets = practice, take_list, targets
        self._practice_log, self._jobs = practice_log, jobs
        self._requested = False
        self._song: Song | None = None

    def request(self) -> None:
        """It starts once the demo tune is open, unless that has takes already."""
        self._requested = True

    def tick(self, song: Song | None) -> None:
        self._song = song
        if self._requested and song and song.id == DEMO_ID:
            self._requested = False
            if not self._take_list.takes:
                self._start(song)

    def _start(self, song: Song) -> None:
        if not self._practice.state.markers:
            markers = tuple(
                Marker(span_s[0], name) for name, span_s in demo_tune.sections().items()
            )
            self._practice.adjust({"markers": markers})
        self._jobs.start(
            partial(record_demo_takes, self._take_list.library, song),
            partial(self._add, song),
            title="Recording the demo player",
        )

    def _add(self, song: Song, takes: list[Take]) -> None:
        for take in takes:
            self._take_list.add(take)
            for passage in take.passages:
                for second in range((passage.samples or 0) // take.rate):
                    self._practice_log.add(song.id, passage.song_s + second * passage.speed, 1.0)
        if song is self._song and not self._targets.part:
            self._targets.use(demo_part())
