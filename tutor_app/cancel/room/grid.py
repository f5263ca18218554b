"""The STFT on which the echo path is modelled, as a convolutive transfer function.

In each bin, the echo is a weighted sum of the backing's frames, from `lead_frames` ahead to a
reverberation time back. The weights are that bin's taps: the newest frame first, and within a frame
mid before side. There are no cross-band terms.
"""

import numpy as np

from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import fast_size, istft, sine_window, stft, synthesis_window

HOPS_PER_WINDOW = 4
"""More costs more taps. With 3, aliasing between frames limits removal to about 30 dB."""
UPDATE_HOPS = 2
"""The live filter adapts once in this many hops. Overlapping frames add little information, and
each update costs the square of the taps.
"""
MODEL_TOP_HZ = 16_500.0
"""Higher bins hold too little to be worth their cost. They get the attenuation of the highest
modelled ones.
"""
TAIL_S = ((0.0, 0.6), (600.0, 0.55), (2000.0, 0.4), (6000.0, 0.25), (12_000.0, 0.16))
"""(Hz, seconds of reverberation modelled). Rooms ring longest in the bass. The cost grows with the
square of the length.
"""
DECAY_DB_PER_S = (150.0, 60.0)
"""The prior's two decay rates: a furnished room (RT60 0.4 s) and a reverberant one (1 s)."""
SLOW_DECAY_SHARE = 0.05
"""The initial power of the slower decay, relative to the faster. More suits reverberant rooms, and
slows convergence in dry ones.
"""
ONSET_DB_PER_S = 200.0
"""How fast the prior falls for frames ahead of the strongest arrival."""
WIDE_BAND_COUNT = 8
"""ERB bands over which statistics are pooled. With more, each holds too few bins to be read from a
few frames.
"""
FRAMES_AT_ONCE = 32
"""Frames transformed together. More saves calls, until the temporary arrays outgrow the cache."""


class StftGrid:
    """Frame sizes, and the number of taps in each tile of bins."""

    def __init__(
        self,
        rate: int,
        speakers: int,
        *,
        window_s: float,
        lead_frames: int = 1,
        tail_scale: float = 1.0,
    ) -> None:
        self.rate, self.speakers, self.lead_frames = rate, speakers, lead_frames
        self.size = fast_size(window_s * rate, 2 * TILE_BINS)
        self.hop = self.size // HOPS_PER_WINDOW
        self.overlap_samples = self.size - self.hop
        self.hop_s = self.hop / rate
        self.update_hops, self.update_s = UPDATE_HOPS, UPDATE_HOPS * self.hop_s
        self.window = sine_window(self.size, 2)
        self.synthesis = synthesis_window(self.window, self.hop)
        self.tiles = min(self.size // 2, int(MODEL_TOP_HZ * self.size / rate)) // TILE_BINS
        self.bins = self.tiles * TILE_BINS
        self.hz = np.arange(self.bins, dtype=np.float32) * np.float32(rate / self.size)
        self.radians = self.hz * np.float32(2 * np.pi / rate)
        """(bins,): angular frequency, in radians per sample."""
        tails_s = tail_scale * np.interp(self.hz[::TILE_BINS], *np.array(TAIL_S).T)
        tile_frames = lead_frames + 1 + np.ceil(tails_s / self.hop_s).astype(np.int64)
        self.filter_frames = int(tile_frames.max())
        self.taps = tile_frames * speakers
        """(tiles,): the number of taps of each bin in a tile."""
        self.wide_bands = ErbBands(rate, self.size, WIDE_BAND_COUNT, bins=self.bins)

    def decay_profile(self) -> Array:
        """(taps,): the prior share of the echo path's power in each tap."""
        lag_s = (np.arange(self.filter_frames) - self.lead_frames) * self.hop_s
        dry, reverberant = (10 ** (-decay * np.abs(lag_s) / 10) for decay in DECAY_DB_PER_S)
        onset = 10 ** (ONSET_DB_PER_S * np.minimum(lag_s, 0) / 10)
        shape = np.where(lag_s < 0, onset, dry + SLOW_DECAY_SHARE * reverberant)
        return np.repeat(shape / shape.sum(), self.speakers).astype(np.float32)

    def analyse(self, samples: Array) -> Array:
        """(..., samples) to (..., frames, modelled bins)."""
        count = (samples.shape[-1] - self.overlap_samples) // self.hop
        if count <= FRAMES_AT_ONCE:
            return np.ascontiguousarray(stft(samples, self.window, self.hop)[..., : self.bins])
        kind = np.result_type(samples, np.complex64)
        spectra = np.empty((*samples.shape[:-1], count, self.bins), kind)
        for first in range(0, count, FRAMES_AT_ONCE):
            piece = samples[..., first * self.hop : self._end_of(first + FRAMES_AT_ONCE)]
            spectra[..., first : first + FRAMES_AT_ONCE, :] = self.analyse(piece)
        return spectra

    def synthesise(self, spectra: Array) -> Array:
        """Undo `analyse`. The first and last three hops lack some of their frames."""
        *outer, count, _ = spectra.shape
        if count <= FRAMES_AT_ONCE:
            return istft(spectra, self.synthesis, self.hop)
        samples = np.zeros((*outer, self._end_of(count)), spectra.real.dtype)
        for first in range(0, count, FRAMES_AT_ONCE):
            piece = self.synthesise(spectra[..., first : first + FRAMES_AT_ONCE, :])
            samples[..., first * self.hop : self._end_of(first + FRAMES_AT_ONCE)] += piece
        return samples

    def _end_of(self, frames: int) -> int:
        """The number of samples that so many frames cover."""
        return frames * self.hop + self.overlap_samples

    def analyse_all(self, samples: Array) -> Array:
        """Like `analyse`, with enough silence around the samples for `synthesise_all`."""
        after = self.overlap_samples + -samples.shape[-1] % self.hop
        return self.analyse(
            np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(self.overlap_samples, after)])
        )

    def synthesise_all(self, spectra: Array, length: int) -> Array:
        return self.synthesise(spectra)[..., self.overlap_samples : self.overlap_samples + length]

    def delay_factor(self, delay_samples: float, gain: float = 1.0) -> Array:
        """(bins,): the factor that delays and scales a spectrum."""
        return unit_phasors(self.radians * np.float32(-delay_samples)) * np.float32(gain)


def unit_phasors(radians: Array) -> Array:
    """exp(i * radians) as complex64, several times quicker than numpy's complex exponential."""
    radians = radians.astype(np.float32, copy=False)
    phasors = np.empty(radians.shape, np.complex64)
    phasors.real, phasors.imag = np.cos(radians), np.sin(radians)
    return phasors


def mid_side(backing: Array) -> Array:
    """Stereo as mid and side. A mono song then leaves half the taps exactly unexcited."""
    if len(backing) == 1:
        return backing
    return np.array([backing[0] + backing[1], backing[0] - backing[1]]) * np.float32(0.5**0.5)


def tile_zeros(*shape: int) -> Array:
    """Complex zeros for the kernels, as (*shape, 2, TILE_BINS), aligned to a cache line."""
    count = int(np.prod(shape)) * 2 * TILE_BINS
    padded = np.zeros(count + TILE_BINS, np.float32)
    skip = -padded.ctypes.data % (4 * TILE_BINS) // 4
    return padded[skip : skip + count].reshape(*shape, 2, TILE_BINS)
