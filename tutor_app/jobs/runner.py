"""Starting jobs in their turn, and handing their results back to one thread."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import Cancelled
from tutor_app.jobs.job import Job, Result


class Queue(Enum):
    """The jobs in a queue run one at a time, in the order that they were added."""

    HEAVY = "heavy"
    """Work that can use every core. It is paused while a take is being recorded."""
    ORDERED = "ordered"
    """Short work whose order matters, such as writes. Closing lets it finish."""


@dataclass(frozen=True)
class JobView:
    """A job that has a title, as a window shows it."""

    id: int
    title: str
    progress: float
    """From 0 to 1."""
    subject: Path | None = None


@dataclass(frozen=True)
class _Entry:
    job: Job[Any]
    then: Callable[[Any], object] | None
    failed: Callable[[Exception], object] | None
    queue: Queue | None


class JobRunner:
    """Use it from one thread, on which `tick` calls back. Only a job's `work` runs on another."""

    def __init__(self, report: Callable[[Exception], object]) -> None:
        """`report` is told of errors that have no `failed` of their own."""
        self._report = report
        self._entries: list[_Entry] = []
        self._views: tuple[JobView, ...] = ()
        self._heavy_paused = False

    def start(
        self,
        work: Callable[[Progress], Result],
        then: Callable[[Result], object] | None = None,
        *,
        failed: Callable[[Exception], object] | None = None,
        title: str = "",
        subject: Path | None = None,
        queue: Queue | None = None,
    ) -> Job[Result]:
        """Call `then` with the result of `work`, unless that fails or stops for being cancelled."""
        job = Job(work, title=title, subject=subject)
        self._entries.append(_Entry(job, then, failed, queue))
        self._start_due()
        return job

    def pending(self, queue: Queue | None = None) -> int:
        """Count the jobs of one queue, or all, whose results have not been handed back."""
        return sum(queue in (None, entry.queue) for entry in self._entries)

    def is_pending(self, job: Job[Any]) -> bool:
        return any(entry.job is job for entry in self._entries)

    def working_on(self, subject: Path) -> list[Job[Any]]:
        return [entry.job for entry in self._entries if entry.job.subject == subject]

    def cancel(self, job_id: int) -> None:
        for entry in self._entries:
            if entry.job.id == job_id:
                entry.job.cancel()

    def pause_heavy(self, paused: bool) -> None:
        if paused != self._heavy_paused:
            self._heavy_paused = paused
            for entry in self._entries:
                entry.job.set_paused(paused and entry.queue is Queue.HEAVY)

    def tick(self) -> None:
        for entry in [entry for entry in self._entries if entry.job.done]:
            self._entries.remove(entry)
            self._hand_back(entry)
        self._start_due()

    def views(self) -> tuple[JobView, ...]:
        """Return the same object for as long as nothing changes."""
        jobs = (entry.job for entry in self._entries if entry.job.title)
        views = tuple(JobView(j.id, j.title, round(j.progress, 2), j.subject) for j in jobs)
        if views != self._views:
            self._views = views
        return self._views

    def close(self, timeout_s: float) -> None:
        """Let the ordered jobs finish, and cancel the rest. No result is handed back."""
        deadline = time.monotonic() + timeout_s
        for entry in self._entries:
            if entry.queue is not Queue.ORDERED:
                entry.job.cancel()
        for entry in sorted(self._entries, key=lambda entry: entry.queue is not Queue.ORDERED):
            self._start_due()
            if entry.job.started:
                entry.job.wait(max(deadline - time.monotonic(), 0))
        self._entries = []

    def _start_due(self) -> None:
        occupied: set[Queue | None] = set()
        for entry in self._entries:
            job, queue = entry.job, entry.queue
            if not job.started and (queue not in occupied or job.cancelled):
                job.set_paused(self._heavy_paused and queue is Queue.HEAVY)
                job.start()
            if queue and not job.done:
                occupied.add(queue)

    def _hand_back(self, entry: _Entry) -> None:
        try:
            try:
                result = entry.job.result()
            except Cancelled:
                return
            except Exception as error:
                (entry.failed or self._report)(error)
                return
            if entry.then:
                entry.then(result)
        except Exception as error:
            self._report(error)
