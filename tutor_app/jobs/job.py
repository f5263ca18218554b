"""One piece of work on a thread of its own, with progress, cancelling and errors."""

import threading
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Generic, TypeVar

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import Cancelled

Result = TypeVar("Result")
_ids = count(1)


class Job(Generic[Result]):
    """`work` is given a function for its progress, which is where it is paused or cancelled.

    Any thread may use a job. Its thread never keeps the process alive, because a call into a
    broken sound driver may never return.
    """

    def __init__(
        self,
        work: Callable[[Progress], Result],
        *,
        title: str = "",
        subject: Path | None = None,
        discard: Callable[[Result], object] | None = None,
    ) -> None:
        """`subject` is the file or folder that it works on.

        `discard` is given the result of a cancelled job that finished anyway, to release it.
        """
        self.id, self.title, self.subject = next(_ids), title, subject
        self.progress = 0.0
        self.cancelled = False
        self._work, self._discard = work, discard
        self._results: list[Result] = []
        self._error: Exception | None = None
        self._started_at: float | None = None
        self._lock = threading.Lock()
        self._unpaused, self._done = threading.Event(), threading.Event()
        self._unpaused.set()

    @property
    def started(self) -> bool:
        return self._started_at is not None

    @property
    def done(self) -> bool:
        return self._done.is_set()

    @property
    def elapsed_s(self) -> float:
        return 0.0 if self._started_at is None else time.monotonic() - self._started_at

    def start(self) -> "Job[Result]":
        self._started_at = time.monotonic()
        threading.Thread(target=self._run, name=self.title or "job", daemon=True).start()
        return self

    def set_paused(self, paused: bool) -> None:
        with self._lock:
            if paused and not self.cancelled:
                self._unpaused.clear()
            else:
                self._unpaused.set()

    def cancel(self) -> None:
        with self._lock:
            self.cancelled = True
            self._unpaused.set()
            results = self._results
            if self._discard:
                self._results = []
        if results and self._discard:
            self._discard(results[0])

    def wait(self, timeout_s: float | None = None) -> bool:
        """Return whether it is done."""
        return self._done.wait(timeout_s)

    def result(self) -> Result:
        """Return what a finished job made, or raise its error, or `Cancelled`."""
        if self._error:
            raise self._error
        if not self._results:
            raise Cancelled
        return self._results[0]

    def _report(self, share: float) -> None:
        self.progress = share
        self._unpaused.wait()
        if self.cancelled:
            raise Cancelled

    def _run(self) -> None:
        try:
            self._report(0)
            result = self._work(self._report)
            with self._lock:
                self._results.append(result)
            if self.cancelled and self._discard:
                self.cancel()
        except Exception as error:
            self._error = error
        finally:
            del self._work  # it may hold a song's audio
            self._done.set()
