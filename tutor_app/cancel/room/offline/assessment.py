"""Judging a cleaned block: how much it gained, and why if that is little."""

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.removal import ErrorEnergy, total
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.diagnosis import diagnose
from tutor_app.cancel.room.postfilter.error_estimate import (
    OFFLINE_WEIGHTS,
    SpanReader,
    estimate_spans,
)
from tutor_app.cancel.room.postfilter.mic_processing import FramePowers, frame_powers
from tutor_app.dsp.arrays import Array

DOUBT_WEIGHT = 5.0
"""For the diagnosis. Higher blames the speakers sooner."""
SLIP_MARGIN_S = 0.5
"""Spans this near to a slip, or to the gap that it left, are not diagnosed."""


def assess_block(
    grid: StftGrid,
    spectra: tuple[Array, Array, Array],
    expected_error: Array,
    gain: Array,
    times: Array,
    rows: Array,
) -> tuple[ErrorEnergy, tuple[Trouble, ...]]:
    """`spectra` are the mic's, the echo's and the result's (frames, bins).

    `expected_error` is the learned stage's and `gain` the path's in each frame, `times` is the
    frame's mic sample, and `rows` is the delay track.
    """
    reader = SpanReader(grid)
    parts = np.array_split(np.arange(times.size), max(1, round(times.size / reader.frames)))
    readings = [
        reader.read(*(x[part[0] : part[-1] + 1] for x in (*spectra, expected_error)))
        for part in parts
    ]
    spans = estimate_spans(readings, readings)
    steady = np.ones(times.size, bool)
    for (time, _), (step, jump) in zip(rows, np.diff(rows, axis=0), strict=False):
        if not step:
            steady &= np.abs(times - time) > abs(jump) + SLIP_MARGIN_S * grid.rate
    mic, echo, cleaned = (frame_powers(x[:, : reader.bins])[steady] for x in spectra)
    powers = FramePowers(mic, echo, cleaned, gain[steady])
    steady_spans = [span for span, part in zip(spans, parts, strict=True) if steady[part].all()]
    return (
        total(span.errors(OFFLINE_WEIGHTS) for span in spans),
        diagnose(powers, grid.hop_s, steady_spans, OFFLINE_WEIGHTS, DOUBT_WEIGHT),
    )
