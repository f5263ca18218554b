"""The tutor's two ears on the live sound: the tuner's, and the speed trainer's."""

from functools import partial
from typing import TYPE_CHECKING

from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.feedback.loop_passes import PassCollector, PlayedPass, examine, verdict
from tutor_app.practice.feedback.reports import JUDGED_METHODS
from tutor_app.practice.feedback.views import LivePitch
from tutor_app.realtime.cleaning.pitch_tracker import LivePitchTracker
from tutor_app.realtime.engine import Engine

if TYPE_CHECKING:
    from tutor_app.judging.results import Summary

WAITING, NEEDS_ROOM_MODEL = "Waiting for a clean pass", "Passes are judged only with the room model"


class Listening:
    def __init__(self, practice: PracticeSettings, jobs: JobRunner, notices: Notices) -> None:
        self.verdict = ""
        self._practice, self._jobs, self._notices = practice, jobs, notices
        self._ear: LivePitchTracker | None = None
        self._ear_on: Engine | None = None

    @property
    def pitch(self) -> LivePitch | None:
        return self._ear.pitch if self._ear else None

    def tune(self, engine: Engine | None) -> None:
        """Follow the pitch of this engine's mic, or of none."""
        if engine is not self._ear_on:
            self.close()
            if engine:
                self._ear_on, self._ear = engine, LivePitchTracker(engine.rate)
                engine.ear = self._ear
        if self._ear and (fault := self._ear.fault):
            self._ear.fault = None
            self._notices.report(fault)

    def examine(
        self, engine: Engine | None, method: str, reference: JudgingReference | None
    ) -> None:
        """Credit the trainer with each clean pass. With no `engine`, it is not waiting for any."""
        loop = self._practice.state.active_loop
        if not (engine and loop and method in JUDGED_METHODS):
            self.verdict = NEEDS_ROOM_MODEL if engine and loop else ""
            return
        with engine.lock:
            engine.examiner = engine.examiner or PassCollector(engine.rate)
            passes = list(engine.examiner.collect(loop))
        if self.verdict in ("", NEEDS_ROOM_MODEL):
            self.verdict = WAITING
        if not reference:
            return
        for one in passes:
            self._examine(one, reference)

    def _examine(self, one: PlayedPass, reference: JudgingReference) -> None:
        self._jobs.start(
            lambda _: examine(one, reference),
            partial(self._judged, one.cue.speed),
            queue=Queue.ORDERED,
        )

    def close(self, timeout_s: float = 0) -> None:
        if self._ear_on and self._ear:
            self._ear_on.ear = None
            self._ear.close(timeout_s)
        self._ear = self._ear_on = None

    def _judged(self, speed: float, summary: "Summary") -> None:
        if self.verdict:
            self.verdict = f"Last pass: {verdict(summary)}"
            if summary.clean:
                self._practice.credit_pass(speed)
