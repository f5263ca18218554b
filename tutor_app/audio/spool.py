"""Collecting audio block by block, in memory while it is short and on disk once it is long."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

import numpy as np
import soundfile

from tutor_app.audio.atomic import cause
from tutor_app.audio.on_disk import on_disk
from tutor_app.dsp.arrays import Array, Signal
from tutor_app.errors import WoodshedError


class Spool(ExitStack):
    """Takes float32 blocks inside a `with`. Its signal outlives that, and its file has no name."""

    def __init__(self, rate: int, max_values: int) -> None:
        """Up to `max_values` samples, over all channels, stay in memory."""
        super().__init__()
        self._rate, self._spare_values, self._channels = rate, max_values, 1
        self._held: list[Array] = []
        self._file: IO[bytes] | None = None

    def append(self, block: Array) -> None:
        """Add (channels, samples), or a mono array. The caller must not alter it afterwards."""
        self._held.append(np.atleast_2d(block))
        self._channels = len(self._held[-1])
        self._spare_values -= block.size
        if self._spare_values < 0:
            with _reporting_disk_errors():
                self._file = self._file or self.enter_context(_temporary_file())
                for held in self._held:
                    self._file.write(held.T.tobytes())
                self._file.flush()
            self._held.clear()

    def signal(self) -> Signal:
        """All that was appended. Nothing may be added afterwards."""
        if self._file is None:
            samples = sum(block.shape[1] for block in self._held)
            audio = np.empty((self._channels, samples), np.float32)
            return np.concatenate(self._held, axis=1, out=audio) if self._held else audio
        with _reporting_disk_errors():
            self._file.seek(0)
            handle = os.dup(self._file.fileno())
        return on_disk(
            soundfile.SoundFile(handle, "r", self._rate, self._channels, "FLOAT", None, "RAW")
        )


@contextmanager
def _temporary_file() -> Iterator[IO[bytes]]:
    # On many Linux systems /tmp is memory.
    folder = "/var/tmp" if "TMPDIR" not in os.environ and os.access("/var/tmp", os.W_OK) else None
    with _reporting_disk_errors(), tempfile.TemporaryFile(dir=folder) as file:
        yield file


@contextmanager
def _reporting_disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WoodshedError(
            f"Long audio could not be buffered on disk, because {cause(error)}."
        ) from None
