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
    """Cut a recording into blocks of equal length, and find the backing in each."""
    pair, length = WhitenedPair.of(mics, backing, rate), mics.shape[1]
    plausible = range(round(MAX_DELAY_S * pair.rate))
    rough = coarse_delay(pair, 0, min(pair.mic.size, round(COARSE_SEARCH_S * pair.rate)), plausible)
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
            AlignedBlock(start, stop, track.rows, track.drift_ppm, track.reverb_asymmetry())
            if track
            else AlignedBlock(start, stop, None)
        )
        progress(stop / length)
    return blocks


def whole_track(blocks: list[AlignedBlock], rate: int) -> Array:
    """The blocks' tracks as one, as `Cleaned.delay_track` has it."""
    rows = np.zeros((0, 2))
    for block in blocks:
        if block.rows is not None:
            rows = join(rows, crop(block.rows, block.start, block.stop), MIN_SLIP * rate / 4000)
    return rows
