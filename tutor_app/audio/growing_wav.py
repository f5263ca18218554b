"""A WAV file that is valid at every moment while it is being recorded."""

import os
import shutil
import struct
from pathlib import Path

import numpy as np

from tutor_app.dsp.arrays import Array

RIFF_MAX_BYTES = 2**32 - 1
"""Past this the file becomes RF64, in the space that its JUNK chunk keeps for that."""
_HEADER_BYTES = 94


class GrowingWav:
    """32-bit float. Samples are written before the header that counts them, with no buffering."""

    def __init__(self, path: Path, rate: int, channels: int) -> None:
        self.path, self.samples = path, 0
        self._rate, self._channels = rate, channels
        self._file = path.open("xb+", buffering=0)
        try:
            self._write_header()
        except OSError:
            self._file.close()
            raise

    def append(self, audio: Array) -> None:
        """Add (channels, samples). If the disk fills, the samples that fitted are kept."""
        data = memoryview(np.ascontiguousarray(audio.T, "<f4").tobytes())
        frame_bytes, written = 4 * self._channels, 0
        self._file.seek(_HEADER_BYTES + self.samples * frame_bytes)
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        finally:
            self.samples += written // frame_bytes
            self._write_header()
            if written % frame_bytes:
                self._file.truncate(_HEADER_BYTES + self.samples * frame_bytes)

    def sync(self) -> None:
        """Make what has been written survive a power cut."""
        os.fsync(self._file.fileno())

    def is_in_place(self) -> bool:
        """Whether `path` still leads to this file."""
        try:
            return os.path.samestat(self.path.stat(), os.fstat(self._file.fileno()))
        except OSError:
            return False

    def copy_to(self, path: Path) -> None:
        """Copy from the open file, which works even after it has been deleted."""
        self._file.seek(0)
        with path.open("xb") as copy:
            shutil.copyfileobj(self._file, copy)

    def close(self) -> None:
        self._file.close()

    def _write_header(self) -> None:
        frame_bytes = 4 * self._channels
        data_bytes = self.samples * frame_bytes
        riff_bytes, samples = _HEADER_BYTES - 8 + data_bytes, self.samples
        kind, sizes = b"RIFF", struct.pack("<4sI28x", b"JUNK", 28)
        if riff_bytes >= RIFF_MAX_BYTES:
            kind = b"RF64"
            sizes = struct.pack("<4sIQQQI", b"ds64", 28, riff_bytes, data_bytes, samples, 0)
            riff_bytes = data_bytes = samples = 0xFFFFFFFF
        ieee_float = (3, self._channels, self._rate, self._rate * frame_bytes, frame_bytes, 32, 0)
        self._file.seek(0)
        self._file.write(
            struct.pack("<4sI4s", kind, riff_bytes, b"WAVE")
            + sizes
            + struct.pack("<4sIHHIIHHH", b"fmt ", 18, *ieee_float)
            + struct.pack("<4sII", b"fact", 4, samples)
            + struct.pack("<4sI", b"data", data_bytes)
        )
