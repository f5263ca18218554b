"""Changing the speed and the pitch of audio, each without the other."""

import math
from contextlib import suppress

import numpy as np
import soxr

from tutor_app.dsp.arrays import Array, Audio
from tutor_app.errors import WoodshedError
from tutor_app.jobs.process import WorkerProcess, WorkerStopped

LONGEST_STRETCH = 2.0
"""Beyond this factor, either way, Signalsmith detunes bass notes, so it is done in stages."""
_JOIN_HOP_S = 0.016

worker = WorkerProcess()


def stretched_in_worker(audio: Audio, rate: int, speed: float, semitones: float) -> Audio:
    """As `stretched`, while this process's other threads run on."""
    for _ in range(2):  # a worker that has died is replaced
        with suppress(WorkerStopped):
            return worker.call(stretched, audio, rate, speed, semitones)
    raise WoodshedError(
        "The speed or key could not be changed, because the process that does it stopped: "
        "close other programs, or install Woodshed again."
    )


def stretched(audio: Audio, rate: int, speed: float, semitones: float) -> Audio:
    """Return (channels, samples / speed). It holds the interpreter's lock while it works.

    Pitch is moved by resampling, which is exact. Signalsmith's own shift is 8 cents out at 110 Hz.
    """
    from python_stretch.Signalsmith import Stretch

    ratio = 2 ** (semitones / 12)
    # The stretcher is given the higher and shorter of the two versions, which it resolves better.
    if ratio > 1:
        audio = soxr.resample(audio.T, ratio, 1).T
    longer = ratio / speed
    stages = math.ceil(abs(math.log(longer, LONGEST_STRETCH)))
    for _ in range(stages):
        stretch = Stretch(0)
        stretch.preset(len(audio), rate)
        stretch.setTimeFactor(longer ** (-1 / stages))
        audio = np.asarray(stretch.process(np.ascontiguousarray(audio, np.float32)))
    if ratio < 1:
        audio = soxr.resample(audio.T, ratio, 1).T
    return np.ascontiguousarray(audio, np.float32)


def joined(ending: Array, beginning: Array, rate: int) -> Audio:
    """Pass from one stretching of a passage to another, whose partials have other phases.

    A plain crossfade would make a held note dip. This one keeps the level of every frequency.
    """
    if np.array_equal(ending, beginning):  # they were only mixed, and not stretched
        return ending
    from tutor_app.dsp import stft

    hop, samples = stft.fast_size(_JOIN_HOP_S * rate), ending.shape[1]
    window = stft.sine_window(4 * hop, 2)
    size = window.size
    padded = np.pad(np.stack([ending, beginning]), ((0, 0), (0, 0), (size, size + hop)))
    old, new = stft.stft(padded, window, hop)
    # Frames that reach past either end are left as they are.
    starts = np.arange(old.shape[1]) * hop - size
    share = np.clip(starts / (samples - size), 0, 1).astype(np.float32)[:, np.newaxis]
    old_turned, new_turned = (
        spectra * np.exp(1j * part * np.angle((new * old.conj()).sum(axis=0)))
        for spectra, part in ((old, share), (new, share - 1))
    )
    mixed = (1 - share) * old_turned + share * new_turned
    out = stft.istft(mixed, stft.synthesis_window(window, hop), hop)
    return out[:, size : size + samples].astype(np.float32)
