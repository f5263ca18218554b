"""Marking the target's notes while they are played, by the pipeline that judges a take."""

from collections import deque
from functools import partial

from tutor_app.jobs.runner import JobRunner
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.feedback.live_notes import heard_in
from tutor_app.practice.feedback.part_page import Heard
from tutor_app.realtime.cleaning.excerpt_collector import ExcerptCollector
from tutor_app.realtime.cleaning.pass_collector import PlayedPass
from tutor_app.realtime.engine import Engine

_GIVE_WAY_S = 5.0
"""After the cleaning was last behind. The marks must not be what keeps it so."""
_CLEARED_AHEAD_S = 1.5
"""The marks of the pass before stay until the playhead is this near."""


class LiveMarks:
    """On a busy computer notes stay unmarked. They are never blamed for it."""

    def __init__(self, jobs: JobRunner) -> None:
        self.heard: tuple[Heard, ...] = ()
        self.busy = False
        self._jobs = jobs
        self._marks: dict[tuple[float, int], tuple[int, Heard]] = {}
        """By each note's time and pitch: the run in which it was heard, and how."""
        self._reference: JudgingReference | None = None
        self._playing, self._recording, self._run, self._request = False, False, -1, 0
        self._waiting: deque[tuple[PlayedPass, bool]] = deque(maxlen=3)
        self._first_sample: int | None = None

    def tick(
        self,
        engine: Engine | None,
        reference: JudgingReference | None,
        song_s: float | None,
        *,
        recording: bool,
    ) -> None:
        """`reference` is None while no marks are wanted, and `song_s` while nothing is played."""
        playing = song_s is not None
        starts = (playing and not self._playing) or (recording and not self._recording)
        if starts or reference is not self._reference:
            self._marks, self._reference, self._request = {}, reference, self._request + 1
            self._waiting.clear()
            self._publish()
        self._playing, self._recording = playing, recording
        if not engine:
            return
        if not (reference and reference.target):
            engine.cleaning.excerpt_collector = None
            return
        if not (collector := engine.cleaning.excerpt_collector):
            collector = engine.cleaning.excerpt_collector = ExcerptCollector(engine.rate)
            self._first_sample = None
            self._waiting.clear()
        while collector.passes:
            excerpt = collector.passes.popleft()
            self._waiting.append((excerpt, excerpt.cue.run != self._run))
            self._run = excerpt.cue.run
        if song_s is not None:
            self._clear_ahead(song_s, collector.run)
        if engine.cleaning.since_behind_s < _GIVE_WAY_S:
            self._waiting.clear()
        if self._waiting and not self.busy:
            self._judge(*self._waiting.popleft(), reference)

    def _judge(self, excerpt: PlayedPass, first: bool, reference: JudgingReference) -> None:
        self.busy, recording = True, self._recording
        if self._first_sample is None:
            self._first_sample = excerpt.start
        learned_s = (excerpt.start - self._first_sample) / excerpt.rate
        self._jobs.start(
            lambda _: heard_in(
                excerpt, reference, first=first, recording=recording, learned_s=learned_s
            ),
            partial(self._judged, self._request, excerpt.cue.run),
            failed=self._failed,
        )

    def _judged(self, request: int, run: int, heard: list[Heard]) -> None:
        """A later excerpt has more context, but it may also cut into a note that was right."""
        self.busy = False
        for one in heard if request == self._request else ():
            key = round(one.song_s, 3), one.number
            before = self._marks.get(key)
            if not (before and before[0] == run and before[1].outcome == "right"):
                self._marks[key] = run, one
        self._publish()

    def _failed(self, error: Exception) -> None:
        self.busy = False
        raise error

    def _clear_ahead(self, song_s: float, run: int | None) -> None:
        due = [
            key
            for key, (of, one) in self._marks.items()
            if run not in (of, None) and -0.5 < one.song_s - song_s < _CLEARED_AHEAD_S
        ]
        for key in due:
            del self._marks[key]
        if due:
            self._publish()

    def _publish(self) -> None:
        self.heard = tuple(one for _, one in self._marks.values())
