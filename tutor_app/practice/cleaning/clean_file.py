"""Cleaning one file into another."""

from dataclasses import dataclass
from pathlib import Path

from tutor_app.audio.atomic import refuse_to_overwrite
from tutor_app.audio.files import IN_MEMORY_VALUES, check_output, open_audio, write_audio
from tutor_app.audio.spool import Spool
from tutor_app.cancel.options import Options
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import resampled, stage
from tutor_app.storage.takes.files import refuse_take_file

SPOOLED_ABOVE_SAMPLES = 2**22
"""A longer solo (87 s at 48 kHz) waits on disk until its peak is known and it can be written."""


@dataclass(frozen=True)
class CleaningReport:
    """The figures of `Cleaned`, with the files' warnings too."""

    delay_ms: float | None = None
    drift_ppm: float | None = None
    angle_deg: float | None = None
    removed_db: float | None = None
    warnings: tuple[str, ...] = ()


def clean_file(
    mic: Path,
    backing: Path,
    output: Path,
    *,
    method: str,
    options: Options,
    bits: int | None = None,
    progress: Progress | None = None,
) -> CleaningReport:
    """Write the solo at the mic's rate and length."""
    refuse_to_overwrite(output, mic, backing)
    refuse_take_file(output)
    check_output(output, bits=bits)
    heard = open_audio(mic, progress=stage(progress, 0, 0.03))
    song = open_audio(backing, stereo=True, progress=stage(progress, 0.03, 0.06))
    played = resampled(song.audio, song.rate, heard.rate)
    if played is not song.audio and played.shape[0] * played.shape[1] <= IN_MEMORY_VALUES:
        played = played[:, :]  # the cleaning reads it several times
    with Spool(heard.rate, SPOOLED_ABOVE_SAMPLES) as spool:
        result = clean(
            heard.audio,
            played,
            heard.rate,
            method=method,
            options=options,
            progress=stage(progress, 0.06, 0.95),
            sink=spool.append,
        )
        solo = spool.signal()
    writing = stage(progress, 0.95, 1)
    written = write_audio(output, solo, heard.rate, bits=bits, progress=writing)
    warnings = (*heard.warnings, *song.warnings, *result.warnings, *written)
    return CleaningReport(
        result.delay_ms, result.drift_ppm, result.angle_deg, result.removed_db, warnings
    )
