"""Cleaning a whole take block by block with the offline room fit.

This holds the package's only thread pool. It spreads one block's bands over the cores, and ends
before the pass returns. Blocks go one at a time, as each takes a few hundred megabytes.
"""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import Speaker
from tutor_app.cancel.options import Options
from tutor_app.cancel.pass_result import PassResult
from tutor_app.dsp.arrays import Audio, Progress, Signal, Sink, excerpt
from tutor_app.dsp.delay_track import crop
from tutor_app.dsp.signals import stage
from tutor_app.dsp.stft import fast_size, sine_window, stft

FADE_S = 0.5
"""Neighbouring blocks overlap and cross-fade over twice this. Longer hides a seam better, and fits
more audio twice.
"""
MAX_THREADS = 8
"""For a block's bands. It bounds the memory of their temporary arrays."""


def clean_in_blocks(
    mics: Signal,
    backing: Signal,
    rate: int,
    blocks: list[AlignedBlock],
    options: Options,
    speaker: Speaker | None,
    sink: Sink,
    progress: Progress,
) -> PassResult:
    """Fit the room to each block in which the backing is heard, and copy the others."""
    length, fade = mics.shape[1], round(FADE_S * rate)
    rising = (np.arange(2 * fade, dtype=np.float32) + 0.5) / (2 * fade)
    result, fading = PassResult([]), np.zeros_like(rising)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS), "fit") as pool:
        for block in blocks:
            start, stop = max(0, block.start - fade), min(length, block.stop + fade)
            samples = excerpt(mics, start, stop)
            report = stage(progress, block.start / length, block.stop / length)
            audio, part = _clean_or_copy(
                samples, start, backing, rate, block, options, speaker, pool, report
            )
            report(1)
            if block.start > 0:
                audio[: 2 * fade] = audio[: 2 * fade] * rising + fading
            if block.stop < length:
                audio, fading = audio[: -2 * fade], audio[-2 * fade :] * rising[::-1]
            sink(audio)
            result.blocks += part.blocks
            result.angles_deg += part.angles_deg
            result.errors += part.errors
            result.troubles += part.troubles
            if part.speaker:
                speaker = result.speaker = part.speaker
    return result


def _clean_or_copy(
    mics: Audio,
    start: int,
    backing: Signal,
    rate: int,
    block: AlignedBlock,
    options: Options,
    speaker: Speaker | None,
    pool: Executor,
    progress: Progress,
) -> tuple[Audio, PassResult]:
    if block.rows is None:
        return mics[0], PassResult([block], [_angle_without_backing_deg(mics, rate, options)])
    from tutor_app.cancel.room.offline.block import clean_block

    rows = crop(block.rows, start, start + mics.shape[1])
    fitted = clean_block(
        mics,
        start,
        backing,
        rows,
        rate,
        options.mic_spacing_cm,
        speaker=speaker,
        pool=pool,
        progress=progress,
    )
    return fitted.cleaned, PassResult(
        [replace(block, rows=fitted.rows)],
        [fitted.angle_deg],
        [fitted.errors],
        [fitted.troubles],
        fitted.speaker,
    )


def _angle_without_backing_deg(mics: Audio, rate: int, options: Options) -> float | None:
    window = sine_window(fast_size(0.1 * rate), 2)
    if len(mics) < 2 or mics.shape[1] < window.size:
        return None
    direction = DirectionFinder(rate, window.size, options.mic_spacing_cm)
    direction.update(stft(mics, window, window.size // 2), None)
    return direction.angle_deg()
