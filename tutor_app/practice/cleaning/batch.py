"""Cleaning several recordings of one song, each core in a process of its own.

Processes, because much of the cleaning holds the interpreter's lock, and so that a recording that
crashes a decoder or uses up the memory takes no other with it.
"""

import os
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from tutor_app.audio.atomic import ensure_folder, refuse_to_overwrite
from tutor_app.audio.files import check_output, open_audio
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.options import Options
from tutor_app.cancel.warm_up import kernels_ready, warm_up
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.jobs.pool import call_in_workers
from tutor_app.jobs.process import WorkerStopped
from tutor_app.practice.cleaning.clean_file import CleaningReport, clean_file
from tutor_app.storage.log import explain_unexpected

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
    report: CleaningReport | None = None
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
    calls = [(batch, mic, output) for mic, output in zip(batch.mics, outputs, strict=True)]
    with closing(call_in_workers(_clean_one, calls, workers=jobs, progress=progress)) as results:
        for (_, mic, output), result in zip(calls, results, strict=True):
            yield Outcome(mic, output, error=_DIED) if isinstance(result, WorkerStopped) else result


def _prepare(batch: Batch, output: Path) -> None:
    open_audio(batch.backing, stereo=True)
    ensure_folder(batch.folder)
    check_output(output, bits=batch.bits)
    if batch.method in ROOM_METHODS and not kernels_ready():
        warm_up()  # or else every worker would compile them


def _clean_one(batch: Batch, mic: Path, output: Path, progress: Progress) -> Outcome:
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
