"""Running the pitch tracker on the cleaned mic while the tuner shows."""

from tutor_app.practice.controllers.notices import Notices
from tutor_app.realtime.cleaning.cleaning_thread import CleaningThread
from tutor_app.realtime.cleaning.pitch_tracker import LivePitch, LivePitchTracker
from tutor_app.realtime.engine import Engine


class Tuner:
    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._cleaning: CleaningThread | None = None

    @property
    def pitch(self) -> LivePitch | None:
        """None while the cleaning gives way, since a needle that stands still would look right."""
        cleaning = self._cleaning
        tracker = cleaning.pitch_tracker if cleaning and not cleaning.giving_way else None
        return tracker.pitch if tracker else None

    def tick(self, engine: Engine | None) -> None:
        """Follow the pitch of this engine's mic, or of none."""
        if (engine and engine.cleaning) is not self._cleaning:
            self.close()
            if engine:
                self._cleaning = engine.cleaning
                engine.cleaning.pitch_tracker = LivePitchTracker(engine.rate)
        if self._cleaning and (tracker := self._cleaning.pitch_tracker) and tracker.fault:
            fault, tracker.fault = tracker.fault, None
            self._notices.report(fault)

    def close(self, timeout_s: float = 0) -> None:
        if self._cleaning and (tracker := self._cleaning.pitch_tracker):
            self._cleaning.pitch_tracker = None
            tracker.close(timeout_s)
        self._cleaning = None
