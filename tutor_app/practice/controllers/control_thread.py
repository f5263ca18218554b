"""The control thread, on which all of a session's state changes."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from tutor_app.jobs.job import Job

TICK_S = 0.015
"""Half a frame of the window, so that the playhead moves evenly."""
IDLE_TICK_S = 0.06
"""Often enough for the level meter. A command does not wait for a tick."""


class ControlThread:
    """Runs commands in order, and `tick` after each and whenever there are none."""

    def __init__(self, report: Callable[[Exception], None]) -> None:
        self._report = report
        self._commands: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._ended = threading.Event()
        self._last_fault = ""

    def start(
        self, tick: Callable[[], None], publish: Callable[[], None], idle: Callable[[], bool]
    ) -> None:
        Job(lambda _: self._run(tick, publish, idle), title="control").start()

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

    def _run(
        self, tick: Callable[[], None], publish: Callable[[], None], idle: Callable[[], bool]
    ) -> None:
        while True:
            try:
                with suppress(queue.Empty):
                    self._commands.get(timeout=IDLE_TICK_S if idle() else TICK_S)()
            except Exception as error:
                self._report(error)
            if self._ended.is_set():
                return
            for step in (tick, publish):
                try:
                    step()
                except Exception as error:
                    # The same fault on every tick would fill the log.
                    if self._last_fault != repr(error):
                        self._last_fault = repr(error)
                        self._report(error)
