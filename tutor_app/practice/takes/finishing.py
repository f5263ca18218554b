"""Turning a recording into a finished take: cleaned, with its backing lined up."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tutor_app.audio.atomic import PARTIAL_FILES
from tutor_app.audio.files import open_audio, write_audio
from tutor_app.cancel.methods import DEFAULT_METHOD
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Progress, Signal, excerpt
from tutor_app.dsp.signals import stage
from tutor_app.practice.takes import timeline
from tutor_app.storage.rooms import load_speaker, save_speaker
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW
from tutor_app.storage.takes.folder import claimed, save_take, take_audio
from tutor_app.storage.takes.take import Take

SAME_STALL_S = 3.0
"""The sound card and the cleaning can each notice one stall, up to this far apart."""


def finish_take(
    folder: Path,
    *,
    method: str = DEFAULT_METHOD,
    options: Options,
    speaker_file: Path | None = None,
    progress: Progress | None = None,
) -> Take:
    """Clean a take, or clean it again. It only reads `raw.wav` and `played.wav`.

    The loudspeaker's model starts from `speaker_file`, and is kept there for the next take.
    """
    from tutor_app.cancel.take import clean

    with claimed(folder) as take:
        for leftover in folder.glob(PARTIAL_FILES):
            with suppress(OSError):
                leftover.unlink()
        raw = open_audio(folder / RAW, progress=stage(progress, 0, 0.03))
        played = take_audio(take, PLAYED)
        result = clean(
            raw.audio,
            played,
            take.rate,
            method=method,
            options=options,
            speaker=load_speaker(speaker_file) if speaker_file else None,
            progress=stage(progress, 0.03, 0.9),
        )
        if speaker_file and result.speaker:
            save_speaker(speaker_file, result.speaker)
        removed_db = result.removed_db
        take = replace(
            take,
            finished=True,
            shrunk=False,
            method=method,
            removed_db=round(float(removed_db), 1)
            if removed_db is not None and math.isfinite(removed_db)
            else None,
            channels=tuple(map(int, result.channels)),
            delay_track=tuple(map(tuple, result.delay_track.astype(float).round(3).tolist())),
            warnings=(*raw.warnings, *result.warnings),
        )
        backing = timeline.in_take_time(played, take)
        take = replace(take, stalls_s=_stalls_s(take, backing))
        write_audio(folder / BACKING, backing, take.rate, progress=stage(progress, 0.9, 0.97))
        write_audio(folder / CLEANED, result.audio, take.rate, progress=stage(progress, 0.97, 1))
        save_take(take)
    return take


def _stalls_s(take: Take, backing: Signal) -> tuple[float, ...]:
    """Add the stalls that the cleaning found. One in silence, as after the song, was not heard."""
    marks = list(take.stalls_s)
    for time_s in timeline.stalls_s(take):
        start = round(time_s * take.rate)
        audible = excerpt(backing, start, start + round(SAME_STALL_S * take.rate)).any()
        if audible and all(abs(time_s - mark) > SAME_STALL_S for mark in marks):
            marks.append(time_s)
    return tuple(sorted(marks))
