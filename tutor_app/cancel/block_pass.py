"""Cleaning a whole take block by block with the offline room fit.

This holds the package's only thread pools. They spread one computation over the cores, and end
before it returns.
"""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.options import Options
from tutor_app.cancel.pass_result import PassResult
from tutor_app.dsp.arrays import Audio, Progress, Signal, excerpt
from tutor_app.dsp.delay_track import crop
from tutor_app.dsp.stft import fast_size, sine_window, stft

FADE_S = 0.5
"""Neighbouring blocks overlap and cross-fade over twice this. Longer hides a seam better, and fits
more audio twice.
"""
BLOCKS_AT_ONCE = 2
"""Blocks fitted in parallel. Each takes a few hundred megabytes, so further cores share their bands
instead.
"""
MAX_THREADS = 8
"""For the bands of the blocks in progress. It bounds the memory of their temporary arrays."""


def clean_in_blocks(
    mics: Signal,
    backing: Signal,
    rate: int,
    blocks: list[AlignedBlock],
    options: Options,
    progress: Progress,
) -> PassResult:
    """Fit the room to each block in which the backing is heard, and copy the others."""
    length, fade = mics.shape[1], round(FADE_S * rate)
    result, done = PassResult(np.zeros(length, np.float32), []), np.zeros(len(blocks))
    rising = (np.arange(2 * fade, dtype=np.float32) + 0.5) / (2 * fade)
    band_pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS), "fit")
    block_pool = ThreadPoolExecutor(BLOCKS_AT_ONCE, "block")

    def work(index: int) -> PassResult:
        def report(share: float) -> None:
            done[index] = share
            progress(float(done.mean()))

        block = blocks[index]
        start, stop = max(0, block.start - fade), min(length, block.stop + fade)
        samples = excerpt(mics, start, stop)
        part = _clean_or_copy(samples, start, backing, rate, block, options, band_pool, report)
        report(1)
        return part

    try:
        for block, part in zip(blocks, block_pool.map(work, range(len(blocks))), strict=True):
            if block.start > 0:
                part.audio[: 2 * fade] *= rising
            if block.stop < length:
                part.audio[-2 * fade :] *= rising[::-1]
            result.audio[max(0, block.start - fade) :][: part.audio.size] += part.audio
            result.blocks += part.blocks
            result.angles_deg += part.angles_deg
            result.removed_db += part.removed_db
            result.troubles += part.troubles
    finally:
        block_pool.shutdown(cancel_futures=True)
        band_pool.shutdown()
    return result


def _clean_or_copy(
    mics: Audio,
    start: int,
    backing: Signal,
    rate: int,
    block: AlignedBlock,
    options: Options,
    pool: Executor,
    progress: Progress,
) -> PassResult:
    if block.rows is None:
        return PassResult(mics[0], [block], [_angle_without_backing_deg(mics, rate, options)])
    from tutor_app.cancel.room.offline.block import clean_block

    rows = crop(block.rows, start, start + mics.shape[1])
    fitted = clean_block(
        mics, start, backing, rows, rate, options.mic_spacing_cm, pool=pool, progress=progress
    )
    return PassResult(
        fitted.cleaned,
        [replace(block, rows=fitted.rows)],
        [fitted.angle_deg],
        [fitted.removed_db],
        [fitted.troubles],
    )


def _angle_without_backing_deg(mics: Audio, rate: int, options: Options) -> float | None:
    window = sine_window(fast_size(0.1 * rate), 2)
    if len(mics) < 2 or mics.shape[1] < window.size:
        return None
    direction = DirectionFinder(rate, window.size, options.mic_spacing_cm)
    direction.update(stft(mics, window, window.size // 2), None)
    return direction.angle_deg()
