"""The room, fitted to all frames of a stretch of a finished take at once."""

from concurrent.futures import Executor

import numpy as np
from scipy.ndimage import binary_opening

from tutor_app.cancel.mic_faults import is_clipped
from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import OVERLAP, Grid, lane_zeros, sum_and_difference
from tutor_app.cancel.room.offline.source import Source
from tutor_app.cancel.room.strip import Strip, first_guess, noise_power, strip_tiles
from tutor_app.dsp.arrays import Array, Audio, Signal
from tutor_app.dsp.stft import power

BASS_HZ = 150.0
SHUT_DB = 20.0
"""A frame that holds this much less of the backing than most was gated or muted."""
LONGEST_SHUT_S = 4.0
"""A longer stretch of such frames is a lower volume, and is fitted."""


class Part:
    """Frames during which the room stands still, and its taps."""

    def __init__(self, grid: Grid, frames: slice, mics: int, guess: Array) -> None:
        self.frames = frames
        self.strips = [Strip(grid, tiles, guess) for tiles in strip_tiles(grid)]
        self.weights = lane_zeros(mics, grid.tiles, int(grid.taps.max()))


class RoomFit:
    """Holds the spectra, and improves the taps by one round at each `refit`."""

    def __init__(
        self, grid: Grid, mics: Audio, start: int, backing: Signal, rows: Array, pool: Executor
    ) -> None:
        """`mics` begin at mic sample `start`, and `rows` is the delay track."""
        self.grid, self.pool = grid, pool
        self.start = start - grid.edge
        """The mic sample at which the first frame begins."""
        self.mics = grid.analyse_all(mics)
        self.count = self.mics.shape[1]
        self.all = slice(0, self.count)
        times = self.start + grid.size / 2 + grid.hop * np.arange(self.count)
        self.source = Source(backing, rows, times, grid.rate)
        self._played = self.played(self.all)
        self.echoes = np.zeros_like(self.mics)
        self.noise = np.empty(self.mics.shape[1:], np.float32)
        """(frames, bins): the power of the solo and of the model's misses."""

        direct = self._played[:, grid.frames - 1 - grid.ahead :][:, : self.count]
        heard, played = power(self.mics[0]), power(direct).sum(axis=0)
        self.usable = _usable_frames(grid, mics[0], heard, played)[:, None].astype(np.float32)
        self.loudness = played[:, np.searchsorted(grid.hz, BASS_HZ) :].sum(axis=1, dtype=float)
        self._guess = first_guess(grid, heard, played)
        self.parts = [self.new_part(self.all)]
        for strip in self.parts[0].strips:
            self.noise[:, strip.bins] = noise_power(heard[:, strip.bins].copy())

    def new_part(self, frames: slice) -> Part:
        return Part(self.grid, frames, len(self.mics), self._guess)

    def part_at(self, frame: int) -> Part:
        return next(part for part in self.parts[::-1] if part.frames.start <= frame)

    def span(self, frames: slice) -> tuple[int, int]:
        """The mic samples from which the backing reaches some frames."""
        grid = self.grid
        return (
            self.start + (frames.start + grid.ahead + 1 - grid.frames) * grid.hop,
            self.start + (frames.stop - 1 + grid.ahead) * grid.hop + grid.size,
        )

    def played(self, frames: slice) -> Array:
        return self.grid.analyse(sum_and_difference(self.source.render(*self.span(frames))))

    def predict(self, part: Part, played: Array, mics: int = 1) -> Array:
        """(mics, frames, bins): what a part's taps make of some `played` frames."""
        shape = (mics, played.shape[1] + 1 - self.grid.frames, self.grid.bins)
        echoes = np.empty(shape, np.complex64)
        fit_kernels.predict(self.grid.taps, played, part.weights, echoes)
        return echoes

    def refit(self, *, source_changed: bool) -> Array:
        """Do one round. Return (strips, 4, frames) of evidence on what is left.

        The four are the weighted sums that give a frame's error of gain as the first over the
        second, and its error of delay in samples as the third over the fourth.
        """
        if source_changed:
            self._played = self.played(self.all)
        return np.array(list(self.pool.map(self._refit, range(len(self.parts[0].strips)))), float)

    def _refit(self, index: int) -> list[Array]:
        for part in self.parts:
            strip, own = part.strips[index], part.frames
            bins = strip.bins
            played = self._played[:, own.start : own.stop + self.grid.frames - 1, bins].copy()
            trust = self.usable[own] / self.noise[own, bins]
            weights = strip.fit(played, self.mics[:, own, bins].copy(), trust)
            part.weights[:, strip.tiles] = weights
            self.echoes[:, own, bins] = strip.predict(played, weights, own.stop - own.start)
        echo = self.echoes[0, :, bins].copy()
        error = self.mics[0, :, bins] - echo
        noise = self.noise[:, bins] = noise_power(power(error))
        trust = self.usable / noise
        pull, known = error * echo.conj(), power(echo) * trust
        return [
            np.einsum("fb,fb->f", pull.real, trust),
            known.sum(axis=1),
            np.einsum("fb,fb->f", pull.imag, trust * -strip.radians),
            np.einsum("fb,b->f", known, strip.radians**2),
        ]


def _usable_frames(grid: Grid, mic: Audio, heard: Array, played: Array) -> Array:
    """Leave out the frames that run off the ends, are clipped, or were shut off."""
    hops = mic[: mic.size // grid.hop * grid.hop].reshape(-1, grid.hop)
    faulty = np.ones(len(heard) + OVERLAP - 1)
    faulty[OVERLAP - 1 :][: len(hops)] = [is_clipped(hop) or not hop.any() for hop in hops]

    zones, floor = grid.zones, 1e-3 * played.mean(axis=0) + 1e-20
    weights = played / (played + floor)
    ratios = zones.mean(np.log10((heard + 1e-20) / (played + floor)) * weights).sum(axis=1)
    sounding = zones.mean(weights).sum(axis=1)
    ratios_db, judged = 10 * ratios / (sounding + 1e-6), sounding > 0.5 * sounding.max()
    judged &= faulty[1:-2] == 0
    if judged.any():
        low = judged & (ratios_db < np.quantile(ratios_db[judged], 0.75) - SHUT_DB)
        lasting = binary_opening(low, np.ones(round(LONGEST_SHUT_S / grid.hop_s)))
        faulty[1:-2] += low & ~lasting
    usable = np.convolve(faulty, np.ones(OVERLAP), "valid") == 0
    return usable if usable.mean() > 0.1 else np.ones_like(usable)
