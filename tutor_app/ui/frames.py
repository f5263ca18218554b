"""When the window draws a frame, and how much of it."""

import time
from collections.abc import Callable
from dataclasses import fields
from operator import attrgetter

from PySide6.QtCore import QEvent, QObject, Qt, QTimer

from tutor_app.practice.feedback.views import TutorView
from tutor_app.practice.snapshot import Snapshot

FRAME_MS = 33
IDLE_FRAME_MS = 100
"""Longer saves power, and delays the meter, banners and Python's signal handlers."""
IDLE_AFTER_S = 0.5
"""Long enough for the session to answer a command, and to bridge the gaps between its updates."""

MOVING = ("position_s", "recorded_s", "level_db", "clipping", "status", "tutor.pitch")
"""The fields of a snapshot that change with nearly every frame."""
_FIELDS = [
    *(field.name for field in fields(Snapshot) if field.name != "tutor"),
    *(f"tutor.{field.name}" for field in fields(TutorView)),
]
_steady_fields = attrgetter(*(name for name in _FIELDS if name not in MOVING))
_INPUT = frozenset(
    {
        QEvent.Type.KeyPress,
        QEvent.Type.MouseButtonPress,
        QEvent.Type.MouseButtonRelease,
        QEvent.Type.Wheel,
        QEvent.Type.Drop,
    }
)


def steady_part(snapshot: Snapshot) -> tuple[object, ...]:
    """Return all that the labels and controls show. While it is equal, they are left alone."""
    return _steady_fields(snapshot), int(snapshot.position_s), int(snapshot.recorded_s)


class FrameTimer(QObject):
    """Calls `draw` for each frame, and less often once that has returned False for a while.

    It never stops while the window is open. As a window's event filter, it wakes on any input.
    """

    def __init__(self, parent: QObject, draw: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._draw = draw
        self._moved_s = time.monotonic()
        self.interval_ms = FRAME_MS
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.tick)
        self._timer.start(FRAME_MS)

    def wake(self) -> None:
        self._moved_s = time.monotonic()
        self._set_interval(FRAME_MS)

    def stop(self) -> None:
        self._timer.stop()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT:
            self.wake()
        return False

    def tick(self) -> None:
        if self._draw():
            self.wake()
        elif time.monotonic() - self._moved_s > IDLE_AFTER_S:
            self._set_interval(IDLE_FRAME_MS)

    def _set_interval(self, interval_ms: int) -> None:
        if interval_ms != self.interval_ms:
            self.interval_ms = interval_ms
            self._timer.setInterval(interval_ms)
