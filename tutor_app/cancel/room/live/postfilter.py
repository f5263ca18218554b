"""The causal postfilter: the two-mic filter, the Wiener and learned stages, and output limits."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.change_detection import echo_share_present
from tutor_app.cancel.room.live.subtractor import SubtractedFrame
from tutor_app.cancel.room.postfilter.learned_features import StageInput
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage
from tutor_app.cancel.room.postfilter.output_limits import frame_limit_gains
from tutor_app.cancel.room.postfilter.two_mic_filter import TWO_MIC_TAPS, TwoMicFilter
from tutor_app.cancel.room.postfilter.wiener_stage import (
    DISTORTION,
    ECHO,
    ECHO_VARIANCE,
    NOISE,
    WienerStage,
    distortion_feature,
)
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

STAGE_UPDATE_HOPS = 8
"""Hops between updates of the Wiener stage's model. Fewer adapt sooner, and cost more."""
TWO_MIC_UPDATE_HOPS = 24
"""Hops between updates of the two-mic filter, each of which solves a system in every bin."""
MEMORY_S = 10.0
"""The time constant of the Wiener stage's statistics. Longer is steadier, and slower."""
ERROR_SMOOTHING = 0.65
"""The newest frame's share in the smoothed error power. Lower gives less musical noise, and dulls
attacks.
"""
ECHO_SMOOTHING = 0.6
"""The same for the echo's power, which has to rise and fall in step with the error's."""
MISSING_ECHO_TOP_HZ = 5000.0
"""Missing echo is measured below this, where most of the echo's power is."""
MISMATCH_RELEASE_S = 0.2
"""The release time of the extra suppression after a mismatch. Longer hides more echo, and more
solo.
"""
MISMATCH_PER_GAIN_VARIANCE = 7.0
"""Residual echo, as a share of the echo's power, per unit of the gain's step variance. Higher
suppresses more behind a limiter, the solo too.
"""
GATED_HOLD_S = 10.0
"""The stricter output limits hold this long after a gate was seen. Longer covers a rarely closing
gate, and may cut a solo in opposite phase.
"""


class LivePostfilter:
    """Turns each subtracted frame into the solo.

    It smooths the Wiener stage's inputs recursively, since it cannot see later frames as the
    offline postfilter does.
    """

    def __init__(self, grid: StftGrid) -> None:
        self._grid = grid
        self._stage = WienerStage(grid, features=ECHO_VARIANCE + 1)
        self._low_bins = int(np.searchsorted(grid.hz, MISSING_ECHO_TOP_HZ))
        self._since_gate_s = np.inf
        self._two_mic_filter = TwoMicFilter(grid)
        self._learned = LearnedStage(grid, look_ahead=False)
        self._features = np.zeros((ECHO_VARIANCE + 1, 1, grid.bins), np.float32)
        self._features[NOISE] = 1
        self._error_power = np.zeros((1, grid.bins), np.float32)
        self._mean_echo_power, self._mismatch, self._hops = 0.0, 0.0, 0
        self._two_mic_frames: list[tuple[Array, Array, Array, Array]] = []
        self.gains = np.ones(grid.bins, np.float32)
        self.expected_error = 0.0

    @property
    def gated(self) -> bool:
        """Whether the mic has lately lacked much of the echo, as behind a gate."""
        return self._since_gate_s < GATED_HOLD_S

    def process(self, frame: SubtractedFrame, backing: Array, gain_variance: float) -> Array:
        """Return the solo's (bins,), given the step variance of the path's tracked gain."""
        error, echo = self._combine(frame), frame.echoes[0]
        echo_power, features = power(echo), self._features[:, 0]
        present = echo_share_present(
            *(
                x[: self._low_bins]
                for x in (error, echo, echo_power, frame.echo_variance, self._error_power[0])
            )
        )
        self._mismatch = max(
            1 - present**2,
            MISMATCH_PER_GAIN_VARIANCE * gain_variance,
            self._mismatch * np.exp(-self._grid.hop_s / MISMATCH_RELEASE_S),
        )
        self._since_gate_s = (
            0.0 if frame.mic_gated or present < 0.5 else self._since_gate_s + self._grid.hop_s
        )
        if present < 1:  # undo the subtraction of echo that the mic never had
            error = error + np.float32(1 - present) * echo
        error_power = power(error)
        self._hops += 1
        self._error_power += ERROR_SMOOTHING * (error_power - self._error_power)
        features[ECHO] += ECHO_SMOOTHING * (blur(echo_power, share=0.5) - features[ECHO])
        total_echo_power = float(features[ECHO].sum())
        self._mean_echo_power += (total_echo_power - self._mean_echo_power) / min(
            self._hops, 3 * MEMORY_S / self._grid.hop_s
        )
        features[DISTORTION] = distortion_feature(total_echo_power, self._mean_echo_power)
        features[ECHO_VARIANCE] = frame.echo_variance
        (gains,), (residual,) = self._stage.estimate(self._error_power, self._features)
        solo = np.maximum(error_power, self._error_power[0]) + 1e-30
        gains *= solo / (solo + frame.echo_variance)
        if self._mismatch > 0.01:  # the echo's phase is unreliable, so suppress by its power
            gains *= 1 / (1 + (np.float32(self._mismatch) * features[ECHO] / solo) ** 2)
        inputs = StageInput(
            *(x[None] for x in (error, echo, backing, gains, residual, frame.echo_variance))
        )
        (error,), (gains,), (self.expected_error,) = self._learned.correct(inputs)

        cleaned_power = np.vdot(gains * gains, power(error))
        self.gains = gains * frame_limit_gains(cleaned_power, frame.mic_power, gated=self.gated)
        if len(frame.errors) == 2:
            self._update_two_mic_filter(frame, gains, residual)
        if self._hops % STAGE_UPDATE_HOPS == 0:
            self._stage.update(self._keep(STAGE_UPDATE_HOPS))
        return error * self.gains

    def _keep(self, hops: int) -> float:
        return float(np.exp(-hops * self._grid.hop_s / MEMORY_S))

    def _combine(self, frame: SubtractedFrame) -> Array:
        if len(frame.errors) == 1:
            self._two_mic_frames.clear()
        if len(self._two_mic_frames) < TWO_MIC_TAPS - 1:
            return frame.errors[0]
        recent = [errors for errors, *_ in self._two_mic_frames[1 - TWO_MIC_TAPS :]]
        return self._two_mic_filter.combine(
            np.stack([*recent, frame.errors], axis=1), self._two_mic_frames[-1][3][None]
        )[0]

    def _update_two_mic_filter(self, frame: SubtractedFrame, gains: Array, residual: Array) -> None:
        self._two_mic_frames.append((frame.errors, frame.echoes, gains, residual))
        if len(self._two_mic_frames) == TWO_MIC_UPDATE_HOPS + TWO_MIC_TAPS - 1:
            errors, echoes, gains, residual = (
                np.stack(x, -2) for x in zip(*self._two_mic_frames, strict=True)
            )
            keep = self._keep(TWO_MIC_UPDATE_HOPS) ** 0.5
            self._two_mic_filter.learn(
                errors, echoes, gains[TWO_MIC_TAPS - 1 :], residual[TWO_MIC_TAPS - 1 :], keep
            )
            del self._two_mic_frames[: 1 - TWO_MIC_TAPS]
