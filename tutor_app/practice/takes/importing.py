"""Making a take from a recording that was made elsewhere."""

import shutil
from dataclasses import replace
from pathlib import Path

from tutor_app.audio.files import open_audio, write_audio
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.dsp.signals import resampled, stage
from tutor_app.practice.songs.song import Song
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.storage.takes.folder import acquire, load_take, save_take
from tutor_app.storage.takes.library import Library
from tutor_app.storage.takes.take import Take


def import_take(
    library: Library, song: Song, path: Path, progress: Progress | None = None
) -> tuple[Take, tuple[str, ...]]:
    """Return a new take of the song, not yet cleaned, and any warnings about the file."""
    recording = open_audio(path, progress=stage(progress, 0, 0.5))
    take = library.new_take(song, recording.rate)
    take = replace(take, name=plain_title(path.stem) or take.name)
    try:
        _fill_folder(take, recording.audio, song, stage(progress, 0.5, 1))
    except BaseException:
        shutil.rmtree(take.folder, ignore_errors=True)  # it holds only unfinished copies
        raise
    return load_take(take.folder), recording.warnings


def _fill_folder(take: Take, mic: Signal, song: Song, progress: Progress | None) -> None:
    lock = acquire(take.folder)
    try:
        save_take(take)
        played = resampled(song.audio, song.rate, take.rate)
        write_audio(take.folder / PLAYED, played, take.rate, progress=stage(progress, 0, 0.5))
        write_audio(take.folder / RAW, mic, take.rate, progress=stage(progress, 0.5, 1))
    finally:
        lock.release()
