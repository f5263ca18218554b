"""Cleaning a whole take with a streaming canceller."""

from dataclasses import replace

from tutor_app.cancel.alignment import AlignedBlock, whole_track
from tutor_app.cancel.interface import LOOKAHEAD_S, MAX_DELAY_S
from tutor_app.cancel.methods import make_canceller
from tutor_app.cancel.options import Options
from tutor_app.cancel.pass_result import PassResult
from tutor_app.dsp.arrays import Progress, Signal, Sink, excerpt

SHIFTED_DELAY_S = 0.05
"""A backing outside the streaming search range is shifted to this delay, safely inside it."""


def clean_as_stream(
    mics: Signal,
    backing: Signal,
    rate: int,
    blocks: list[AlignedBlock],
    method: str,
    options: Options,
    sink: Sink,
    progress: Progress,
) -> PassResult:
    """Run a streaming canceller as it would have run live.

    The canceller estimates the delay again, causally, or the result would be better than a live
    one. `blocks` only serve to shift a backing that lies outside its search range.
    """
    channels, length = mics.shape
    options = replace(options, mics=channels)
    canceller = make_canceller(
        method, rate, channels=channels, speakers=backing.shape[0], options=options
    )
    ahead, latency = round(LOOKAHEAD_S * rate), canceller.latency_samples
    delays, shift = whole_track(blocks, rate)[:, 1], 0
    if (
        options.delay_samples is None
        and not -rate / 1000 < delays.min() <= delays.max() < MAX_DELAY_S * rate
    ):
        shift = round(delays.min() - SHIFTED_DELAY_S * rate)
    result, total = PassResult(blocks), length + latency
    canceller.feed_backing(excerpt(backing, -shift, ahead - shift))
    for start in range(0, total, rate):
        stop = min(start + rate, total)
        canceller.feed_backing(excerpt(backing, start + ahead - shift, stop + ahead - shift))
        sink(canceller.process(excerpt(mics, start, stop)).cleaned[max(0, latency - start) :])
        status = canceller.status()
        result.angles_deg.append(status.angle_deg)
        result.removed_db.append(status.removed_db)
        result.troubles.append(status.troubles)
        progress(stop / total)
    return result
