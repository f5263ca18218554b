"""Learning one room frame by frame while the musician plays."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room.lanes import LANES
from tutor_app.cancel.room.live.change import LossAlarm, Misfit, benefit, significance
from tutor_app.cancel.room.live.clock import MOST_DRIFT_PPM, PPM, Clock, match_frame
from tutor_app.cancel.room.live.filter import RoomFilter
from tutor_app.cancel.room.live.played import PlayedFrames
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

SOLO_MEMORY_S = 0.08
NOISE_MARGIN = 1.1
"""Overlapping frames share their noise, so each counts for less than it seems to."""
MISFIT_RATE_PER_S = 10.0
"""How fast a measured misfit is turned into doubt about the taps."""
RESOLUTION = 1e-5
"""No error counts as smaller than this share of the echo, which float32 could not follow."""
SILENCE = 1e-12
OWN_SHARE = 0.3
"""The share of new doubt that goes by each tap's own power, not by the expected decay."""
DOUBT_MARGIN = 3.0
"""An echo counts as known, and can be blamed, where it exceeds this many times its doubt."""
VOLUME_JUMP = 0.3
"""A change of gain by this much within a frame is taken at once, not followed."""
VOLUME_PROOF = 8.0
"""In standard deviations."""
FRESH_DOUBT_HZ = 1500.0
"""Above this, a frame that is not learned from makes do with the doubt of the one before."""
RESTLESS = 1e-4
"""A gain whose steps have this variance is corrected in every frame."""
ADDED_MIC_DOUBT = 0.3
NOT_JUDGED = np.zeros(0, np.float32)
SHUT = 0.05
"""A mic with this share of the known echo's power is gated or muted, and teaches nothing."""


@dataclass(frozen=True)
class Frame:
    """One frame of the mics after subtraction. Powers are of the first mic."""

    errors: Array
    """(mics, bins): the solo, and whatever the model missed."""
    echoes: Array
    doubt: Array
    """(bins,): the power by which the echo is expected to be wrong."""
    benefits: Array
    """(bins,), or empty for a frame that was not learned from."""
    mic_power: float
    misfit: float = 0.0
    """The share of the taps' power by which they seem to be off in a typical zone."""
    alarm: bool = False
    shut: bool = False


