"""Long work in the background, with progress and cancelling."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import Cancelled
from tutor_app.practice.snapshot import Job
from tutor_app.practice.studio.notices import Notices


@dataclass
class _Task:
    id: int
    title: str
    work: Callable[[Progress], Any]
    then: Callable[[Any], None]
    take: Path | None
    heavy: bool
    thread: threading.Thread | None = None
    share: float = 0.0
    cancelled: bool = False
    result: Any = None
    error: Exception | None = None

    def run(self) -> None:
        try:
            self.progress(0)
            self.result = self.work(self.progress)
        except Exception as error:
            self.error = error

    def progress(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Jobs:
    """Use it from the control thread. Only a job's `work` runs on another."""

    def __init__(self, notices: Notices) -> None:
        self._views: tuple[Job, ...] = ()
        self._notices = notices
        self._tasks: list[_Task] = []
        self._ids = count(1)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        then: Callable[[Any], None],
        *,
        take: Path | None = None,
        heavy: bool = False,
    ) -> int:
        """Call `then` with the result of `work`, unless that fails or is cancelled.

        Heavy jobs run one at a time, since each can use every core.
        """
        self._tasks.append(task := _Task(next(self._ids), title, work, then, take, heavy))
        return task.id

    def working_on(self, take: Path) -> list[int]:
        return [task.id for task in self._tasks if task.take == take]

    def cancel(self, job_id: int) -> None:
        for task in self._tasks:
            task.cancelled |= task.id == job_id

    def tick(self) -> None:
        for task in [task for task in self._tasks if task.thread and not task.thread.is_alive()]:
            self._tasks.remove(task)
            self._conclude(task)
        turn = next((task for task in self._tasks if task.heavy), None)
        for task in self._tasks:
            if not task.thread and (task is turn or task.cancelled or not task.heavy):
                task.thread = threading.Thread(target=task.run, name="job", daemon=True)
                task.thread.start()

    def views(self) -> tuple[Job, ...]:
        views = tuple(Job(t.id, t.title, round(t.share, 2), t.take) for t in self._tasks)
        if views != self._views:
            self._views = views
        return self._views

    def close(self, timeout_s: float) -> None:
        deadline = time.monotonic() + timeout_s
        for task in self._tasks:
            task.cancelled = True
        for task in self._tasks:
            if task.thread:
                task.thread.join(max(deadline - time.monotonic(), 0))
        self._tasks = []

    def _conclude(self, task: _Task) -> None:
        try:
            if task.error:
                raise task.error
            task.then(task.result)
        except Cancelled:
            pass
        except Exception as error:
            self._notices.report(error)
