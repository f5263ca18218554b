"""Cleaning a take as a session's background job."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import Cancelled, WoodshedError
from tutor_app.practice.cleaning import kernels
from tutor_app.practice.takes.finishing import finish_take
from tutor_app.storage.takes.folder import TakeBusy
from tutor_app.storage.takes.take import Take

FALLBACK_METHOD = "sbw"
"""It does not use the room model."""


def clean_take(
    take: Take,
    method: str,
    options: Options,
    progress: Progress,
    *,
    report: Callable[[Exception], object],
    skip_if_busy: bool,
    speaker_file: Path | None = None,
) -> Take:
    """Clean a take once the room model is compiled, and by a simpler method if that has a bug.

    `report` is told of the bug. A take is busy while another running Woodshed has it.
    """
    while method in ROOM_METHODS and not kernels.ready():
        progress(0)  # which notices a cancellation
        time.sleep(0.1)
    finish = partial(
        finish_take, take.folder, options=options, speaker_file=speaker_file, progress=progress
    )
    try:
        return finish(method=method)
    except TakeBusy:
        if skip_if_busy:
            return take
        raise
    except (WoodshedError, Cancelled):
        raise
    except Exception as error:
        if take.finished or method == FALLBACK_METHOD:
            raise
        report(error)
        return finish(method=FALLBACK_METHOD)  # or else the take could never be heard
