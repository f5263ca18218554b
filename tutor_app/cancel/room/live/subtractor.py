"""Subtracting the predicted echo from each frame, and adapting the filter on the error."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room.live.backing_frames import BackingFrames
from tutor_app.cancel.room.live.change_detection import (
    DivergenceDetector,
    MisalignmentEstimator,
    bin_log_erle,
    z_score,
)
from tutor_app.cancel.room.live.gain_delay import (
    MAX_DRIFT_PPM,
    PPM,
    GainDelayTracker,
    fit_gain_and_delay,
)
from tutor_app.cancel.room.live.kalman import RoomFilter
from tutor_app.cancel.room.live.leakage import leakage_power
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

ERROR_MEMORY_S = 0.08
"""The time constant of the error power that serves as observation noise. Longer is less noisy, and
misses short gaps in the solo.
"""
NOISE_INFLATION = 1.1
"""A factor on the observation noise, since overlapping frames share theirs. Higher adapts more
slowly.
"""
MISALIGNMENT_RATE_PER_S = 10.0
"""Process noise per second for each unit of misalignment. Higher tracks a moving path faster, and
cancels more of a unison.
"""
MIN_NOISE_RATIO = 1e-5
"""The floor of the observation noise, as a share of the echo's power (-50 dB). Below it the float32
covariance update breaks down.
"""
SILENCE = 1e-12
"""A power far below any signal's, which keeps divisions finite."""
PROPORTIONAL_SHARE = 0.3
"""The share of process noise spread by each tap's own power; the rest follows the decay profile.
Higher suits old reflections changing, lower new ones.
"""
VARIANCE_MARGIN = 3.0
"""A bin's echo counts as reliably predicted where its power is this many times its variance. Lower
lets unconverged bins raise alarms.
"""
MIN_GAIN_JUMP = 0.3
"""A relative change of gain this large within a frame is applied at once. Smaller ones are left to
the tracker.
"""
GAIN_JUMP_SIGMAS = 8.0
"""The improvement that a jump must bring, in standard deviations. Lower mistakes solo notes for
jumps.
"""
FRESH_VARIANCE_TOP_HZ = 1500.0
"""Between updates, the echo's variance is recomputed only below this. Higher is more exact, at a
cost that grows with the square of the taps.
"""
FAST_GAIN_VARIANCE = 1e-4
"""Above this step variance (1% per update), the gain is also corrected between updates. Lower adds
noise with steady speakers.
"""
ADDED_MIC_VARIANCE = 0.3
"""Added to the taps' variance, as a share of their power, when a second mic joins. Higher adapts it
sooner, and disturbs the first.
"""
NO_ERLE = np.zeros(0, np.float32)
GATED_POWER_RATIO = 0.05
"""A mic below this share of the reliably predicted echo (-13 dB) is gated or muted, and freezes
adaptation. Higher freezes it after the volume is turned down.
"""


@dataclass(frozen=True)
class SubtractedFrame:
    """One frame of the mics after subtraction. Powers are of the first mic."""

    errors: Array
    """(mics, bins): the solo plus the residual echo."""
    echoes: Array
    echo_variance: Array
    """(bins,): the Kalman filter's variance of the predicted echo."""
    log_erle: Array
    """(bins,) from `bin_log_erle`, or empty for a frame between updates."""
    mic_power: float
    misalignment: float = 0.0
    """The power of the taps' error as a share of their own, in the median wide band."""
    diverged: bool = False
    mic_gated: bool = False


