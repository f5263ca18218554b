"""Cleaning a whole take."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tutor_app.cancel.alignment import AlignedBlock, align, whole_track
from tutor_app.cancel.block_pass import clean_in_blocks
from tutor_app.cancel.interface import Cleaned, Speaker, Trouble
from tutor_app.cancel.methods import DEFAULT_METHOD, ROOM_METHODS, require_method
from tutor_app.cancel.options import Options
from tutor_app.cancel.recording_check import check_recording
from tutor_app.cancel.removal import removed_db
from tutor_app.cancel.stream_pass import clean_as_stream
from tutor_app.cancel.swapped_inputs import seems_swapped
from tutor_app.dsp.arrays import Audio, Progress, Signal, Sink
from tutor_app.dsp.signals import stage
from tutor_app.errors import WoodshedError

NOT_FOUND = "The backing was not found in the recording, so nothing was removed."
SWAPPED = (
    "The backing was not found in the recording, so nothing was removed: "
    "the two files seem to be swapped."
)
ALIGN_SHARE = 0.1
"""The share of the progress bar that finding the delay track takes."""
TROUBLE_SHARE = 0.3
"""A trouble is reported if it lasts for this share of the take. Lower warns of passing ones."""


def clean(
    mic: Signal,
    backing: Signal,
    rate: int,
    *,
    method: str = DEFAULT_METHOD,
    options: Options = Options(),  # noqa: B008 (it is frozen)
    speaker: Speaker | None = None,
    progress: Progress | None = None,
    sink: Sink | None = None,
) -> Cleaned:
    """Remove the backing from a recording. Both are (channels, samples) at `rate`.

    The recording may start before or after the backing. If the backing is not in it, it comes
    back unchanged, with a warning. A `sink` gets the audio piece by piece, and the result then has
    none, so that a long take need not fit in memory. `offline` tries the `speaker` of an earlier
    result before it learns its own.
    """
    require_method(method)
    if len(mic.shape) != 2 or not mic.shape[0] or len(backing.shape) != 2:
        raise WoodshedError("The recording and the backing must be arrays of (channels, samples).")
    if backing.shape[0] not in (1, 2):
        raise WoodshedError(f"The backing must be mono or stereo, not {backing.shape[0]} channels.")
    mics = check_recording(mic, rate, options.mics)
    warnings = list(mics.warnings)

    if options.delay_samples is not None and method not in ROOM_METHODS:
        blocks = [AlignedBlock(0, mic.shape[1], np.array([[0.0, options.delay_samples]]))]
    else:
        blocks = align(mics, backing, rate, stage(progress, 0, ALIGN_SHARE))
        swapped = seems_swapped(mics, backing, blocks, rate)
        if swapped or all(block.rows is None for block in blocks):
            warnings.append(SWAPPED if swapped else NOT_FOUND)
            blocks = [replace(block, rows=None) for block in blocks]

    audio, filled = np.empty(0 if sink else mic.shape[1], np.float32), 0

    def collect(piece: Audio) -> None:
        nonlocal filled
        audio[filled : filled + piece.size] = piece
        filled += piece.size

    sink = sink or collect
    report_cleaning = stage(progress, ALIGN_SHARE, 1)
    found = [block for block in blocks if block.rows is not None]
    if found and method in ROOM_METHODS:
        from tutor_app.cancel.room.postfilter.learned_stage import model_warning  # loads numba

        warnings += filter(None, [model_warning()])
    if method == "offline" or not found:
        result = clean_in_blocks(
            mics, backing, rate, blocks, options, speaker, sink, report_cleaning
        )
    else:
        result = clean_as_stream(
            mics, backing, rate, blocks, method, options, sink, report_cleaning
        )
    for trouble in Trouble:
        lasted = sum(trouble in troubles for troubles in result.troubles)
        if trouble is not Trouble.CLIPPING and lasted > TROUBLE_SHARE * len(result.troubles):
            warnings.append(trouble.value)
    track = whole_track(result.blocks, rate)
    return Cleaned(
        audio=audio,
        delay_track=track,
        delay_ms=float(track[0, 1] / rate * 1000) if found else None,
        drift_ppm=_median([block.drift_ppm for block in found]),
        angle_deg=_median(result.angles_deg),
        channels=mics.channels,
        removed_db=removed_db(result.errors),
        warnings=tuple(warnings),
        speaker=result.speaker,
    )


def _median(readings: Sequence[float | None]) -> float | None:
    known = [reading for reading in readings if reading is not None]
    return float(np.median(known)) if known else None
