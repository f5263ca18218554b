"""The live room model behind the `Canceller` interface."""

from dataclasses import replace

import numpy as np
from scipy import fft

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import LOOKAHEAD_S, Lock, Room, Status, Trouble
from tutor_app.cancel.options import Options
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.assessment import LiveAssessment
from tutor_app.cancel.room.live.fallback_filter import FallbackFilter
from tutor_app.cancel.room.live.fast_gains import FastGains
from tutor_app.cancel.room.live.postfilter import LivePostfilter
from tutor_app.cancel.room.live.recent_signals import RecentSignals
from tutor_app.cancel.room.live.stored_room import from_arrays, to_arrays
from tutor_app.cancel.room.live.subtractor import SubtractedFrame
from tutor_app.cancel.room.live.supervisor import FilterSupervisor
from tutor_app.cancel.room.postfilter.output_limits import limit_gated_blocks, unmodelled_gain
from tutor_app.cancel.stream import StreamingCanceller
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import OverlapAdd, power

WINDOW_S = 0.17
"""A longer STFT window separates the solo from a backing near its pitch better, and adds
latency.
"""
DELAY_VALID_S = 0.3
"""For how long a delay found by correlation counts as current. It must span the estimator's
updates.
"""
MUTE_PIECES = 16
"""A frame is cut into this many pieces, and is not adapted on if one is digital silence. More
detect shorter dropouts.
"""
DIRECTION_MEMORY_S = 4.0
"""The averaging time of the solo's direction. Longer is steadier, and slower."""


