"""Where the backing lies all through a recording of any length, block by block."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.dsp.arrays import Array, Progress, Signal, excerpt, finite
from tutor_app.dsp.delay_track import LEAST_SLIP, Track, crop, find_track, join
from tutor_app.dsp.locate import Thinned, rough_delay
from tutor_app.dsp.stft import blur, fast_size, power, sine_window, stft

BLOCK_S = 40.0
"""Long enough to learn a room well, short enough for it to stand still and to fit in memory."""
MARGIN_S = 3.0
"""A block's track is sought a little beyond it, as a slip needs some seconds after it to show."""
START_S = 240.0
"""The backing is first sought in this much of the recording."""
SWAPPED = -0.2
"""Real recordings give 0.3 to 1 on this measure, and the opposite when swapped."""


@dataclass(frozen=True)
class Block:
    start: int
    stop: int
    rows: Array | None
    """Its delay track, a margin included. None if the backing is not heard in it."""
    drift_ppm: float = 0.0
    tail_share: float = 0.0


def align(mics: Signal, backing: Signal, rate: int, progress: Progress) -> list[Block]:
    """Cut a recording into blocks of equal length, and find the backing in each."""
    pair, length = Thinned.of(mics, backing, rate), mics.shape[1]
    plausible = range(round(MAX_DELAY_S * pair.rate))
    rough = rough_delay(pair, 0, min(pair.mic.size, round(START_S * pair.rate)), plausible)
    expected = float(pair.step * (len(plausible) // 2 if rough is None else rough))
    edges = np.linspace(0, length, int(np.ceil(length / rate / BLOCK_S)) + 1).astype(int).tolist()
    blocks, margin = [], round(MARGIN_S * rate)
    earlier: Track | None = None
    for start, stop in pairwise(edges):
        track = find_track(
            pair, max(0, start - margin), min(length, stop + margin), expected, earlier
        )
        if track:
            earlier, expected = track, track.rows[-1, 1]
        blocks.append(
            Block(start, stop, track.rows, track.drift_ppm, track.tail_share())
            if track
            else Block(start, stop, None)
        )
        progress(stop / length)
    return blocks


def whole_track(blocks: list[Block], rate: int) -> Array:
    """The blocks' tracks as one, as `Cleaned.delay_track` has it."""
    rows = np.zeros((0, 2))
    for block in blocks:
        if block.rows is not None:
            rows = join(rows, crop(block.rows, block.start, block.stop), LEAST_SLIP * rate / 4000)
    return rows


def seems_swapped(mics: Signal, backing: Signal, blocks: list[Block], rate: int) -> bool:
    """Whether the "mic" is earlier, drier and emptier than the "backing", like the song itself."""
    for block in blocks:
        if block.rows is not None:
            return (
                block.rows[0, 1] < 0
                and _skew(mics, backing, block, rate) + block.tail_share < SWAPPED
            )
    return False


def _skew(mics: Signal, backing: Signal, block: Block, rate: int) -> float:
    """Above 0 if the mic has sounds that the backing lacks; below if it is the other way round."""
    assert block.rows is not None
    delay, window = round(block.rows[0, 1]), sine_window(fast_size(0.04 * rate), 2)
    start, stop = max(block.start, delay), min(block.stop, backing.shape[1] + delay)
    if stop - start < rate:
        return 0.0
    heard, played = (
        power(stft(finite(samples), window, window.size // 2)[..., 4:160]).sum(axis=0)
        for samples in (excerpt(mics, start, stop), excerpt(backing, start - delay, stop - delay))
    )
    heard, played = (blur(blur(blur(x, 0, 0.6), 1, 0.6), 1, 0.6) for x in (heard, played))
    heard, played = (np.log(x / (x.mean(axis=0) + 1e-30) + 1e-4) for x in (heard, played))
    low, middle, high = np.quantile(heard - played, [0.03, 0.5, 0.97], axis=0)
    return float(np.mean((high + low - 2 * middle) / (high - low + 1e-6)))
