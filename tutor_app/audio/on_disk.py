"""Reading an audio file only as its samples are asked for, even once it is replaced or moved.

A signal keeps its file open, and always gives the samples that the file had at first. POSIX sees to
that by itself. Windows refuses to replace or move an open file, so there `replace_file` and
`move_folder` first take the file from its signals, whoever holds them.
"""

import os
import shutil
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from weakref import WeakSet

import soundfile

from tutor_app.audio import file_sharing
from tutor_app.audio.file_sharing import retry_while_in_use, wait_until_free
from tutor_app.dsp.arrays import Array, Signal, zero_non_finite
from tutor_app.dsp.signals import Lazy
from tutor_app.errors import WoodshedError


class _Reader:
    def __init__(self, sound: soundfile.SoundFile) -> None:
        self.lock = threading.Lock()
        self.sound = sound
        self.copy: Signal | None = None
        """What is read in place of a file that has been replaced."""
        self.path = Path()
        self.version = (0, 0)
        """The file's size and time, by which it is recognised when it is opened again."""

    def read(self, start: int, stop: int) -> Array:
        with self.lock:
            if self.copy is not None:
                return self.copy[:, start:stop]
            if self.sound.closed:
                self._reopen()
            self.sound.seek(start)
            frames = self.sound.read(stop - start, "float32", always_2d=True, fill_value=0)
        return zero_non_finite(frames.T)

    def _reopen(self) -> None:
        wait_until_free(self.path)
        with suppress(OSError, soundfile.SoundFileError):
            if _version(self.path) == self.version:
                self.sound = soundfile.SoundFile(str(self.path))
                return
        raise WoodshedError(f"{self.path} can no longer be read: another program has changed it.")


_readers: WeakSet[_Reader] = WeakSet()
"""Those of named files, where open files are locked."""
_readers_lock = threading.Lock()


def on_disk(sound: soundfile.SoundFile) -> Lazy:
    """Read from an open file, which closes when the signal is dropped."""
    reader = _Reader(sound)
    if file_sharing.OPEN_FILES_ARE_LOCKED and isinstance(sound.name, str | bytes):
        reader.path = Path(os.fsdecode(sound.name)).resolve()
        reader.version = _version(reader.path)
        with _readers_lock:
            _readers.add(reader)
    return Lazy(sound.channels, sound.frames, reader.read)


def replace_file(target: Path, new: Path) -> None:
    """Put `new` in the place of `target`, whose signals go on giving the old samples."""

    def attempt() -> None:
        _switch_to_copy(target)
        new.replace(target)

    retry_while_in_use(attempt)


def move_folder(folder: Path, destination: Path) -> None:
    """Rename a folder. Signals of its files follow them, and wait only for the renaming itself."""
    old, new = folder.resolve(), destination.resolve()

    def attempt() -> None:
        readers = _readers_within(old)
        with ExitStack() as stack:
            for reader in readers:
                stack.enter_context(reader.lock)
                reader.sound.close()
            folder.rename(destination)
            for reader in readers:
                reader.path = new / reader.path.relative_to(old)

    retry_while_in_use(attempt)


def _switch_to_copy(path: Path) -> None:
    """Give a file's readers a temporary copy, which the system deletes when they are gone.

    They go on reading while it is made.
    """
    readers = _readers_within(path.resolve()) if path.exists() else []
    if not (readers := [reader for reader in readers if reader.version == _version(path)]):
        return
    with path.open("rb") as file, tempfile.TemporaryFile() as temporary:
        shutil.copyfileobj(file, temporary)
        temporary.seek(0)
        copy = on_disk(soundfile.SoundFile(os.dup(temporary.fileno())))
    for reader in readers:
        with reader.lock:
            reader.sound.close()
            reader.copy = copy


def _readers_within(path: Path) -> list[_Reader]:
    """List them in a fixed order, so that two threads that lock several cannot deadlock."""
    with _readers_lock:
        readers = sorted(_readers, key=id)
    return [each for each in readers if each.copy is None and each.path.is_relative_to(path)]


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