class LiveCanceller(StreamingCanceller):
    """Subtracts the backing's echo, adapting to the room while the musician plays."""

    def __init__(
        self, rate: int, *, channels: int, speakers: int, options: Options, room: Room | None = None
    ) -> None:
        grid = self._grid = StftGrid(rate, speakers, window_s=WINDOW_S)
        super().__init__(
            rate,
            channels=channels,
            speakers=speakers,
            options=replace(options, delay_samples=None),
            hop=grid.hop,
            lag=grid.overlap_samples,
        )
        self.monitor_latency_samples = 0
        self._signals = signals = RecentSignals(
            self._mics, self._backing, round(LOOKAHEAD_S * rate)
        )
        self._supervisor = FilterSupervisor(grid, signals)
        if stored := room and from_arrays(room, grid):
            self._supervisor.fallback = FallbackFilter(stored[0], signals, stored[1])
        self._fast_gains, self._postfilter = FastGains(grid), LivePostfilter(grid)
        self._assessment = LiveAssessment(grid)
        self._synthesis = OverlapAdd(grid.synthesis, grid.hop)
        self._echo_synthesis = OverlapAdd(grid.synthesis, grid.hop)
        self._next_echo = np.zeros(grid.hop, np.float32)
        keep = float(np.exp(-grid.hop_s / DIRECTION_MEMORY_S))
        self._direction = DirectionFinder(rate, grid.size, options.mic_spacing_cm, keep=keep)
        self._bands = ErbBands(rate, grid.size, options.sbw.bands, bins=grid.bins)
        self._cleaned: Array | None = None
        self._first_channel = 0
        self._frames_stale = False

    def retract_backing(self, samples: int) -> None:
        super().retract_backing(samples)
        self._frames_stale = True

    def status(self) -> Status:
        status, supervisor, assessment = super().status(), self._supervisor, self._assessment
        status = replace(
            status,
            angle_deg=self._direction.angle_deg() if len(status.channels) == 2 else None,
            errors=assessment.meter.so_far,
            band_centres_hz=self._bands.centres_hz,
            band_gains=self._band_gains(),
        )
        if not supervisor.subtractor:
            lock = Lock.ABSENT if status.lock is Lock.ABSENT else Lock.SEARCHING
            return replace(status, lock=lock, delay_samples=None)
        processed = {Trouble.VOICE_PROCESSING, Trouble.AUTOMATIC_GAIN} & set(assessment.troubles)
        troubles = (Trouble.MOVED,) if supervisor.moved and not processed else assessment.troubles
        return replace(
            status,
            lock=Lock.LOCKED,
            delay_samples=supervisor.played.delay_samples,
            drift_ppm=supervisor.played.drift * 1e6,
            removed_db=assessment.meter.removed_db,
            troubles=status.troubles or troubles,
        )

    def room(self) -> Room | None:
        best = self._supervisor.last_good_filter()
        return to_arrays(*best) if best else None

    def _band_gains(self) -> Array:
        if self._cleaned is None:
            return np.ones(self._bands.count)
        after = power(self._cleaned) + 1e-30
        return np.sqrt(
            self._bands.sum(after) / self._bands.sum(after / (self._postfilter.gains**2 + 1e-6))
        ).clip(0, 1)

    def _step(self, end: int) -> Audio:
        grid, supervisor = self._grid, self._supervisor
        if self._selector.channels[0] != self._first_channel:
            self._first_channel = self._selector.channels[0]
            supervisor.stop()
        if self._frames_stale and supervisor.subtractor:
            played = supervisor.played  # its newest frames reach into the backing's future
            played.restart(end - grid.hop, played.delay_samples, played.gain)
        self._frames_stale = False
        samples = self._mics(end - grid.size, end)
        spectra = fft.rfft(samples * grid.window)
        mics = spectra[:, : grid.bins]
        fresh = (
            self._delay_estimator.undetected_s < DELAY_VALID_S and not self._delay_estimator.paused
        )
        correlated_delay = self._delay_estimator.delay_samples if fresh else None
        muted = not samples[0].reshape(MUTE_PIECES, -1).any(axis=1).all()
        faulty = muted or self._clipping.since_s * self.rate < grid.size
        frame = supervisor.step(end, mics, correlated_delay, learn=not faulty)
        if frame and not faulty and not frame.mic_gated:
            errors, echoes = self._fast_gains.correct(
                frame.errors, frame.echoes, frame.echo_variance
            )
            frame = replace(frame, errors=errors, echoes=echoes)
        self._cleaned = self._apply_postfilter(frame)
        if len(mics) == 2 and frame and self._cleaned is not None:
            self._direction.update(frame.errors, self._postfilter.gains)
        elif len(mics) == 2:
            self._direction.update(mics, None)
        if self._cleaned is not None:
            spectra[0, grid.bins :] *= unmodelled_gain(grid, self._cleaned, mics[0])
            mics[0] = self._cleaned
        self._next_echo = self._echo_synthesis.push(self._supervisor.predict_next_echo())
        self._delay_estimator.paused = supervisor.is_cancelling
        hop = self._synthesis.push(spectra[0])
        gated = muted or self._postfilter.gated
        return limit_gated_blocks(hop, samples[0, : grid.hop], self.rate) if gated else hop

    def _apply_postfilter(self, frame: SubtractedFrame | None) -> Array | None:
        supervisor = self._supervisor
        if not frame or not supervisor.subtractor:
            return None
        played, gain_variance = supervisor.played, supervisor.subtractor.tracker.gain_variance
        cleaned = self._postfilter.process(frame, played.current(), gain_variance)
        if not np.isfinite(cleaned.sum()):  # float32 overflowed, so all state is suspect
            self._supervisor = FilterSupervisor(self._grid, self._signals)
            self._fast_gains, self._postfilter = FastGains(self._grid), LivePostfilter(self._grid)
            return None
        echo = frame.echoes[0]
        mic = frame.errors[0] + echo
        expected_error = self._postfilter.expected_error
        self._assessment.add(
            (mic, echo, cleaned), expected_error, played.gain, played.delay_samples
        )
        return cleaned

    def _monitor(self, start: int, stop: int) -> Audio:
        """Subtract the echo predicted a hop ahead, with no latency and no postfilter."""
        raw, first = self._mics(start, stop)[0], start % self.hop
        return np.array([raw, raw - self._next_echo[first : first + raw.size]])
