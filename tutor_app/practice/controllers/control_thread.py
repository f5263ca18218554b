"""The control thread, on which all of a session's state changes."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from tutor_app.jobs.job import Job

TICK_S = 0.06
"""Often enough for banners and the level meter. A command does not wait for a tick."""
QUICK_S = 0.02
"""Under a frame of the window, so that the playhead moves evenly."""


class Controlled(Protocol):
    @property
    def moving(self) -> bool:
        """Whether something changes with every frame of the window."""

    @property
    def expecting(self) -> bool:
        """Whether a result that the user is waiting for may come at any moment."""

    def tick(self) -> None:
        """Bring everything up to date."""

    def follow_playhead(self) -> None:
        """Bring only the position up to date, which costs far less."""


class ControlThread:
    """Runs commands in order, and ticks after each and whenever there are none."""

    def __init__(self, report: Callable[[Exception], None]) -> None:
        self._report = report
        self._commands: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._ended = threading.Event()
        self._last_fault = ""

    def start(self, controlled: Controlled, publish: Callable[[], None]) -> None:
        Job(lambda _: self._run(controlled, publish), title="control").start()

    def post(self, command: Callable[..., object], *arguments: Any) -> None:
        self._commands.put(partial(command, *arguments))

    def drain(self, timeout_s: float) -> bool:
        """Wait until the commands so far have been run and published."""
        reached = threading.Event()
        self.post(reached.set)
        return self._ended.is_set() or reached.wait(timeout_s)

    def end(self, last: Callable[[], None], timeout_s: float) -> None:
        """Run the commands so far and then `last`, with no tick after it."""

        def finish() -> None:
            try:
                last()
            finally:
                self._ended.set()

        self.post(finish)
        self._ended.wait(timeout_s)

    def _run(self, controlled: Controlled, publish: Callable[[], None]) -> None:
        tick_at_s = 0.0
        while True:
            try:
                quick = controlled.moving or controlled.expecting
                with suppress(queue.Empty):
                    command = self._commands.get(timeout=QUICK_S if quick else TICK_S)
                    tick_at_s = 0.0
                    command()
            except Exception as error:
                self._report(error)
            if self._ended.is_set():
                return
            update = controlled.follow_playhead
            if time.monotonic() >= tick_at_s or controlled.expecting:
                update, tick_at_s = controlled.tick, time.monotonic() + TICK_S
            for step in (update, publish):
                try:
                    step()
                except Exception as error:
                    # The same fault on every tick would fill the log.
                    if self._last_fault != repr(error):
                        self._last_fault = repr(error)
                        self._report(error)
