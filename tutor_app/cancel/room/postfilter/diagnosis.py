"""Naming the cause of poor cleaning. A cause that is not sure goes unnamed."""

from collections.abc import Sequence

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.room.postfilter.error_estimate import SPAN_S, ErrorTerms, SpanEstimate
from tutor_app.cancel.room.postfilter.mic_processing import FramePowers, find_mic_processing
from tutor_app.dsp.arrays import Array

MIN_DURATION_S = 3.0
"""Less audio than this cannot tell a lasting cause from a moment's disturbance."""
LASTING_SHARE = 0.6
"""A cause must show in this share of the spans. Lower also names passing ones."""
SOUNDING_SHARE = 0.1
"""A span with less than this share of the mean echo is a rest, and is not judged."""
CLEAN_DB = 18.0
"""Of the solo over the estimated error. Above it the result is good, and no cause is sought."""
DISTORTION_DB = 16.5
"""The error of suppression is less than this below the echo when the path is nonlinear. Higher
blames the speakers in merely difficult rooms.
"""
CONVERGED_S = 9.0
"""Before this, poor removal may only mean that the filter has not converged."""
TOO_LOUD_DB = 14.0
"""Of the echo over the solo. Lower advises turning the speakers down sooner."""
PLAYING_DB = 3.0
"""Output this far above the error of suppression holds a solo. Lower detects a quieter player, and
warns in rests.
"""
UNPLAYED_DB = 30.0
"""Output this far below the echo is taken for noise, with nobody playing."""


def diagnose(
    powers: FramePowers,
    hop_s: float,
    spans: Sequence[SpanEstimate],
    weights: ErrorTerms,
    doubt_weight: float,
) -> tuple[Trouble, ...]:
    """The likely reason, if some frames and their spans were cleaned poorly.

    The frames around a slip must be left out: playback that stalls looks like any of the causes.
    `doubt_weight` turns the spans' `doubt` into the error of suppression.
    """
    floor = SOUNDING_SHARE * sum(span.echo for span in spans) / max(1, len(spans))
    spans = [span for span in spans if span.echo > floor]
    if len(spans) * SPAN_S < MIN_DURATION_S:
        return ()
    if processing := find_mic_processing(powers, hop_s):
        return (processing,)
    shares = [
        np.array([span.solo, span.errors(weights).cleaned, doubt_weight * span.terms.doubt])
        / span.echo
        for span in spans
    ]
    solo, error, doubt = 10 * np.log10(np.array(shares).T + 1e-20)
    poor = solo < error + CLEAN_DB
    if len(spans) * SPAN_S > CONVERGED_S and _lasts(poor & (doubt > -DISTORTION_DB)):
        return (Trouble.DISTORTION,)
    playing = solo > np.maximum(doubt + PLAYING_DB, -UNPLAYED_DB)
    return (Trouble.TOO_LOUD,) if _lasts(poor & playing & (solo < -TOO_LOUD_DB)) else ()


def _lasts(signs: Array) -> bool:
    return bool(signs.mean() >= LASTING_SHARE)
