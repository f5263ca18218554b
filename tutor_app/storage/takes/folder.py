"""A take on disk."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import soundfile
from filelock import FileLock, Timeout

from tutor_app.audio.atomic import cannot_write, ensure_folder
from tutor_app.audio.decoders import sound_file
from tutor_app.audio.on_disk import on_disk
from tutor_app.dsp.arrays import Signal
from tutor_app.errors import WoodshedError
from tutor_app.storage.beat_grids import BEAT_GRID
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import take as schema
from tutor_app.storage.json_file import JsonFile
from tutor_app.storage.takes.files import BACKING, CLEANED, FILES, RAW, RECORD
from tutor_app.storage.takes.take import Passage, Take

DAMAGED = "The details of this take were damaged, but its sound is intact."

_TAKE = Binding(
    schema.Take,
    Take,
    nested={"passages": Binding(schema.Passage, Passage), "metronome": BEAT_GRID},
    runtime_only=("folder", "read_only"),
)
TAKE_FILE = JsonFile(schema.FORMAT, _TAKE)


class TakeBusy(WoodshedError):
    """Another thread or process is recording or cleaning the take."""


def check_unused(folder: Path) -> None:
    for name in FILES:
        if os.path.lexists(folder / name):
            raise WoodshedError(f"{folder} already holds a {name}, so choose another folder.")


def make_folder(folder: Path) -> None:
    ensure_folder(folder)
    check_unused(folder)


def acquire(folder: Path) -> FileLock:
    """Claim a take. Any thread may release it, and the system does if the process dies."""
    if not folder.is_dir():
        raise WoodshedError(f"The take {folder} is no longer there.")
    lock = FileLock(folder / ".lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise TakeBusy("That take is being recorded or cleaned, so wait for it.") from None
    except OSError as error:
        raise cannot_write(folder, error) from error
    return lock


@contextmanager
def claimed(folder: Path) -> Iterator[Take]:
    """Hold a take in order to change it, and yield it as it is now."""
    if load_take(folder).read_only:
        raise WoodshedError("That take is from a newer Woodshed, so this one will not change it.")
    lock = acquire(folder)
    try:
        yield load_take(folder)
    finally:
        lock.release()


def load_take(folder: Path) -> Take:
    """Read a take, making up from its audio files whatever `take.json` cannot say."""
    try:
        with sound_file(folder / RAW) as raw:
            rate, channels, samples = raw.samplerate, raw.channels, raw.frames
        modified = datetime.fromtimestamp((folder / RAW).stat().st_mtime)
    except (OSError, soundfile.SoundFileError) as error:
        raise WoodshedError(f"{folder} has no {RAW} that can be read.") from error
    defaults = Take(folder, folder.name, modified, rate, finished=True)
    take, found = TAKE_FILE.read_over(folder / RECORD, defaults)
    created = take.created if 1971 < take.created.year < 3000 else modified
    channels_exist = take.channels and all(0 <= index < channels for index in take.channels)
    return replace(
        take,
        created=created.astimezone(),
        rate=rate,
        samples=samples,
        finished=(take.finished or found.newer)
        and all((folder / name).is_file() for name in (CLEANED, BACKING)),
        channels=take.channels if channels_exist else (0,),
        warnings=(*take.warnings, DAMAGED) if found.damaged else take.warnings,
        read_only=found.newer,
    )


def save_take(take: Take) -> None:
    TAKE_FILE.write(take.folder / RECORD, take)


def take_audio(take: Take, name: str) -> Signal:
    try:
        return on_disk(sound_file(take.folder / name))
    except soundfile.SoundFileError as error:
        raise WoodshedError(f"{take.folder / name} is missing or cannot be read.") from error
