"""The two ways through a whole take: as a stream, or fitted block by block."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from tutor_app.cancel.alignment import Block, whole_track
from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import LOOKAHEAD_S, MAX_DELAY_S, Trouble
from tutor_app.cancel.methods import make_canceller
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Audio, Progress, Signal, excerpt
from tutor_app.dsp.delay_track import crop
from tutor_app.dsp.stft import fast_size, sine_window, stft

FADE_S = 0.5
"""Neighbouring blocks overlap by twice this."""
SHIFTED_DELAY_S = 0.05
"""A backing that a stream could not find is moved to this delay."""
BLOCKS_AT_ONCE = 2
"""Each takes a few hundred megabytes. More cores share the bins of these."""
MOST_THREADS = 8


@dataclass
class Outcome:
    """The cleaned audio, and readings from equal stretches of it."""

    audio: Audio
    blocks: list[Block]
    angles_deg: list[float | None] = field(default_factory=list)
    removed_db: list[float | None] = field(default_factory=list)
    troubles: list[tuple[Trouble, ...]] = field(default_factory=list)


def stream_through(
    mics: Signal,
    backing: Signal,
    rate: int,
    blocks: list[Block],
    method: str,
    options: Options,
    progress: Progress,
) -> Outcome:
    """Run a streaming canceller as it would have run live."""
    channels, length = mics.shape
    options = replace(options, mics=channels)
    canceller = make_canceller(
        method, rate, channels=channels, speakers=backing.shape[0], options=options
    )
    ahead, late = round(LOOKAHEAD_S * rate), canceller.latency_samples
    delays, shift = whole_track(blocks, rate)[:, 1], 0
    if (
        options.delay_samples is None
        and not -rate / 1000 < delays.min() <= delays.max() < MAX_DELAY_S * rate
    ):
        shift = round(delays.min() - SHIFTED_DELAY_S * rate)
    audio = np.zeros(length + late, np.float32)
    outcome = Outcome(audio[late:], blocks)
    canceller.feed_backing(excerpt(backing, -shift, ahead - shift))
    for start in range(0, audio.size, rate):
        stop = min(start + rate, audio.size)
        canceller.feed_backing(excerpt(backing, start + ahead - shift, stop + ahead - shift))
        audio[start:stop] = canceller.process(excerpt(mics, start, stop)).cleaned
        status = canceller.status()
        outcome.angles_deg.append(status.angle_deg)
        outcome.removed_db.append(status.removed_db)
        outcome.troubles.append(status.troubles)
        progress(stop / audio.size)
    return outcome


def fit_blocks(
    mics: Signal,
    backing: Signal,
    rate: int,
    blocks: list[Block],
    options: Options,
    progress: Progress,
) -> Outcome:
    """Fit the room to each block in which the backing is heard, and copy the others."""
    length, fade = mics.shape[1], round(FADE_S * rate)
    outcome, done = Outcome(np.zeros(length, np.float32), []), np.zeros(len(blocks))
    rising = (np.arange(2 * fade, dtype=np.float32) + 0.5) / (2 * fade)
    inner = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS), "fit")
    outer = ThreadPoolExecutor(BLOCKS_AT_ONCE, "block")

    def work(index: int) -> Outcome:
        def report(share: float) -> None:
            done[index] = share
            progress(float(done.mean()))

        block = blocks[index]
        start, stop = max(0, block.start - fade), min(length, block.stop + fade)
        samples = excerpt(mics, start, stop)
        part = _clean_block(samples, start, backing, rate, block, options, inner, report)
        report(1)
        return part

    try:
        for block, part in zip(blocks, outer.map(work, range(len(blocks))), strict=True):
            if block.start > 0:
                part.audio[: 2 * fade] *= rising
            if block.stop < length:
                part.audio[-2 * fade :] *= rising[::-1]
            outcome.audio[max(0, block.start - fade) :][: part.audio.size] += part.audio
            outcome.blocks += part.blocks
            outcome.angles_deg += part.angles_deg
            outcome.removed_db += part.removed_db
            outcome.troubles += part.troubles
    finally:
        outer.shutdown(cancel_futures=True)
        inner.shutdown()
    return outcome


def _clean_block(
    mics: Audio,
    start: int,
    backing: Signal,
    rate: int,
    block: Block,
    options: Options,
    pool: Executor,
    progress: Progress,
) -> Outcome:
    if block.rows is None:
        return Outcome(mics[0], [block], [_plain_angle_deg(mics, rate, options)])
    from tutor_app.cancel.room.offline.stretch import clean_stretch

    rows = crop(block.rows, start, start + mics.shape[1])
    stretch = clean_stretch(
        mics, start, backing, rows, rate, options.mic_spacing_cm, pool=pool, progress=progress
    )
    return Outcome(
        stretch.cleaned,
        [replace(block, rows=stretch.rows)],
        [stretch.angle_deg],
        [stretch.removed_db],
        [stretch.troubles],
    )


def _plain_angle_deg(mics: Audio, rate: int, options: Options) -> float | None:
    window = sine_window(fast_size(0.1 * rate), 2)
    if len(mics) < 2 or mics.shape[1] < window.size:
        return None
    direction = DirectionFinder(rate, window.size, options.mic_spacing_cm)
    direction.update(stft(mics, window, window.size // 2), None)
    return direction.angle_deg()