class EchoSubtractor:
    """Runs the Kalman filter and the gain and delay tracker on each frame.

    There is no double-talk detector. Each bin's error power is its observation noise, so the filter
    adapts in the gaps between the solo's partials.
    """

    def __init__(self, room: RoomFilter, played: BackingFrames, tracker: GainDelayTracker) -> None:
        self.room, self.played, self.tracker = room, played, tracker
        grid = room.grid
        self._misalignment, self._divergence = MisalignmentEstimator(grid), DivergenceDetector()
        self._smoothing = np.float32(1 - np.exp(-grid.update_s / ERROR_MEMORY_S))
        self._recent_error, self._echo_variance = np.zeros((2, grid.bins), np.float32)
        self._low_tiles = int(np.searchsorted(grid.hz[::TILE_BINS], FRESH_VARIANCE_TOP_HZ))

    def subtract(self, mics: Array) -> SubtractedFrame:
        """Subtract the echo from (mics, bins) without adapting. `played` must be at this frame."""
        room, played = self.room, self.played
        echoes = room.predict(played.frames, played.now, room.mics)
        low = room.echo_variance(played.frames, played.now, self._low_tiles)
        echo_variance = np.concatenate([low, self._echo_variance[low.size :]])
        total_power = float(np.vdot(mics[0], mics[0]).real)
        if self.tracker.gain_variance > FAST_GAIN_VARIANCE:  # a limiter acts between updates
            error, echo_power = mics[0] - echoes[0], power(echoes[0])
            _, precision = self._weights(power(error), echo_power, echo_variance)
            cross = np.vdot(echoes[0] * precision, error).real
            energy = np.vdot(precision, echo_power)
            echoes *= 1 + cross / (energy + 2 / self.tracker.gain_variance)
        mic_gated = total_power < GATED_POWER_RATIO * (
            np.vdot(echoes[0], echoes[0]).real - VARIANCE_MARGIN * echo_variance.sum()
        )
        return SubtractedFrame(
            mics - echoes, echoes, echo_variance, NO_ERLE, total_power, mic_gated=bool(mic_gated)
        )

    def step(self, mics: Array) -> SubtractedFrame:
        """Subtract the echo, and adapt unless the mic is gated or the filter may be diverging."""
        room, played = self.room, self.played
        echoes = room.predict(played.frames, played.now, room.mics + 1)
        echo_variance = self._echo_variance = room.echo_variance(played.frames, played.now)
        error = mics[0] - echoes[0]
        mic_power, error_power, echo_power = power(mics[0]), power(error), power(echoes[0])
        log_erle, total_power = bin_log_erle(mic_power, error_power), float(mic_power.sum())
        reliability, precision = self._weights(error_power, echo_power, echo_variance)

        cross, energy = np.vdot(echoes[0] * precision, error).real, np.vdot(precision, echo_power)
        if abs(cross) > MIN_GAIN_JUMP * energy + GAIN_JUMP_SIGMAS / 2 * np.sqrt(energy):
            frame = self._try_gain_jump(mics, echoes[:-1], echo_variance, error_power)
            if frame:
                return frame
        mic_gated = bool(total_power < GATED_POWER_RATIO * np.vdot(reliability, echo_power))
        cautious_erle = bin_log_erle(
            mic_power + VARIANCE_MARGIN * echo_variance, error_power + echo_variance
        )
        diverged = not mic_gated and self._divergence.update(cautious_erle)
        if mic_gated or diverged or self._divergence.level:
            return SubtractedFrame(
                mics - echoes[:-1],
                echoes[:-1],
                echo_variance,
                log_erle,
                total_power,
                diverged=diverged,
                mic_gated=mic_gated,
            )

        floor = MIN_NOISE_RATIO * (echo_power + echo_variance) + SILENCE
        floor += leakage_power(echo_power + echo_variance)
        errors, echoes, variance = self._adapt(mics, echoes, echo_variance, precision, floor)
        misalignment = self._misalignment.update(errors[0], echoes[0], echo_power, variance)
        self.raise_uncertainty(misalignment * (MISALIGNMENT_RATE_PER_S * room.grid.update_s))
        median = float(np.sort(misalignment)[misalignment.size // 2])
        return SubtractedFrame(errors, echoes, echo_variance, log_erle, total_power, median)

    def use_mics(self, count: int) -> None:
        """Follow the number of mics. One that is added starts with the first one's taps."""
        added = count > self.room.mics
        self.room = self.room.copy(count)
        self.raise_uncertainty(np.full(self.room.grid.wide_bands.count, ADDED_MIC_VARIANCE * added))

    def raise_uncertainty(self, share: Array) -> None:
        """Do the time update, adding this share of the taps' power in each wide band."""
        wide_bands = self.room.grid.wide_bands
        proportional = wide_bands.spread(share.astype(np.float32))
        diffuse = (
            proportional * wide_bands.spread(wide_bands.mean(self.room.power()))
            if share.any()
            else proportional
        )
        self.room.add_process_noise(
            PROPORTIONAL_SHARE * proportional, (1 - PROPORTIONAL_SHARE) * diffuse
        )

    def _weights(
        self, error_power: Array, echo_power: Array, echo_variance: Array
    ) -> tuple[Array, Array]:
        """Each bin's reliability of prediction, from 0 to 1, and its weight for the tracker."""
        reliability = (echo_power / (echo_power + VARIANCE_MARGIN * echo_variance + SILENCE)) ** 2
        noise = np.maximum(blur(error_power), self._recent_error) + echo_variance
        return reliability, reliability / (noise + (MIN_NOISE_RATIO * echo_power + SILENCE))

    def _try_gain_jump(
        self, mics: Array, echoes: Array, echo_variance: Array, old_error_power: Array
    ) -> SubtractedFrame | None:
        """Apply a sudden change of gain, if that clearly beats both the old gain and no echo."""
        gain, _ = fit_gain_and_delay(self.room.grid, mics[0], echoes[0], max_delay_step=0)
        errors = mics - np.float32(gain) * echoes
        mic_power, error_power = power(mics[0]), power(errors[0])
        log_erle = bin_log_erle(mic_power, error_power)
        sigmas = min(z_score(log_erle), z_score(bin_log_erle(old_error_power, error_power)))
        if gain <= 0 or sigmas < GAIN_JUMP_SIGMAS:
            return None
        self.played.adjust(0, gain)
        self._divergence.level = 0
        return SubtractedFrame(
            errors, mics - errors, echo_variance * gain**2, log_erle, float(mic_power.sum())
        )

    def _adapt(
        self, mics: Array, echoes: Array, echo_variance: Array, precision: Array, floor: Array
    ) -> tuple[Array, Array, Array]:
        """Update the tracker, then the taps. Return the errors, the echoes and their variance."""
        room, played, grid = self.room, self.played, self.room.grid
        sensitivity = echoes[-1]  # after the mics' rows: the echo's change for 1 ppm of drift
        correction = self.tracker.correct(mics[0] - echoes[0], echoes[0], sensitivity, precision)
        drift_ppm = np.float32(correction.drift_ppm)
        factor = grid.delay_factor(correction.delay_samples, correction.gain)
        echoes = (echoes[:-1] + drift_ppm * sensitivity) * factor
        errors = mics - echoes
        error_power = power(errors[0])
        self._recent_error += self._smoothing * (error_power - self._recent_error)
        noise = np.maximum(blur(error_power), self._recent_error) + floor

        # The sensitivity's own error: the drift's effect that the delay correction did not absorb.
        absorbed = PPM * grid.update_hops * grid.hop - correction.uncorrected_samples
        unabsorbed = sensitivity + np.complex64(1j * absorbed) * grid.radians * echoes[0]
        innovations = np.concatenate([errors + drift_ppm * unabsorbed, -unabsorbed[None]])
        room.update(innovations, NOISE_INFLATION * noise + echo_variance)
        room.correct_drift(correction.drift_ppm, correction.uncorrected_samples, correction.keep)
        played.adjust(correction.delay_samples + absorbed * correction.drift_ppm, correction.gain)
        max_drift = MAX_DRIFT_PPM * PPM
        played.drift = min(max(played.drift + correction.drift_ppm * PPM, -max_drift), max_drift)
        return errors, echoes, noise + echo_variance