class Learner:
    """Weighs each bin by the inverse of its error, so the gaps in the solo teach the filter."""

    def __init__(self, room: RoomFilter, played: PlayedFrames, clock: Clock) -> None:
        self.room, self.played, self.clock = room, played, clock
        grid = room.grid
        self._misfit, self._alarm = Misfit(grid), LossAlarm()
        self._follow = np.float32(1 - np.exp(-grid.step_s / SOLO_MEMORY_S))
        self._recent_error, self._doubt = np.zeros((2, grid.bins), np.float32)
        self._low_tiles = int(np.searchsorted(grid.hz[::LANES], FRESH_DOUBT_HZ))

    def subtract(self, mics: Array) -> Frame:
        """Subtract the echo from (mics, bins), for which `played` must stand ready."""
        room, played = self.room, self.played
        echoes = room.predict(played.frames, played.now, room.mics)
        low = room.doubt(played.frames, played.now, self._low_tiles)
        doubt = np.concatenate([low, self._doubt[low.size :]])
        total = float(np.vdot(mics[0], mics[0]).real)
        if self.clock.unrest > RESTLESS:  # a limiter is too quick to be left until the next step
            error, echo_power = mics[0] - echoes[0], power(echoes[0])
            _, trust = self._trust(power(error), echo_power, doubt)
            pull, firmness = np.vdot(echoes[0] * trust, error).real, np.vdot(trust, echo_power)
            echoes *= 1 + pull / (firmness + 2 / self.clock.unrest)
        shut = total < SHUT * (np.vdot(echoes[0], echoes[0]).real - DOUBT_MARGIN * doubt.sum())
        return Frame(mics - echoes, echoes, doubt, NOT_JUDGED, total, shut=bool(shut))

    def step(self, mics: Array) -> Frame:
        """Subtract, and learn from what is left."""
        room, played = self.room, self.played
        echoes = room.predict(played.frames, played.now, room.mics + 1)
        doubt = self._doubt = room.doubt(played.frames, played.now)
        error = mics[0] - echoes[0]
        mic_power, error_power, echo_power = power(mics[0]), power(error), power(echoes[0])
        benefits, total = benefit(mic_power, error_power), float(mic_power.sum())
        known, trust = self._trust(error_power, echo_power, doubt)

        pull, firmness = np.vdot(echoes[0] * trust, error).real, np.vdot(trust, echo_power)
        if abs(pull) > VOLUME_JUMP * firmness + VOLUME_PROOF / 2 * np.sqrt(firmness):
            frame = self._jump_volume(mics, echoes[:-1], doubt, error_power)
            if frame:
                return frame
        shut = bool(total < SHUT * np.vdot(known, echo_power))
        harm = benefit(mic_power + DOUBT_MARGIN * doubt, error_power + doubt)
        alarm = not shut and self._alarm.update(harm)
        if shut or alarm or self._alarm.level:
            return Frame(mics - echoes[:-1], echoes[:-1], doubt, benefits, total, 0, alarm, shut)

        errors, echoes, variance = self._learn(
            mics, echoes, doubt, trust, RESOLUTION * (echo_power + doubt) + SILENCE
        )
        misfit = self._misfit.update(errors[0], echoes[0], echo_power, variance)
        self.doubt_room(misfit * (MISFIT_RATE_PER_S * room.grid.step_s))
        return Frame(
            errors, echoes, doubt, benefits, total, float(np.sort(misfit)[misfit.size // 2])
        )

    def use_mics(self, count: int) -> None:
        """Follow the number of mics. One that is added starts with the first one's taps."""
        added = count > self.room.mics
        self.room = self.room.copy(count)
        self.doubt_room(np.full(self.room.grid.zones.count, ADDED_MIC_DOUBT * added))

    def doubt_room(self, share: Array) -> None:
        """Expect the taps in each zone to be off by this share of their power."""
        zones = self.room.grid.zones
        own = zones.spread(share.astype(np.float32))
        common = own * zones.spread(zones.mean(self.room.power())) if share.any() else own
        self.room.loosen(OWN_SHARE * own, (1 - OWN_SHARE) * common)

    def _trust(self, error_power: Array, echo_power: Array, doubt: Array) -> tuple[Array, Array]:
        """How well each bin's echo is known, from 0 to 1, and its weight for the clock."""
        known = (echo_power / (echo_power + DOUBT_MARGIN * doubt + SILENCE)) ** 2
        noise = np.maximum(blur(error_power), self._recent_error) + doubt
        return known, known / (noise + (RESOLUTION * echo_power + SILENCE))

    def _jump_volume(self, mics: Array, echoes: Array, doubt: Array, was: Array) -> Frame | None:
        gain, _ = match_frame(self.room.grid, mics[0], echoes[0], most_delay=0)
        errors = mics - np.float32(gain) * echoes
        mic_power, error_power = power(mics[0]), power(errors[0])
        benefits = benefit(mic_power, error_power)
        proof = min(significance(benefits), significance(benefit(was, error_power)))
        if gain <= 0 or proof < VOLUME_PROOF:
            return None
        self.played.nudge(0, gain)
        self._alarm.level = 0
        return Frame(errors, mics - errors, doubt * gain**2, benefits, float(mic_power.sum()))

    def _learn(
        self, mics: Array, echoes: Array, doubt: Array, trust: Array, floor: Array
    ) -> tuple[Array, Array, Array]:
        """Correct the clock, then the taps. Return the errors, the echoes and their variance."""
        room, played, grid = self.room, self.played, self.room.grid
        sensitivity = echoes[-1]
        fix = self.clock.correct(mics[0] - echoes[0], echoes[0], sensitivity, trust)
        drift_ppm = np.float32(fix.drift_ppm)
        echoes = (echoes[:-1] + drift_ppm * sensitivity) * grid.turn(fix.delay_samples, fix.gain)
        errors = mics - echoes
        error_power = power(errors[0])
        self._recent_error += self._follow * (error_power - self._recent_error)
        noise = np.maximum(blur(error_power), self._recent_error) + floor

        absorbed = PPM * grid.stride * grid.hop - fix.uncorrected_samples
        left = sensitivity + np.complex64(1j * absorbed) * grid.radians * echoes[0]
        lessons = np.concatenate([errors + drift_ppm * left, -left[None]])
        room.learn(lessons, NOISE_MARGIN * noise + doubt)
        room.follow_drift(fix.drift_ppm, fix.uncorrected_samples, fix.keep)
        played.nudge(fix.delay_samples + absorbed * fix.drift_ppm, fix.gain)
        most = MOST_DRIFT_PPM * PPM
        played.drift = min(max(played.drift + fix.drift_ppm * PPM, -most), most)
        return errors, echoes, noise + doubt
