"""The delay of the backing in a recording, by whitened cross-correlation (as in GCC-PHAT)."""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.correlation import (
    MIN_PEAK_SCORE,
    cross_correlate,
    is_sharp_peak,
    peak_scores,
    refine_peak,
    window_energies,
)
from tutor_app.dsp.whitening import (
    Whitener,
)


@dataclass(frozen=True)
class DelayMatch:
    """Where the backing lies in a recording."""

    delay_samples: int
    """Negative if the recording starts after the backing does."""
    significance: float
    """The correlation peak, in multiples of the correlation's RMS."""


def find_delay(mic: Array, backing: Array, rate: int) -> DelayMatch | None:
    """Find the one offset at which two short mono signals agree, if there is one."""
    whitener = Whitener(rate)
    heard, played = (whitener.whiten_all(x[None]).astype(np.float32) for x in (mic, backing))
    padded = np.pad(played, heard.size)
    scores = peak_scores(cross_correlate(heard, padded), window_energies(heard.size, padded))
    peak = int(scores.argmax())
    if scores[peak] < MIN_PEAK_SCORE or not is_sharp_peak(scores, peak):
        return None
    delay = (refine_peak(scores, peak) - played.size) * whitener.step
    return DelayMatch(round(delay), float(scores[peak]))
