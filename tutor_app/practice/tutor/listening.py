"""The tutor's two ears on the live sound: the tuner's, and the speed trainer's."""

from functools import partial
from typing import TYPE_CHECKING

from tutor_app.practice.live.engine import Engine
from tutor_app.practice.studio.drill import Drill
from tutor_app.practice.studio.notices import Notices
from tutor_app.practice.tutor.ear import Ear
from tutor_app.practice.tutor.errands import Errands
from tutor_app.practice.tutor.examiner import Examiner, examine, verdict
from tutor_app.practice.tutor.lesson import JUDGED_METHODS, LivePitch, Standard

if TYPE_CHECKING:
    from tutor_app.feedback.judging.results import Summary

WAITING, NEEDS_ROOM_MODEL = "Waiting for a clean pass", "Passes are judged only with the room model"


class Listening:
    def __init__(self, drill: Drill, errands: Errands, notices: Notices) -> None:
        self.verdict = ""
        self._drill, self._errands, self._notices = drill, errands, notices
        self._ear: Ear | None = None
        self._ear_on: Engine | None = None

    @property
    def pitch(self) -> LivePitch | None:
        return self._ear.pitch if self._ear else None

    def tune(self, engine: Engine | None) -> None:
        """Follow the pitch of this engine's mic, or of none."""
        if engine is not self._ear_on:
            self.close()
            if engine:
                self._ear_on, self._ear = engine, Ear(engine.rate)
                engine.ear = self._ear
        if self._ear and (fault := self._ear.fault):
            self._ear.fault = None
            self._notices.report(fault)

    def examine(self, engine: Engine | None, method: str, standard: Standard | None) -> None:
        """Credit the trainer with each clean pass. With no `engine`, it is not waiting for any."""
        loop = self._drill.state.active_loop
        if not (engine and loop and method in JUDGED_METHODS):
            self.verdict = NEEDS_ROOM_MODEL if engine and loop else ""
            return
        with engine.lock:
            engine.examiner = engine.examiner or Examiner(engine.rate)
            passes = list(engine.examiner.collect(loop))
        if self.verdict in ("", NEEDS_ROOM_MODEL):
            self.verdict = WAITING
        if not standard:
            return
        for one in passes:
            self._errands.run(partial(examine, one, standard), partial(self._judged, one.cue.speed))

    def close(self, timeout_s: float = 0) -> None:
        if self._ear_on and self._ear:
            self._ear_on.ear = None
            self._ear.close(timeout_s)
        self._ear = self._ear_on = None

    def _judged(self, speed: float, summary: "Summary") -> None:
        if self.verdict:
            self.verdict = f"Last pass: {verdict(summary)}"
            if summary.clean:
                self._drill.credit_pass(speed)
