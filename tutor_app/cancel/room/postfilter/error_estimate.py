"""Estimating the room model's error from the mic, the predicted echo and the result.

The learned stage's own estimate is one term of it. The others see what that cannot.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tutor_app.cancel.removal import ErrorEnergy
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import blur, power

SPAN_S = 0.7
"""Frames are judged in spans this long. Longer ones miss a solo that is only briefly in phase with
the backing, and shorter ones take chance for that.
"""
TOP_HZ = 6000.0
"""Higher bins hold too little of the error to be worth their cost."""
BANDS = 12
"""ERB bands in which the echo's gain is checked. Narrower ones are swayed by the solo."""
GAIN_PRIOR = 10.0
"""A band's gain error counts by half when its bins' echo-to-error ratios sum to this."""
MIN_PARTIAL_RATIO = 5.0
"""A bin this many times its band's geometric mean holds a partial. Lower takes noise for a solo."""
MIN_SPANS = 12
"""A filter is taken to have learned from at least this many spans, as a remembered one has. Fewer
blame a new filter for more of the solo.
"""
TINY = 1e-20


class ErrorTerms(NamedTuple):
    """The signs of error in one span, as energies. The error is their weighted sum."""

    expected: float
    """What the learned stage expects to have got wrong."""
    doubt: float
    """g(1 - g) of the power that a gain g acts on, which is the error of a Wiener gain."""
    mismatch: float
    """What is left in phase with the echo across a band, as when the path's gain moves."""
    scatter: float
    """How far the span disagrees with each bin's filter, by its share of the filter's evidence."""
    absorbed: float
    """The same with the solo's frames weighted less far down, which shows a solo in unison."""


LIVE_WEIGHTS = ErrorTerms(1.6, 1.85, 0.06, 12.0, 4.0)
OFFLINE_WEIGHTS = ErrorTerms(1.2, 3.8, 0.15, 140.0, 1.1)
"""From `training.calibrate_figure`, which aims the figure 3 dB under the true gain. Weights that it
takes to nearly 0 are kept higher, since real loudspeakers and unisons are flattered without them.
"""


class SpanEstimate(NamedTuple):
    """The energies of one span's predicted echo and pitched solo, and its signs of error."""

    echo: float
    solo: float
    terms: ErrorTerms

    def errors(self, weights: ErrorTerms) -> ErrorEnergy:
        # Absorbed solo also swells the predicted echo.
        real_share = self.echo / (self.echo + weights.absorbed * self.terms.absorbed + TINY)
        return ErrorEnergy(self.echo * real_share, float(np.dot(weights, self.terms)))


class SpanReading(NamedTuple):
    """What one span shows without the others."""

    echo: float
    solo: float
    expected: float
    doubt: float
    mismatch: float
    in_phase: Array
    """(2, bins): the error's energy in phase with the echo, for `scatter` and `absorbed`."""
    evidence: Array
    """(2, bins): how much the span says about each bin's filter, by the same two weightings."""


class SpanReader:
    """Reads spans of `frames` frames, of which it needs the first `bins` bins."""

    def __init__(self, grid: StftGrid) -> None:
        self.frames = round(SPAN_S / grid.hop_s)
        self.bins = int(np.searchsorted(grid.hz, TOP_HZ))
        self._bands = ErbBands(grid.rate, grid.size, BANDS, bins=self.bins)
        self._to_energy = 2 * grid.hop / grid.size / float(np.sum(grid.window**2))

    def read(self, mic: Array, echo: Array, cleaned: Array, expected: Array) -> SpanReading:
        """The spectra are (frames, bins), and `expected` is the learned stage's (frames,)."""
        mic, echo, cleaned = (x[:, : self.bins] for x in (mic, echo, cleaned))
        # In this unit, products of powers stay within float32.
        unit = float(max(np.abs(mic.real).max(), np.abs(echo.real).max())) + TINY
        mic, echo, cleaned = (x * np.float32(1 / unit) for x in (mic, echo, cleaned))
        error, echo_power, conjugate = mic - echo, power(echo), echo.conj()
        kept, taken = power(cleaned), power(error - cleaned)
        doubt = (kept * taken / (kept + taken + TINY)).sum()
        spectrum = kept.sum(axis=0) + TINY
        floor = np.exp(self._bands.spread(self._bands.mean(np.log(spectrum))))
        solo = spectrum[spectrum > MIN_PARTIAL_RATIO * floor].sum()

        precision = 1 / (blur(blur(power(error), 0, 0.6), 1, 0.5) + np.float32(1e-12))
        cross, weight, band_echo = (
            self._bands.sum(x)
            for x in ((cleaned * conjugate).real * precision, echo_power * precision, echo_power)
        )
        mismatch = ((cross / (weight + GAIN_PRIOR)) ** 2 * band_echo).sum()

        weights, product = (precision, np.sqrt(precision)), error * conjugate
        evidence = np.array([(echo_power * each).sum(axis=0) for each in weights], float) + TINY
        pull = np.array([(product * each).sum(axis=0) for each in weights]) / evidence
        scale = self._to_energy * unit**2
        return SpanReading(
            echo=scale * float(band_echo.sum()),
            solo=scale * float(solo),
            expected=self._to_energy * float(expected.sum()),
            doubt=scale * float(doubt),
            mismatch=scale * float(mismatch),
            in_phase=scale * np.minimum(power(pull), 1) * echo_power.sum(axis=0),
            evidence=evidence * [[1], [unit]],
        )


def estimate_spans(
    spans: Sequence[SpanReading], learned_from: Sequence[SpanReading]
) -> list[SpanEstimate]:
    """Judge some of the spans that a filter was learned from."""
    evidence = sum(span.evidence for span in learned_from) * max(1, MIN_SPANS / len(learned_from))
    return [
        SpanEstimate(
            span.echo,
            span.solo,
            ErrorTerms(
                span.expected,
                span.doubt,
                span.mismatch,
                *(span.in_phase * (span.evidence / evidence)).sum(axis=1).tolist(),
            ),
        )
        for span in spans
    ]
