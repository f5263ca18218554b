"""The room model as a stream."""

from dataclasses import replace

import numpy as np
from scipy import fft

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import LOOKAHEAD_S, Lock, Room, Status, Trouble
from tutor_app.cancel.options import Options
from tutor_app.cancel.room.finish.guards import follow_gate, top_gain
from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.live.finisher import Finisher
from tutor_app.cancel.room.live.follower import RoomFollower
from tutor_app.cancel.room.live.learner import Frame
from tutor_app.cancel.room.live.memory import recall, remember
from tutor_app.cancel.room.live.spare import Spare
from tutor_app.cancel.room.live.start import Streams
from tutor_app.cancel.stream import StreamingCanceller
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import OverlapAdd, power

WINDOW_S = 0.17
"""Longer windows part the solo from a backing near its pitch better, and show it later."""
FRESH_S = 0.3
"""How long a delay found by correlation counts as heard."""
MUTE_PIECES = 16
"""A frame teaches nothing if one of so many pieces of it is digital silence."""
DIRECTION_MEMORY_S = 4.0


class Live(StreamingCanceller):
    """Subtracts the backing's echo, learning the room while the musician plays."""

    def __init__(
        self, rate: int, *, channels: int, speakers: int, options: Options, room: Room | None = None
    ) -> None:
        grid = self._grid = Grid(rate, speakers, window_s=WINDOW_S)
        super().__init__(
            rate,
            channels=channels,
            speakers=speakers,
            options=replace(options, delay_samples=None),
            hop=grid.hop,
            lag=grid.edge,
        )
        self.monitor_latency_samples = 0
        self._streams = streams = Streams(self._mics, self._backing, round(LOOKAHEAD_S * rate))
        self._follower = RoomFollower(grid, streams)
        if recalled := room and recall(room, grid):
            self._follower.spare = Spare(recalled[0], streams, recalled[1])
        self._finisher = Finisher(grid)
        self._synthesis = OverlapAdd(grid.synthesis, grid.hop)
        self._forecast = OverlapAdd(grid.synthesis, grid.hop)
        self._coming_echo = np.zeros(grid.hop, np.float32)
        keep = float(np.exp(-grid.hop_s / DIRECTION_MEMORY_S))
        self._direction = DirectionFinder(rate, grid.size, options.mic_spacing_cm, keep=keep)
        self._bands = ErbBands(rate, grid.size, options.sbw.bands, bins=grid.bins)
        self._cleaned: Array | None = None
        self._first_channel = 0

    def status(self) -> Status:
        status, follower, finisher = super().status(), self._follower, self._finisher
        status = replace(
            status,
            angle_deg=self._direction.angle_deg() if len(status.channels) == 2 else None,
            band_centres_hz=self._bands.centres_hz,
            band_gains=self._band_gains(),
        )
        if not follower.learner:
            lock = Lock.ABSENT if status.lock is Lock.ABSENT else Lock.SEARCHING
            return replace(status, lock=lock, delay_samples=None)
        moved = follower.moved and Trouble.VOICE_PROCESSING not in finisher.troubles
        troubles = (Trouble.MOVED,) if moved else finisher.troubles
        return replace(
            status,
            lock=Lock.LOCKED,
            delay_samples=follower.played.delay_samples,
            drift_ppm=follower.played.drift * 1e6,
            removed_db=finisher.removed_db,
            troubles=status.troubles or troubles,
        )

    def room(self) -> Room | None:
        best = self._follower.best_room()
        return remember(*best) if best else None

    def _band_gains(self) -> Array:
        if self._cleaned is None:
            return np.ones(self._bands.count)
        after = power(self._cleaned) + 1e-30
        return np.sqrt(
            self._bands.sum(after) / self._bands.sum(after / (self._finisher.gains**2 + 1e-6))
        ).clip(0, 1)

    def _step(self, end: int) -> Audio:
        grid, follower = self._grid, self._follower
        if self._chooser.channels[0] != self._first_channel:
            self._first_channel = self._chooser.channels[0]
            follower.let_go()
        samples = self._mics(end - grid.size, end)
        spectra = fft.rfft(samples * grid.window)
        mics = spectra[:, : grid.bins]
        fresh = self._tracker.unheard_s < FRESH_S and not self._tracker.resting
        heard_at = self._tracker.delay_samples if fresh else None
        muted = not samples[0].reshape(MUTE_PIECES, -1).any(axis=1).all()
        faulty = muted or self._clipping.since_s * self.rate < grid.size
        frame = follower.step(end, mics, heard_at, learn=not faulty)
        self._cleaned = self._finish(frame)
        if len(mics) == 2 and frame and self._cleaned is not None:
            self._direction.update(frame.errors, self._finisher.gains)
        elif len(mics) == 2:
            self._direction.update(mics, None)
        if self._cleaned is not None:
            spectra[0, grid.bins :] *= top_gain(grid, self._cleaned, mics[0])
            mics[0] = self._cleaned
        self._coming_echo = self._forecast.push(self._follower.forecast())
        self._tracker.resting = follower.at_ease
        hop = self._synthesis.push(spectra[0])
        suspect = muted or self._finisher.suspect
        return follow_gate(hop, samples[0, : grid.hop], self.rate) if suspect else hop

    def _finish(self, frame: Frame | None) -> Array | None:
        follower = self._follower
        if not frame or not follower.learner:
            return None
        cleaned = self._finisher.finish(frame, follower.played.gain, follower.learner.clock.unrest)
        if not np.isfinite(cleaned.sum()):  # float32 has given out, so nothing learned can be kept
            self._follower = RoomFollower(self._grid, self._streams)
            self._finisher = Finisher(self._grid)
            return None
        return cleaned

    def _monitor(self, start: int, stop: int) -> Audio:
        raw, first = self._mics(start, stop)[0], start % self.hop
        return np.array([raw, raw - self._coming_echo[first : first + raw.size]])
