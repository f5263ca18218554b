"""The echo path, fitted to all frames of one block at once."""

from concurrent.futures import Executor

import numpy as np
from scipy.ndimage import binary_opening

from tutor_app.cancel.clipping import is_clipped
from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.band_fit import BandFit, band_tiles, initial_path_power, noise_power
from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, StftGrid, mid_side, tile_zeros
from tutor_app.cancel.room.offline.aligned_backing import AlignedBacking
from tutor_app.dsp.arrays import Array, Audio, Signal
from tutor_app.dsp.stft import power

BASS_HZ = 150.0
"""Lower bins do not count towards how hard the speakers are driven, as small ones cut them."""
GATED_DB = 20.0
"""A frame whose mic-to-backing ratio is this far below the upper quartile was gated or muted. Lower
also discards good frames.
"""
MAX_GATED_S = 4.0
"""A longer run of such frames is a lower volume, and is fitted."""


class Segment:
    """Frames during which the echo path is constant, and its taps."""

    def __init__(self, grid: StftGrid, frames: slice, mics: int, path_power: Array) -> None:
        self.frames = frames
        self.bands = [BandFit(grid, tiles, path_power) for tiles in band_tiles(grid)]
        self.weights = tile_zeros(mics, grid.tiles, int(grid.taps.max()))


class RoomFit:
    """Holds a block's spectra, and does one round of reweighted least squares at each `refit`."""

    def __init__(
        self, grid: StftGrid, mics: Audio, start: int, backing: Signal, rows: Array, pool: Executor
    ) -> None:
        """`mics` begin at mic sample `start`, and `rows` is the delay track."""
        self.grid, self.pool = grid, pool
        self.samples, self.first_sample = mics, start
        self.mic_gain: Audio | None = None
        """(samples,): a gain behind the room. `mics` and `echoes` are without it."""
        self.start = start - grid.overlap_samples
        """The mic sample at which the first frame begins."""
        self.mics = grid.analyse_all(mics)
        self.count = self.mics.shape[1]
        self.all = slice(0, self.count)
        times = self.start + grid.size / 2 + grid.hop * np.arange(self.count)
        self.source = AlignedBacking(backing, rows, times, grid.rate)
        self._played = self.played(self.all)
        self.echoes = np.zeros_like(self.mics)
        self.noise = np.empty(self.mics.shape[1:], np.float32)
        """(frames, bins): the local power of the solo plus the residual echo."""

        direct = self._played[:, grid.filter_frames - 1 - grid.lead_frames :][:, : self.count]
        heard, played = power(self.mics[0]), power(direct).sum(axis=0)
        self.usable = _usable_frames(grid, mics[0], heard, played)[:, None].astype(np.float32)
        """(frames, 1): 1 for a frame that is fitted, and 0 for one that is left out."""
        self.loudness = played[:, np.searchsorted(grid.hz, BASS_HZ) :].sum(axis=1, dtype=float)
        self._path_power = initial_path_power(grid, heard, played)
        self.segments = [self.new_segment(self.all)]
        for band in self.segments[0].bands:
            self.noise[:, band.bins] = noise_power(heard[:, band.bins].copy())

    def lengthen(self, scale: float) -> None:
        """Drop the taps for `scale` times as many. The next `refit` must read the source again."""
        grid = self.grid
        self.grid = StftGrid(
            grid.rate, grid.speakers, window_s=grid.size / grid.rate, tail_scale=scale
        )
        self.segments = [self.new_segment(segment.frames) for segment in self.segments]

    def use_mic_gain(self, gain: Audio) -> None:
        self.mic_gain, self.mics = gain, self.grid.analyse_all(self.samples / gain)

    def echo_samples(self) -> Audio:
        """(mics, samples). Resynthesis drops what is not a consistent STFT."""
        samples = self.grid.synthesise_all(self.echoes, self.samples.shape[1])
        return samples if self.mic_gain is None else samples * self.mic_gain

    def path_gain(self) -> Array:
        """(frames,): the gains ahead of the room and behind it, together."""
        if self.mic_gain is None:
            return self.source.gain
        at = (self.source.times - self.first_sample).astype(int)
        return self.source.gain * self.mic_gain[at.clip(0, self.mic_gain.size - 1)]

    def new_segment(self, frames: slice) -> Segment:
        return Segment(self.grid, frames, len(self.mics), self._path_power)

    def segment_at(self, frame: int) -> Segment:
        return next(segment for segment in self.segments[::-1] if segment.frames.start <= frame)

    def span(self, frames: slice) -> tuple[int, int]:
        """The range of mic samples whose backing contributes to some frames."""
        grid = self.grid
        return (
            self.start + (frames.start + grid.lead_frames + 1 - grid.filter_frames) * grid.hop,
            self.start + (frames.stop - 1 + grid.lead_frames) * grid.hop + grid.size,
        )

    def played(self, frames: slice) -> Array:
        """(speakers, history + frames, bins): the filter's input for some frames."""
        return self.grid.analyse(mid_side(self.source.render(*self.span(frames))))

    def predict(self, segment: Segment, played: Array, mics: int = 1) -> Array:
        """(mics, frames, bins): some `played` frames filtered by a segment's taps."""
        shape = (mics, played.shape[1] + 1 - self.grid.filter_frames, self.grid.bins)
        echoes = np.empty(shape, np.complex64)
        fit_kernels.predict(self.grid.taps, played, segment.weights, echoes)
        return echoes

    def refit(self, *, source_changed: bool) -> Array:
        """Do one round. Return (bands, 4, frames) of sums that regress the error on the echo.

        A frame's relative error of gain is the first over the second, and its error of delay in
        samples is the third over the fourth.
        """
        if source_changed:
            del self._played  # or both would be in memory at once
            self._played = self.played(self.all)
        return np.array(
            list(self.pool.map(self._refit_band, range(len(self.segments[0].bands)))), float
        )

    def _refit_band(self, index: int) -> list[Array]:
        for segment in self.segments:
            band, frames = segment.bands[index], segment.frames
            bins = band.bins
            played = self._played[
                :, frames.start : frames.stop + self.grid.filter_frames - 1, bins
            ].copy()
            precision = self.usable[frames] / self.noise[frames, bins]
            weights = band.fit(played, self.mics[:, frames, bins].copy(), precision)
            segment.weights[:, band.tiles] = weights
            self.echoes[:, frames, bins] = band.predict(played, weights, frames.stop - frames.start)
        echo = self.echoes[0, :, bins].copy()
        error = self.mics[0, :, bins] - echo
        noise = self.noise[:, bins] = noise_power(power(error))
        precision = self.usable / noise
        cross, energy = error * echo.conj(), power(echo) * precision
        return [
            np.einsum("fb,fb->f", cross.real, precision),
            energy.sum(axis=1),
            np.einsum("fb,fb->f", cross.imag, precision * -band.radians),
            np.einsum("fb,b->f", energy, band.radians**2),
        ]


