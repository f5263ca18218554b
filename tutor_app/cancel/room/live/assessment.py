"""Judging the live cleaning as it goes: how much it gains, and why if that is little."""

from collections import deque

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.removal import RemovalMeter
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.diagnosis import diagnose
from tutor_app.cancel.room.postfilter.error_estimate import (
    LIVE_WEIGHTS,
    SPAN_S,
    SpanEstimate,
    SpanReader,
    SpanReading,
    estimate_spans,
)
from tutor_app.cancel.room.postfilter.mic_processing import FramePowers, frame_powers
from tutor_app.dsp.arrays import Array

LEARNED_FROM_S = 28.0
"""About how far back the filter's evidence reaches."""
DIAGNOSIS_WINDOW_S = 12.0
"""Troubles are diagnosed over this long. It must exceed the diagnosis's `CONVERGED_S`."""
UNCONFIRMED_SPANS = 2
"""The newest spans are not diagnosed, since a slip in them may not have been found yet."""
DOUBT_WEIGHT = 2.6
"""For the diagnosis. Higher blames the speakers sooner."""
MIN_SLIP_S = 0.0005
"""A larger step of the delay between two frames is a slip, not drift."""


class LiveAssessment:
    """Collects frames into spans, and updates `meter` and `troubles` after each."""

    def __init__(self, grid: StftGrid) -> None:
        self.meter = RemovalMeter(SPAN_S)
        self.troubles: tuple[Trouble, ...] = ()
        self._grid, self._reader = grid, SpanReader(grid)
        self._spectra = np.zeros((3, self._reader.frames, self._reader.bins), np.complex64)
        self._gains, self._expected_errors = np.ones((2, self._reader.frames))
        self._filled, self._delay_samples, self._slipped = 0, 0.0, False
        self._readings: deque[SpanReading] = deque(maxlen=round(LEARNED_FROM_S / SPAN_S))
        self._since_slip: deque[tuple[SpanEstimate, Array]] = deque(
            maxlen=round(DIAGNOSIS_WINDOW_S / SPAN_S) + UNCONFIRMED_SPANS
        )

    def add(
        self,
        spectra: tuple[Array, Array, Array],
        expected_error: float,
        gain: float,
        delay_samples: float,
    ) -> None:
        """Take in a frame's mic, echo and result, and the gain and delay of the backing's match."""
        self._slipped |= abs(delay_samples - self._delay_samples) > MIN_SLIP_S * self._grid.rate
        self._delay_samples, self._gains[self._filled] = delay_samples, gain
        self._expected_errors[self._filled] = expected_error
        for kept, spectrum in zip(self._spectra, spectra, strict=True):
            kept[self._filled] = spectrum[: self._reader.bins]
        self._filled = (self._filled + 1) % self._reader.frames
        if not self._filled:
            self._judge_span()

    def _judge_span(self) -> None:
        mic, echo, cleaned = self._spectra
        self._readings.append(self._reader.read(mic, echo, cleaned, self._expected_errors))
        (span,) = estimate_spans([self._readings[-1]], self._readings)
        self.meter.add(span.errors(LIVE_WEIGHTS))
        if self._slipped:
            self._since_slip.clear()
            self._slipped = False
        else:
            self._since_slip.append((span, np.vstack([frame_powers(self._spectra), self._gains])))
        self.troubles = ()
        if confirmed := list(self._since_slip)[:-UNCONFIRMED_SPANS]:
            spans, frames = zip(*confirmed, strict=True)
            powers = FramePowers(*np.hstack(frames))
            self.troubles = diagnose(powers, self._grid.hop_s, spans, LIVE_WEIGHTS, DOUBT_WEIGHT)
