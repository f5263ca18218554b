"""Other processes, for work that holds the interpreter's lock and so would stall every thread.

They are started afresh and not through `multiprocessing`, which would import the caller's main
script again. A frozen program has no interpreter to start, so it starts itself with `FLAG`.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from tutor_app.dsp.arrays import Progress

FLAG = "--worker"
Result = TypeVar("Result")


class WorkerStopped(Exception):
    """The process could not start, or ended before it answered."""


class WorkerProcess:
    """Calls module-level functions in another process, one at a time, from any thread.

    It starts on first use, and anew if it has died. Ctrl-C does not reach it, and it ends when
    this process does.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def wake(self) -> None:
        """Start the process ahead of need."""
        if not self._process and self._lock.acquire(blocking=False):
            with suppress(OSError):
                self._process = self._process or _start()
            self._lock.release()

    def call(
        self, function: Callable[..., Result], *arguments: object, progress: Progress | None = None
    ) -> Result:
        """Return the function's result, or raise its error, or `WorkerStopped`.

        If there is a `progress`, the function is given one too, by that keyword.
        """
        with self._lock:
            try:
                self._process = process = self._process or _start()
                assert process.stdin and process.stdout
                pickle.dump((function, arguments, bool(progress)), process.stdin)
                process.stdin.flush()
                while not isinstance(reply := pickle.load(process.stdout), tuple):
                    assert progress
                    progress(reply)
            except (OSError, EOFError, pickle.UnpicklingError) as failure:
                self._end()
                raise WorkerStopped from failure
            except BaseException:
                self._end()  # its next reply would answer the wrong call
                raise
        result: Result
        result, error = reply
        if error:
            raise error
        return result

    def close(self) -> None:
        """End the process, and wait for that. A call in progress raises `WorkerStopped`."""
        if process := self._process:
            process.terminate()
        with self._lock:
            self._end()

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            atexit.unregister(process.terminate)
            process.terminate()
            process.communicate()


def _start() -> "subprocess.Popen[bytes]":
    program = [FLAG] if getattr(sys, "frozen", False) else ["-P", "-m", "tutor_app.jobs.process"]
    process = subprocess.Popen(
        [sys.executable, *program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    atexit.register(process.terminate)
    return process


def serve() -> None:
    """Be a worker: answer each request with shares of progress, and then (result, error)."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which removes a half-written file
    lock = threading.Lock()
    with open(0, "rb") as requests, os.fdopen(os.dup(1), "wb") as replies, suppress(EOFError):
        os.dup2(2, 1)  # a library that prints must not spoil the replies

        def reply(message: object) -> None:
            with lock:
                pickle.dump(message, replies)
                replies.flush()

        while True:
            function, arguments, reports = pickle.load(requests)
            try:
                reply((function(*arguments, **({"progress": reply} if reports else {})), None))
            except Exception as error:
                reply((None, error))


if __name__ == "__main__":
    serve()
