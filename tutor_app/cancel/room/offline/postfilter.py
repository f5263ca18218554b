"""The non-causal postfilter: path variation, the two-mic filter, and both stages."""

import numpy as np
from scipy.ndimage import median_filter

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.offline.path_variation import correct_path_variation
from tutor_app.cancel.room.postfilter.learned_features import StageInput
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage
from tutor_app.cancel.room.postfilter.two_mic_filter import TWO_MIC_TAPS, TwoMicFilter
from tutor_app.cancel.room.postfilter.wiener_stage import (
    DISTORTION,
    ECHO,
    NOISE,
    WienerStage,
    distortion_feature,
)
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

HUM_QUANTILE = 0.1
"""A bin's noise floor is this quantile of its power over time. Higher picks up the solo."""
MIN_HUM_RATIO = 1.5
"""A floor this many times that of the bins around it is hum. Lower reacts to chance."""
MAX_HUM_BOOST = 12.0
"""A power ratio. It keeps a played drone, which stands far above the noise, from being removed as
hum.
"""
STAGE_PASSES = 8
"""Updates of the Wiener stage's model before it is applied. More converge further, and
take longer.
"""
STAGE_FRAME_STEP = 4
"""Each of them uses one frame in this many. Overlapping frames add little."""


def apply_postfilter(
    grid: StftGrid,
    errors: Array,
    echoes: Array,
    backing: Array,
    usable: Array,
    direction: DirectionFinder,
) -> tuple[Array, Array]:
    """The solo's (frames, bins), and the power of its expected error in each frame."""
    correct_path_variation(grid, errors, echoes)
    error = errors[0]
    gains, residual = _wiener_gains(grid, error, echoes[0], usable)
    if len(errors) == 2:
        direction.update(errors, gains)
        two_mic_filter = TwoMicFilter(grid)
        errors, padded = (
            np.pad(x, ((0, 0), (TWO_MIC_TAPS - 1, 0), (0, 0))) for x in (errors, echoes)
        )
        two_mic_filter.learn(errors, padded, gains, residual, keep=0)
        error = two_mic_filter.combine(errors, residual)
        gains, residual = _wiener_gains(grid, error, echoes[0], usable)
    inputs = StageInput(error, echoes[0], backing, gains, residual, np.zeros_like(gains))
    learned = LearnedStage(grid, look_ahead=True).correct(inputs)
    cleaned = learned.error * learned.gains
    cleaned[~usable] = error[~usable] * gains[~usable]  # the network has not met a gated mic
    return cleaned, learned.expected_error


def _wiener_gains(grid: StftGrid, error: Array, echo: Array, usable: Array) -> tuple[Array, Array]:
    """Fit the Wiener stage to the usable frames, and apply it to all.

    Its inputs are smoothed symmetrically in time, which the live postfilter cannot do.
    """
    error_power = blur(blur(power(error), 0, 0.5), 0, 0.5)
    echo_power = blur(blur(blur(power(echo), 0, 0.6), 0, 0.6), 1, 0.5)
    loudness = echo_power.sum(axis=1, keepdims=True)
    features = np.ones((NOISE + 1, *error.shape), np.float32)
    features[ECHO], features[DISTORTION] = echo_power, distortion_feature(loudness, loudness.mean())
    stage = WienerStage(grid, features=NOISE + 1)
    frames = np.flatnonzero(usable) if usable.any() else np.arange(len(error))
    features[NOISE] = _hum(error[frames[::2]])
    for index in range(STAGE_PASSES):
        some = frames[3 * index % min(STAGE_FRAME_STEP, frames.size) :: STAGE_FRAME_STEP]
        stage.estimate(error_power[some], features[:, some].copy())
        stage.update(keep=0.3)
    return stage.estimate(error_power, features)


def _hum(error: Array) -> Array:
    """(bins,): by how much each bin's noise floor exceeds its neighbours', as under mains hum."""
    floor = np.quantile(power(error), HUM_QUANTILE, axis=0)
    return np.clip(floor / (median_filter(floor, 15) + 1e-30) / MIN_HUM_RATIO, 1, MAX_HUM_BOOST)
