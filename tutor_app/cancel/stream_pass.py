"""Cleaning a whole take with a streaming canceller."""

from dataclasses import replace

import numpy as np

from tutor_app.cancel.alignment import AlignedBlock, whole_track
from tutor_app.cancel.interface import LOOKAHEAD_S, MAX_DELAY_S
from tutor_app.cancel.methods import make_canceller
from tutor_app.cancel.options import Options
from tutor_app.cancel.pass_result import PassResult
from tutor_app.cancel.removal import ErrorEnergy
from tutor_app.dsp.arrays import Array, Audio, Progress, Signal, Sink, excerpt

SHIFTED_DELAY_S = 0.05
"""A backing outside the streaming search range is shifted to this delay, safely inside it."""
PIECES = 10
"""Each second is checked in this many pieces for whether the canceller changed it."""
UNTOUCHED_SHARE = 1e-9
"""A piece that changed by less than this share of its energy was only rounded."""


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
    track = whole_track(blocks, rate)
    delays, shift = track[:, 1], 0
    if (
        options.delay_samples is None
        and not -rate / 1000 < delays.min() <= delays.max() < MAX_DELAY_S * rate
    ):
        shift = round(delays.min() - SHIFTED_DELAY_S * rate)
    result, total = PassResult(blocks), length + latency
    energies = []
    canceller.feed_backing(excerpt(backing, -shift, ahead - shift))
    for start in range(0, total, rate):
        stop = min(start + rate, total)
        canceller.feed_backing(excerpt(backing, start + ahead - shift, stop + ahead - shift))
        output = canceller.process(excerpt(mics, start, stop))
        sink(output.cleaned[max(0, latency - start) :])
        late = latency + round(float(np.interp(start, *track.T)))
        played = excerpt(backing, start - late, stop - late).sum(axis=0)
        energies.append([_energies(x) for x in (output.raw, output.cleaned - output.raw, played)])
        status = canceller.status()
        result.angles_deg.append(status.angle_deg)
        result.troubles.append(status.troubles)
        progress(stop / total)
    if energies:
        result.errors = [status.errors, _missed(status.errors, *np.hstack(energies))]
    return result


def _energies(samples: Audio) -> Array:
    starts = np.arange(PIECES) * samples.size // PIECES
    return np.add.reduceat(np.square(samples, dtype=float), starts)


def _missed(errors: ErrorEnergy, mic: Array, change: Array, played: Array) -> ErrorEnergy:
    """The echo in the pieces that passed unchanged, as before the backing was found."""
    untouched = change <= UNTOUCHED_SHARE * mic
    path_power = errors.raw / (played[~untouched].sum() + 1e-30)
    echoes = mic if untouched.all() else np.minimum(mic, path_power * played)
    echo = float(echoes[untouched].sum())
    return ErrorEnergy(echo, echo)
