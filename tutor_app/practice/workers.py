"""Other processes, for work that holds the interpreter's lock and so would starve the speakers.

They are started afresh and not through `multiprocessing`, which would import the caller's main
script again. A frozen program has no interpreter to start, so it starts itself with `FLAG`.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError

FLAG = "--worker"
CLEAN, KERNELS, STRETCH = "clean", "kernels", "stretch"


def start(job: str) -> "subprocess.Popen[bytes]":
    """Start a worker that Ctrl-C does not reach, and that ends when this process does."""
    program = (
        [FLAG] if getattr(sys, "frozen", False) else ["-P", "-m", "tutor_app.practice.workers"]
    )
    worker = subprocess.Popen(
        [sys.executable, *program, job],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    atexit.register(worker.terminate)
    return worker


def serve(job: str) -> None:
    """Be a worker."""
    if job == KERNELS:
        from tutor_app.cancel.warm_up import warm_up

        if hasattr(os, "nice"):
            os.nice(5)
        warm_up()
    elif job == CLEAN:
        from tutor_app.practice import batch

        batch.serve()
    elif job == STRETCH:
        from tutor_app.audio.stretch import stretched

        with open(0, "rb") as requests, open(1, "wb") as replies, suppress(EOFError):
            while True:
                pickle.dump(stretched(*pickle.load(requests)), replies)
                replies.flush()


class Stretcher:
    """`audio.stretch.stretched` in a worker, one call at a time, from any thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._worker: subprocess.Popen[bytes] | None = None

    def wake(self) -> None:
        """Start the worker ahead of need."""
        if not self._worker:
            with self._lock, suppress(OSError):
                self._worker = self._worker or start(STRETCH)

    def __call__(self, audio: Audio, rate: int, speed: float, semitones: float) -> Audio:
        with self._lock:
            for _ in range(2):  # one that has died is replaced
                try:
                    self._worker = worker = self._worker or start(STRETCH)
                    assert worker.stdin and worker.stdout
                    pickle.dump((audio, rate, speed, semitones), worker.stdin)
                    worker.stdin.flush()
                    result: Audio = pickle.load(worker.stdout)
                    return result
                except (OSError, EOFError, pickle.UnpicklingError):
                    self._bury()
        raise WoodshedError(
            "The speed or key could not be changed, because the process that does it stopped: "
            "close other programs, or install Woodshed again."
        )

    def _bury(self) -> None:
        if worker := self._worker:
            self._worker = None
            worker.kill()
            worker.communicate()


stretcher = Stretcher()

if __name__ == "__main__":
    serve(sys.argv[1])
