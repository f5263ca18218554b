"""Many calls of one function, shared among worker processes."""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from tutor_app.dsp.arrays import Progress
from tutor_app.jobs.job import Job
from tutor_app.jobs.process import Result, WorkerProcess, WorkerStopped

_WAKE_EVERY_S = 0.2
"""On Windows, Ctrl-C cannot interrupt a wait, so it is noticed this late at most."""


def call_in_workers(
    function: Callable[..., Result],
    calls: Sequence[tuple[object, ...]],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Generator[Result | WorkerStopped, None, None]:
    """Yield each call's result in order, or `WorkerStopped` if its process died, and go on.

    The function is also given a `progress`, by that keyword. Its errors are raised here. By default
    there is a worker for each core. Closing the generator ends them all.
    """
    processes = [WorkerProcess() for _ in range(min(workers or _cores(), len(calls)))]
    shares, unclaimed = [0.0] * len(calls), iter(range(len(calls)))
    results: list[SimpleQueue[Result | Exception]] = [SimpleQueue() for _ in calls]

    def advance(index: int, check_cancelled: Progress, share: float) -> None:
        check_cancelled(share)
        shares[index] = share
        if progress:
            progress(sum(shares) / len(shares))

    def work_through(process: WorkerProcess, check_cancelled: Progress) -> None:
        for index in unclaimed:
            report = partial(advance, index, check_cancelled)
            try:
                report(0)
                result: Result | Exception
                try:
                    result = process.call(function, *calls[index], progress=report)
                except WorkerStopped as stopped:
                    result = stopped
                report(1)
                results[index].put(result)
            except Exception as error:
                results[index].put(error)
                return

    jobs = [Job(partial(work_through, process)).start() for process in processes]
    try:
        for result in map(_wait_for, results):
            if isinstance(result, WorkerStopped) or not isinstance(result, Exception):
                yield result
            else:
                raise result
    finally:
        for job in jobs:
            job.cancel()
        for job, process in zip(jobs, processes, strict=True):
            process.close()
            job.wait()


def _wait_for(queue: "SimpleQueue[Result]") -> Result:
    while True:
        with suppress(Empty):
            return queue.get(timeout=_WAKE_EVERY_S)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
