"""Writing a take to disk while it is being played."""

import errno
import shutil
import tempfile
import threading
import time
from collections import deque
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import cannot_write, cause
from tutor_app.audio.growing_wav import GrowingWav
from tutor_app.audio.limits import MAX_DURATION_S
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.realtime.devices.card import Cue
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.storage.takes.folder import acquire, make_folder, save_take
from tutor_app.storage.takes.take import Passage, Take

WRITE_EVERY_S = 0.2
"""A killed process loses about this much."""
SYNC_EVERY_S = 2.0
"""A power cut loses about this much."""
RESERVE_BYTES = 16 * 2**20
"""Recording stops with this much of the disk left, so that the system can still work."""
LOW_SPACE_MINUTES = 15
RING_OUT_S = 2.0
"""A take goes on for this long after its song, so that the last note is whole."""


def low_space_warning(folder: Path, rate: int, channels: int) -> str | None:
    """Warn if the disk has little room for takes, counting the files that cleaning adds."""
    with suppress(OSError, StopIteration):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        free_bytes = max(shutil.disk_usage(existing).free - RESERVE_BYTES, 0)
        stored_channels = channels + 2 + 2 + 1  # raw, played, backing and cleaned
        minutes = free_bytes // (60 * rate * 4 * stored_channels)
        if minutes < LOW_SPACE_MINUTES:
            room = f"only about {minutes} min" if minutes else "less than a minute"
            return f"The disk has room for {room} of takes: free some space."
    return None


class Recorder:
    """The capture thread adds audio, and a job writes it, so that a slow disk loses nothing."""

    def __init__(self, take: Take, *, channels: int, speakers: int) -> None:
        self.take = take
        self.samples = 0
        """Of the mic, so far."""
        self.error: Exception | None = None
        """Why the take ended early."""
        self._limit = MAX_DURATION_S * take.rate
        self._queues: tuple[deque[Audio], deque[Audio]] = deque(), deque()
        self._last_run: int | None = None
        self._last_jumps = 0
        """`run` and `jumps` of the last cue. A new run is a passage, and a new jump a pass."""
        self._ending = threading.Event()
        make_folder(take.folder)
        with ExitStack() as stack:
            stack.callback(acquire(take.folder).release)
            try:
                raw = GrowingWav(take.folder / RAW, take.rate, channels)
                stack.callback(raw.close)
                played = GrowingWav(take.folder / PLAYED, take.rate, speakers)
                stack.callback(played.close)
            except OSError as error:
                raise cannot_write(take.folder, error) from error
            save_take(take)
            self._files, self._resources = (raw, played), stack.pop_all()
        self._job = Job(lambda _: self._run(), title="take writer").start()

    @property
    def ending(self) -> bool:
        """Whether it takes no more audio."""
        return self._ending.is_set()

    @property
    def done(self) -> bool:
        """Whether the take has ended and its files are closed."""
        return self._job.done

    def begin(self, expected_delay_samples: int) -> None:
        self.take = replace(self.take, passages=(), expected_delay_samples=expected_delay_samples)

    def follow(self, played_sample: int, cue: Cue | None) -> None:
        """Note what the song does from this sample of `played.wav` on."""
        if self._ending.is_set() or (run := cue.run if cue else None) == self._last_run:
            return
        self._last_run, passages = run, list(self.take.passages)
        if passages and (last := passages[-1]).samples is None:
            passages[-1] = replace(last, samples=played_sample - last.played_sample)
        if cue:
            number = passages[-1].pass_number + (cue.jumps != self._last_jumps) if passages else 1
            passages.append(Passage(played_sample, cue.song_s, cue.speed, cue.semitones, number))
            self._last_jumps = cue.jumps
        self.take = replace(self.take, passages=tuple(passages))

    def add_mic(self, mic: Audio) -> None:
        if not self._ending.is_set():
            mic = mic[:, : self._limit - self.samples]
            self._queues[0].append(mic)
            self.samples += mic.shape[1]
            if self.samples >= self._limit:
                self._ending.set()

    def add_played(self, played: Audio) -> None:
        if not self._ending.is_set():
            self._queues[1].append(played)

    def mark_stall(self) -> None:
        now_s, marks = round(self.samples / self.take.rate, 3), self.take.stalls_s
        if not self._ending.is_set() and (not marks or now_s > marks[-1] + 1):
            self.take = replace(self.take, stalls_s=(*marks, now_s))

    def end_after(self, seconds: float) -> None:
        self._limit = min(self._limit, self.samples + round(seconds * self.take.rate))

    def end(self, timeout_s: float | None = None) -> None:
        """End the take now, and wait for it to reach the disk."""
        self._ending.set()
        self._job.wait(timeout_s)

    def _run(self) -> None:
        with self._resources:
            try:
                self._write_until_ended()
            except OSError as error:
                self._ending.set()
                self.error = self._explain(error)
            except Exception as error:
                self._ending.set()
                self.error = error
            self.take = replace(self.take, samples=self._files[0].samples)
            with suppress(WoodshedError):  # a take still opens from its audio alone
                save_take(self.take)

    def _write_until_ended(self) -> None:
        saved, synced_at, ending = self.take, time.monotonic(), False
        while not ending:
            ending = self._ending.wait(WRITE_EVERY_S)
            for file, queue in zip(self._files, self._queues, strict=True):
                if blocks := [queue.popleft() for _ in range(len(queue))]:
                    file.append(np.hstack(blocks))
            if not self._files[0].is_in_place():
                raise OSError(errno.ENOENT, "")
            if ending or time.monotonic() > synced_at + SYNC_EVERY_S:
                synced_at = time.monotonic()
                for file in self._files:
                    file.sync()
            space = shutil.disk_usage(self.take.folder)
            if space.total and space.free < RESERVE_BYTES:
                raise OSError(errno.ENOSPC, "")
            if saved is not (saved := self.take):
                with suppress(WoodshedError):
                    save_take(saved)

    def _explain(self, error: OSError) -> WoodshedError:
        if self._files[0].is_in_place():
            return WoodshedError(
                f"Recording stopped because {cause(error)}; what was recorded has been kept."
            )
        stopped = "Recording stopped because the take's folder disappeared"
        for place in (lambda: self.take.folder, lambda: Path(tempfile.mkdtemp(prefix="take-"))):
            with suppress(OSError, WoodshedError):
                make_folder(folder := place())
                for file in self._files:
                    file.copy_to(folder / file.path.name)
                self.take = replace(self.take, folder=folder)
                return WoodshedError(f"{stopped}; what was recorded has been saved in {folder}.")
        return WoodshedError(f"{stopped}; reconnect its disk to get what was recorded.")
