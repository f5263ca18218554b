"""Subband Wiener filtering and two-mic combining, after Gorlow, Ramona and Pachet (2016)."""

from dataclasses import replace

import numpy as np
from scipy import fft

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import Status
from tutor_app.cancel.options import Options
from tutor_app.cancel.path_gain import PathGain
from tutor_app.cancel.removal import ErrorEnergy, RemovalMeter
from tutor_app.cancel.stream import StreamingCanceller
from tutor_app.dsp.arrays import Array, Audio, ratio_or_zero
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import OverlapAdd, fast_size, kbd_window

PUBLISHED_RATE = 44_100
MEMORY_S = 4.0
"""The averaging time of the direction. Longer is steadier, and slower."""
MAX_OVER_PATH_GAIN = 3.0
"""Whatever is taken beyond this many times the path's gain counts as solo that was lost."""
ECHO_OVER_PATH_POWER = 1.8
"""The path's gain is a low quantile, so the echo has this much more power than it predicts."""
ERROR_WEIGHT = 1.4
SOLO_ERROR_WEIGHT = 8.0
"""The error as a multiple of a Wiener gain's, and what that rises by as the solo fills the mic.
Higher ones make the figure more cautious.
"""


def wiener_gains(mic: Array, backing: Array, *, bands: ErbBands) -> Array:
    """The gain in each band that best matches the backing's magnitudes to the mic's.

    The inputs are (..., bins) and the result is (..., bands), 0 where the backing is silent.
    """
    return ratio_or_zero(bands.sum(mic * backing), bands.sum(backing**2))


def subtraction_gains(mic: Array, matched: Array, *, exponent: float) -> Array:
    """The share of each bin's magnitude that is left when `matched` is subtracted from `mic`."""
    taken = np.minimum(ratio_or_zero(matched, mic), 1)
    return 1 - taken if exponent == 1 else (1 - taken**exponent) ** (1 / exponent)


class Sbw(StreamingCanceller):
    """The published method. The mic passes unchanged until the backing has been found in it."""

    history_s = 2.0  # enough for the delay search; more would not stay in the CPU cache

    def __init__(self, rate: int, *, channels: int, speakers: int, options: Options) -> None:
        size = options.sbw.fft_size
        scaled = fast_size(size * rate / PUBLISHED_RATE, 64)  # factors of 2 are the quickest
        size = size + size % 2 if rate == PUBLISHED_RATE else scaled
        hop = size // 2
        super().__init__(
            rate, channels=channels, speakers=speakers, options=options, hop=hop, lag=hop
        )
        self._window = kbd_window(size, options.sbw.window_shape)
        self._bands = ErbBands(rate, size, options.sbw.bands)
        self._synthesis = OverlapAdd(self._window, hop)
        keep = float(np.exp(-hop / rate / MEMORY_S))
        self._direction = DirectionFinder(rate, size, options.mic_spacing_cm, keep=keep)
        self._radians_per_s = (2 * np.pi * np.fft.rfftfreq(size, 1 / rate)).astype(np.float32)
        self._newest = np.ones((2, hop + 1), np.float32)  # the mic's magnitudes, and their gains
        self._path, self._meter = PathGain(rate, size, hop), RemovalMeter(hop / rate)

    def status(self) -> Status:
        status, (heard, kept) = super().status(), self._newest
        before, after = self._bands.sum(np.array([heard, heard * kept]) ** 2) + 1e-20
        return replace(
            status,
            angle_deg=self._angle_deg() if len(status.channels) == 2 else None,
            removed_db=self._meter.removed_db,
            errors=self._meter.so_far,
            band_centres_hz=self._bands.centres_hz,
            band_gains=np.sqrt(after / before),
        )

    def _step(self, end: int) -> Audio:
        start, delay = end - self._window.size, self._delay()
        samples = self._mics(start, end)
        frames = np.zeros((len(samples) + 1, samples.shape[1]), np.float32)
        frames[1:] = samples
        if delay is not None:
            played = self._backing.read(start - delay, end - delay)
            frames[0] = (played[0] + played[-1]) / 2
        spectra = fft.rfft(frames * self._window)
        magnitudes = np.abs(spectra)
        mics, heard, played_magnitudes = spectra[1:], magnitudes[1:], magnitudes[0]
        gains = (
            wiener_gains(heard, played_magnitudes, bands=self._bands)
            ** self.options.sbw.wiener_exponent
        )
        matched = self._bands.spread(gains) * played_magnitudes
        kept = subtraction_gains(heard, matched, exponent=self.options.sbw.subtraction_exponent)
        cleaned = kept * mics
        self._newest[:] = heard[0], kept[0]
        if played_magnitudes.any():
            self._assess(heard[0], kept[0], played_magnitudes)
        if len(mics) == 1:
            return self._synthesis.push(cleaned[0])
        self._direction.update(mics, kept.min(axis=0))
        steering_phase = self._radians_per_s * self._direction.delay_s(self._angle_deg() or 0.0)
        return self._synthesis.push(
            (cleaned[0] + cleaned[1] * (np.cos(steering_phase) + 1j * np.sin(steering_phase))) / 2
        )

    def _assess(self, heard: Array, kept: Array, played: Array) -> None:
        """Estimate a frame's errors from its magnitudes, and the share of each that was kept."""
        path = self._path
        played_powers = path.update(heard, played)
        if path.gains is None:
            return
        left = heard * kept
        before, after, taken = path.bands.sum(np.array([heard, left, heard - left]) ** 2) + 1e-20
        echo = np.minimum(ECHO_OVER_PATH_POWER * path.gains**2 * played_powers, before)
        weight = ERROR_WEIGHT + SOLO_ERROR_WEIGHT * (after.sum() / before.sum()) ** 2
        error = weight * np.dot(after, taken / (after + taken))
        most_taken = MAX_OVER_PATH_GAIN**2 / ECHO_OVER_PATH_POWER * echo
        error += np.maximum(taken - most_taken, 0).sum()
        to_energy = 2 / self._window.size
        self._meter.add(ErrorEnergy(to_energy * float(echo.sum()), to_energy * float(error)))

    def _angle_deg(self) -> float | None:
        fixed = self.options.angle_deg
        return self._direction.angle_deg() if fixed is None else fixed
