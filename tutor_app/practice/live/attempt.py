"""Calling a sound driver, which may never answer."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class Attempt(Generic[Result]):
    """Runs `call` on a thread of its own. If it is abandoned, `undo` is given its result."""

    def __init__(self, call: Callable[[], Result], undo: Callable[[Result], None]) -> None:
        self.done = False
        self._call, self._undo = call, undo
        self._results: list[Result] = []
        self._error: Exception | None = None
        self._abandoned = False
        self._lock = threading.Lock()
        self._started_at = time.monotonic()
        self._thread = threading.Thread(target=self._run, name="opening", daemon=True)
        self._thread.start()

    @property
    def waited_s(self) -> float:
        return time.monotonic() - self._started_at

    def wait(self, timeout_s: float) -> None:
        self._thread.join(timeout_s)

    def result(self) -> Result:
        if self._error:
            raise self._error
        return self._results[0]

    def abandon(self) -> None:
        with self._lock:
            self._abandoned = True
            results, self._results = self._results, []
        for result in results:
            self._undo(result)

    def _run(self) -> None:
        try:
            result = self._call()
            with self._lock:
                self._results.append(result)
        except Exception as error:
            self._error = error
        if self._abandoned:
            self.abandon()
        self.done = True
