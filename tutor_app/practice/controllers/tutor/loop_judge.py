"""Judging each pass of a loop as it is played, and crediting the speed trainer with clean ones."""

from functools import partial

from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.judging.results import Summary
from tutor_app.judging.wording import pass_verdict
from tutor_app.music.passes import WHOLE_PASS_SHARE
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.feedback.loop_passes import examine
from tutor_app.practice.feedback.reports import JUDGED_METHODS
from tutor_app.realtime.cleaning.pass_collector import PassCollector, PlayedPass
from tutor_app.realtime.engine import Engine

WAITING, NEEDS_ROOM_MODEL = "Waiting for a clean pass", "Passes are judged only with the room model"
NOT_JUDGED = "Last pass: not judged, Woodshed lost a part of it"
_MOST_WAITING = 2
"""Jobs ahead of a pass. With more, its verdict would come too late to mean anything."""


class LoopJudge:
    def __init__(self, practice: PracticeSettings, jobs: JobRunner) -> None:
        self.verdict = ""
        self._practice, self._jobs = practice, jobs
        self._interruptions = 0

    def tick(
        self, engine: Engine | None, method: str, reference: JudgingReference | None, *, on: bool
    ) -> None:
        loop = self._practice.state.active_loop
        if not (engine and on and loop and method in JUDGED_METHODS):
            self.verdict = NEEDS_ROOM_MODEL if engine and on and loop else ""
            if engine:
                engine.cleaning.pass_collector = None
            return
        if not (collector := engine.cleaning.pass_collector):
            collector = engine.cleaning.pass_collector = PassCollector(engine.rate)
            self.verdict, self._interruptions = WAITING, 0
        if collector.interruptions != self._interruptions:
            self.verdict, self._interruptions = NOT_JUDGED, collector.interruptions
        while collector.passes:
            one = collector.passes.popleft()
            if reference and one.song_duration_s >= WHOLE_PASS_SHARE * (loop.stop_s - loop.start_s):
                self._judge(one, reference)

    def _judge(self, one: PlayedPass, reference: JudgingReference) -> None:
        if self._jobs.pending(Queue.ORDERED) > _MOST_WAITING:
            self.verdict = NOT_JUDGED
            return
        then = partial(self._judged, one.cue.speed)
        self._jobs.start(lambda _: examine(one, reference), then, queue=Queue.ORDERED)

    def _judged(self, speed: float, summary: Summary) -> None:
        if self.verdict:
            self.verdict = f"Last pass: {pass_verdict(summary)}"
            if summary.clean:
                self._practice.credit_pass(speed)
