"""Reading an audio file only as its samples are asked for."""

import threading

import soundfile

from tutor_app.dsp.arrays import Array, zero_non_finite
from tutor_app.dsp.signals import Lazy


def on_disk(sound: soundfile.SoundFile) -> Lazy:
    """Read from an open file, which closes when the signal is dropped."""
    lock = threading.Lock()

    def read(start: int, stop: int) -> Array:
        with lock:
            sound.seek(start)
            return zero_non_finite(
                sound.read(stop - start, "float32", always_2d=True, fill_value=0).T
            )

    return Lazy(sound.channels, sound.frames, read)
