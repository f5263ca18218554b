"""Takes from the demo room, and measures of how well they were cleaned."""

from functools import cache

import numpy as np
import pytest

from tutor_app.cancel.interface import LOOKAHEAD_S
from tutor_app.cancel.methods import make_canceller
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp.arrays import excerpt

RATE = 16_000
AS_WELL_DB = 3
"""A take this close to an undisturbed one counts as cleaned equally well."""


def missed(measured):
    """Mark a bound that the product should meet and does not yet."""
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=measured)


@cache
def take_in(seconds=12, rate=RATE, **scene):
    return demo_room.play(demo_room.Scene(rate, **scene), seconds=seconds)


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float)) + 1e-30)


def sdr_db(take, cleaned, start_s=0, stop_s=None):
    """The solo over what differs from it."""
    span = slice(round(start_s * take.rate), stop_s and round(stop_s * take.rate))
    return level_db(take.solo[span]) - level_db(cleaned[span] - take.solo[span])


def held_note(name, seconds, rate=RATE, cents=0.0, phase=0.0):
    hz = demo_tune.frequency_hz(name) * 2 ** (cents / 1200)
    t = np.arange(round(seconds * rate)) / rate
    tone = sum(np.sin(2 * np.pi * hz * n * t + phase * n) / n for n in range(1, 9))
    return (0.05 * tone * np.minimum(1, 50 * np.minimum(t, seconds - t))).astype(np.float32)


class Streamed:
    """Runs a canceller over a take, and keeps its outputs lined up with the mic."""

    def __init__(self, take, method="live", blocks=(1600,), mic=None, **keywords):
        mic = take.mic if mic is None else mic
        self.canceller = canceller = make_canceller(
            method, take.rate, channels=len(mic), speakers=len(take.backing), **keywords
        )
        ahead, late = round(LOOKAHEAD_S * take.rate), canceller.latency_samples
        canceller.feed_backing(excerpt(take.backing, 0, ahead))
        outputs, self._statuses, start = [], [], 0
        while start < mic.shape[1] + late:
            stop = start + blocks[len(outputs) % len(blocks)]
            canceller.feed_backing(excerpt(take.backing, start + ahead, stop + ahead))
            outputs.append(canceller.process(excerpt(mic, start, stop)))
            if stop <= mic.shape[1]:
                self._statuses.append((stop / take.rate, canceller.status()))
            start = stop
        self.raw, self.cleaned, self.monitor = (
            np.concatenate([getattr(output, name) for output in outputs])[lag:][: mic.shape[1]]
            for name, lag in (
                ("raw", late),
                ("cleaned", late),
                ("monitor_cleaned", canceller.monitor_latency_samples),
            )
        )

    def status(self, time_s=np.inf):
        return [status for at, status in self._statuses if at <= time_s][-1]

    def troubles(self):
        return {trouble for _, status in self._statuses for trouble in status.troubles}
