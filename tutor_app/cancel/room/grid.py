"""The time-frequency grid that the room is modelled on.

In each bin, the mic is a weighted sum of the backing's frames from a little ahead to a
reverberation time back. The weights are that bin's taps: the newest frame first, and within a
frame the speakers' sum before their difference.
"""

import numpy as np

from tutor_app.cancel.room.lanes import LANES
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import fast_size, istft, sine_window, stft, synthesis_window

OVERLAP = 4
"""Frames in a window. With 3, aliasing between frames limits removal to about 30 dB."""
STRIDE = 2
"""A stream learns from one frame in so many. The others hold little that is new."""
TOP_HZ = 16_500.0
"""What lies above is not modelled, and is turned down as far as the top zone is."""
TAIL_S = ((0.0, 0.6), (600.0, 0.55), (2000.0, 0.4), (6000.0, 0.25), (12_000.0, 0.16))
"""(Hz, seconds of reverberation modelled). Rooms ring longest in the bass; cost is its square."""
DECAY_DB_PER_S = (150.0, 60.0)
"""What is expected before anything is learned: a furnished room, and a share of a live one."""
LIVE_ROOM_SHARE = 0.05
ONSET_DB_PER_S = 200.0
"""How fast the expected power falls for frames ahead of the strongest arrival."""
ZONE_COUNT = 8
"""Broad bands that each hold enough bins for a statistic to be read from a few frames."""


class Grid:
    """Frame sizes, and how many taps each tile of bins has."""

    def __init__(self, rate: int, speakers: int, *, window_s: float, ahead: int = 1) -> None:
        self.rate, self.speakers, self.ahead = rate, speakers, ahead
        self.size = fast_size(window_s * rate, 2 * LANES)
        self.hop = self.size // OVERLAP
        self.edge = self.size - self.hop
        self.hop_s = self.hop / rate
        self.stride, self.step_s = STRIDE, STRIDE * self.hop_s
        self.window = sine_window(self.size, 2)
        self.synthesis = synthesis_window(self.window, self.hop)
        self.tiles = min(self.size // 2, int(TOP_HZ * self.size / rate)) // LANES
        self.bins = self.tiles * LANES
        self.hz = np.arange(self.bins, dtype=np.float32) * np.float32(rate / self.size)
        self.radians = self.hz * np.float32(2 * np.pi / rate)
        """The phase that one sample of delay takes from each bin."""
        tails_s = np.interp(self.hz[::LANES], *np.array(TAIL_S).T)
        frames = ahead + 1 + np.ceil(tails_s / self.hop_s).astype(np.int64)
        self.frames = int(frames.max())
        self.taps = frames * speakers
        self.zones = ErbBands(rate, self.size, ZONE_COUNT, bins=self.bins)

    def expected_shape(self) -> Array:
        """(taps,): the share of a room's power that each tap is expected to hold."""
        lag_s = (np.arange(self.frames) - self.ahead) * self.hop_s
        dry, live = (10 ** (-decay * np.abs(lag_s) / 10) for decay in DECAY_DB_PER_S)
        onset = 10 ** (ONSET_DB_PER_S * np.minimum(lag_s, 0) / 10)
        shape = np.where(lag_s < 0, onset, dry + LIVE_ROOM_SHARE * live)
        return np.repeat(shape / shape.sum(), self.speakers).astype(np.float32)

    def analyse(self, samples: Array) -> Array:
        """(..., samples) to (..., frames, modelled bins)."""
        return np.ascontiguousarray(stft(samples, self.window, self.hop)[..., : self.bins])

    def synthesise(self, spectra: Array) -> Array:
        """Undo `analyse`. The first and last three hops lack some of their frames."""
        return istft(spectra, self.synthesis, self.hop)

    def analyse_all(self, samples: Array) -> Array:
        """Like `analyse`, with enough silence around the samples for `synthesise_all`."""
        after = self.edge + -samples.shape[-1] % self.hop
        return self.analyse(np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(self.edge, after)]))

    def synthesise_all(self, spectra: Array, length: int) -> Array:
        return self.synthesise(spectra)[..., self.edge : self.edge + length]

    def turn(self, delay_samples: float, gain: float = 1.0) -> Array:
        """(bins,): the factor that delays and scales a spectrum."""
        return unit_phasors(self.radians * np.float32(-delay_samples)) * np.float32(gain)


def unit_phasors(radians: Array) -> Array:
    """exp(i * radians) as complex64, several times quicker than numpy's complex exponential."""
    radians = radians.astype(np.float32, copy=False)
    phasors = np.empty(radians.shape, np.complex64)
    phasors.real, phasors.imag = np.cos(radians), np.sin(radians)
    return phasors


def sum_and_difference(backing: Array) -> Array:
    """Stereo as mid and side. A mono song then leaves half the taps exactly unexcited."""
    if len(backing) == 1:
        return backing
    return np.array([backing[0] + backing[1], backing[0] - backing[1]]) * np.float32(0.5**0.5)


def lane_zeros(*shape: int) -> Array:
    """A complex array for the kernels, aligned to a cache line."""
    count = int(np.prod(shape)) * 2 * LANES
    spare = np.zeros(count + LANES, np.float32)
    skip = -spare.ctypes.data % (4 * LANES) // 4
    return spare[skip : skip + count].reshape(*shape, 2, LANES)
