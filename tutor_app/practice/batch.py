"""Cleaning several recordings of one song, each core in a process of its own.

Processes, because much of the cleaning holds the interpreter's lock, and so that a recording that
crashes a decoder or uses up the memory takes no other with it.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tutor_app.audio.atomic import ensure_folder, refuse_to_overwrite
from tutor_app.audio.files import check_output, open_audio
from tutor_app.cancel.options import Options
from tutor_app.cancel.warm_up import kernels_ready, warm_up
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import Cancelled, WoodshedError
from tutor_app.practice import workers
from tutor_app.practice.clean_file import Report, clean_file
from tutor_app.practice.storage.log import explain_unexpected

_DIED = "The process that was cleaning it stopped, perhaps for lack of memory."


@dataclass(frozen=True)
class Batch:
    mics: tuple[Path, ...]
    backing: Path
    folder: Path
    suffix: str
    method: str
    options: Options
    bits: int | None = None


@dataclass(frozen=True)
class Outcome:
    mic: Path
    output: Path
    report: Report | None = None
    error: str | None = None
    """Why there is no report, and nothing was written."""


def output_names(mics: Sequence[Path], suffix: str) -> list[str]:
    """Name each result after its recording, with its folder or a number where names clash.

    Case is ignored, as it is by the disks of Windows and macOS.
    """
    stems = Counter(mic.stem.casefold() for mic in mics)
    names: dict[str, str] = {}
    for mic in mics:
        folder = Path(os.path.realpath(mic.parent)).name
        stem = f"{folder}-{mic.stem}" if stems[mic.stem.casefold()] > 1 else mic.stem
        name, number = f"{stem}-cleaned{suffix}", 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}-{number}-cleaned{suffix}"
        names[name.casefold()] = name
    return list(names.values())


def clean_batch(
    batch: Batch, *, jobs: int | None, progress: Progress
) -> Generator[Outcome, None, None]:
    """Yield each recording's outcome, in order. What would fail them all is raised at once."""
    outputs = [batch.folder / name for name in output_names(batch.mics, batch.suffix)]
    _prepare(batch, outputs[0])
    crew, shares = _Crew(), [0.0] * len(outputs)

    def clean_one(index: int) -> Outcome:
        def advance(share: float) -> None:
            shares[index] = share
            progress(sum(shares) / len(shares))

        outcome = crew.clean(batch, batch.mics[index], outputs[index], advance)
        advance(1)
        return outcome

    pool = ThreadPoolExecutor(jobs or _cores(), "batch")
    try:
        yield from pool.map(clean_one, range(len(outputs)))
    finally:
        crew.dismiss()
        pool.shutdown(cancel_futures=True)
        crew.bury()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _prepare(batch: Batch, output: Path) -> None:
    open_audio(batch.backing, stereo=True)
    ensure_folder(batch.folder)
    check_output(output, bits=batch.bits)
    if batch.method in ("live", "offline") and not kernels_ready():
        warm_up()  # or else every worker would compile them


class _Crew:
    """A worker for each thread that asks, kept for that thread's next recording."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._dismissed = False

    def clean(self, batch: Batch, mic: Path, output: Path, progress: Progress) -> Outcome:
        try:
            worker = self._worker()
            assert worker.stdin and worker.stdout
            pickle.dump((batch, mic, output), worker.stdin)
            worker.stdin.flush()
            while not isinstance(reply := pickle.load(worker.stdout), Outcome):
                progress(reply)
            return reply
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                dead = self._workers.pop(threading.get_ident(), None)
            if dead:
                dead.terminate()
                dead.communicate()
            return Outcome(mic, output, error=_DIED)

    def _worker(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._dismissed:
                raise Cancelled
            if (thread := threading.get_ident()) not in self._workers:
                self._workers[thread] = workers.start(workers.CLEAN)
            return self._workers[thread]

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for worker in self._workers.values():
                worker.terminate()

    def bury(self) -> None:
        for worker in self._workers.values():
            worker.communicate()


def serve() -> None:
    """Be a worker: answer each request with shares of progress, and then an `Outcome`."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which removes a half-written file
    lock = threading.Lock()
    with open(0, "rb") as requests, os.fdopen(os.dup(1), "wb") as replies, suppress(EOFError):
        os.dup2(2, 1)  # a library that prints must not spoil the replies

        def reply(message: object) -> None:
            with lock:
                pickle.dump(message, replies)
                replies.flush()

        while True:
            batch, mic, output = pickle.load(requests)
            reply(_attempt(batch, mic, output, reply))


def _attempt(batch: Batch, mic: Path, output: Path, progress: Progress) -> Outcome:
    try:
        refuse_to_overwrite(output, *batch.mics)
        report = clean_file(
            mic,
            batch.backing,
            output,
            method=batch.method,
            options=batch.options,
            bits=batch.bits,
            progress=progress,
        )
        return Outcome(mic, output, report)
    except BrokenPipeError:
        raise  # the command has gone
    except WoodshedError as error:
        cause = str(error)
    except MemoryError:
        cause = "The computer ran out of memory: clean fewer recordings at once."
    except Exception as error:
        cause = explain_unexpected(error)
    return Outcome(mic, output, error=cause)