def _usable_frames(grid: StftGrid, mic: Audio, heard: Array, played: Array) -> Array:
    """Leave out the frames that run off the ends, or are clipped, muted or gated."""
    hops = mic[: mic.size // grid.hop * grid.hop].reshape(-1, grid.hop)
    faulty = np.ones(len(heard) + HOPS_PER_WINDOW - 1)
    faulty[HOPS_PER_WINDOW - 1 :][: len(hops)] = [is_clipped(hop) or not hop.any() for hop in hops]

    wide_bands, floor = grid.wide_bands, 1e-3 * played.mean(axis=0) + 1e-20
    weights = played / (played + floor)
    ratios = wide_bands.mean(np.log10((heard + 1e-20) / (played + floor)) * weights).sum(axis=1)
    sounding = wide_bands.mean(weights).sum(axis=1)
    ratios_db, judged = 10 * ratios / (sounding + 1e-6), sounding > 0.5 * sounding.max()
    judged &= faulty[1:-2] == 0
    if judged.any():
        low = judged & (ratios_db < np.quantile(ratios_db[judged], 0.75) - GATED_DB)
        lasting = binary_opening(low, np.ones(round(MAX_GATED_S / grid.hop_s)))
        faulty[1:-2] += low & ~lasting
    usable = np.convolve(faulty, np.ones(HOPS_PER_WINDOW), "valid") == 0
    return usable if usable.mean() > 0.1 else np.ones_like(usable)
