"""The delay track of a recording of any length, found block by block."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.coarse_delay import WhitenedPair, coarse_delay
from tutor_app.dsp.delay_track import MIN_SLIP, Track, crop, find_track, join

BLOCK_S = 40.0
"""The longest block. A longer one determines the echo path better, but the path is less likely to
stay constant, and the fit needs more memory.
"""
MARGIN_S = 3.0
"""A block's track is sought this far beyond its ends, as a slip takes some seconds to confirm."""
COARSE_SEARCH_S = 240.0
"""The coarse offset is sought in this much of the recording. More allows a longer wait before the
song, and spreads the probes more thinly.
"""
LONG_SILENCE_S = 20
"""A silence this long within the backing ends a block. With a shorter one, each side of a rest is
fitted alone, on less data.
"""
SILENCE_MARGIN_S = 2
"""A block reaches this far into a silence, which covers the reverberation and the cross-fade."""


@dataclass(frozen=True)
class AlignedBlock:
    """Mic samples `start` to `stop`, and where the backing lies in them."""

    start: int
    stop: int
    rows: Array | None
    """Its delay track, a margin included. None if the backing is not heard in it."""
    drift_ppm: float = 0.0
    reverb_asymmetry: float = 0.0
    """See `Track.reverb_asymmetry`."""


def align(mics: Signal, backing: Signal, rate: int, progress: Progress) -> list[AlignedBlock]:
    """Cut a recording into blocks, and find the backing in each."""
    pair, length = WhitenedPair.of(mics, backing, rate), mics.shape[1]
    plausible = range(round(MAX_DELAY_S * pair.rate))
    rough = coarse_delay(pair, 0, min(pair.mic.size, round(COARSE_SEARCH_S * pair.rate)), plausible)
    expected = float(pair.step * (len(plausible) // 2 if rough is None else rough))
    sounding_s = _sounding_seconds(pair)
    blocks: list[AlignedBlock] = []
    earlier: Track | None = None
    while (start := blocks[-1].stop if blocks else 0) < length:
        stop, silent = _next_block(sounding_s * rate + round(expected), start, length, rate)
        margin = 0 if silent else round(MARGIN_S * rate)
        track = find_track(
            pair, max(0, start - margin), min(length, stop + margin), expected, earlier
        )
        if track:
            earlier, expected = track, track.rows[-1, 1]
        blocks.append(
            AlignedBlock(start, stop, track.rows, track.drift_ppm, track.reverb_asymmetry())
            if track
            else AlignedBlock(start, stop, None)
        )
        progress(stop / length)
    return blocks


def _sounding_seconds(pair: WhitenedPair) -> Array:
    """The start of each second in which the backing is not silent."""
    edges = (np.arange(pair.backing.size // pair.rate + 2) * pair.rate).astype(int)
    return np.flatnonzero([pair.backing[first:last].any() for first, last in pairwise(edges)])


def _next_block(sounding: Array, start: int, length: int, rate: int) -> tuple[int, bool]:
    """Where the block from `start` ends, and whether the backing should be silent throughout.

    `sounding` holds the mic sample of each second of backing. A stretch of it is cut into equal
    blocks, apart from the silence around it, so that no block has only a few seconds to fit.
    """
    margin, ahead = SILENCE_MARGIN_S * rate, sounding[sounding + rate > start]
    silent = not ahead.size or ahead[0] > start + 2 * margin
    if silent:
        end = ahead[0] - margin if ahead.size else length
    else:
        last = np.argmax(np.diff(ahead, append=np.inf) > LONG_SILENCE_S * rate)
        end = ahead[last] + rate + margin
    span = (length if end > length - margin else int(end)) - start
    return start + span // int(np.ceil(span / rate / BLOCK_S)), bool(silent)


def whole_track(blocks: list[AlignedBlock], rate: int) -> Array:
    """The blocks' tracks as one, as `Cleaned.delay_track` has it."""
    rows = np.zeros((0, 2))
    for block in blocks:
        if block.rows is not None:
            rows = join(rows, crop(block.rows, block.start, block.stop), MIN_SLIP * rate / 4000)
    return rows
