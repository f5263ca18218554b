"""Getting the room model's compiled code ready without holding anything up."""

import os
from contextlib import closing, suppress
from functools import cache

from tutor_app.jobs.job import Job
from tutor_app.jobs.process import WorkerProcess, WorkerStopped


def ready() -> bool:
    """Whether the room model can start at once. The first call begins to prepare it.

    If preparing fails, so will the room model's first use, and that is reported.
    """
    return _preparation().done


@cache
def _preparation() -> Job[None]:
    return Job(lambda _: _prepare()).start()


def _prepare() -> None:
    from tutor_app.cancel import warm_up

    if not warm_up.kernels_ready():
        # Compiling holds the interpreter's lock for seconds, which would freeze the window.
        with closing(WorkerProcess()) as worker, suppress(WorkerStopped):
            worker.call(_compile)
    warm_up.warm_up()


def _compile() -> None:
    from tutor_app.cancel.warm_up import warm_up

    if hasattr(os, "nice"):
        os.nice(5)
    warm_up()
