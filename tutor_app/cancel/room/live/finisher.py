"""What follows the subtraction in a stream: two-mic combining, the Wiener stage and the verdict."""

from collections import deque

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.room.finish.diagnosis import Levels, diagnose, removed_db
from tutor_app.cancel.room.finish.guards import no_louder
from tutor_app.cancel.room.finish.pair import TAPS, MicPair
from tutor_app.cancel.room.finish.residual import (
    DOUBT,
    ECHO,
    LOUDNESS,
    NOISE,
    WienerStage,
    loudness_clue,
)
from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.live.change import share_heard
from tutor_app.cancel.room.live.learner import Frame
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

REVISE_HOPS = 8
PAIR_HOPS = 24
MEMORY_S = 10.0
ERROR_FOLLOW, ECHO_FOLLOW = 0.65, 0.6
"""The newest frame's share in the smoothed powers."""
LOST_TOP_HZ, LOST_S = 5000.0, 0.2
"""Where a loss of the room is looked for, and how fast the suppression fades after it."""
UNREST = 7.0
"""The leak, as a share of the echo, for each unit of variance in the steps of the gain."""
SUSPECT_S = 10.0
SHOWN_S, JUDGED_S = 4.0, 12.0
"""The stretches that the figure and the troubles are taken from."""


class Finisher:
    """Turns each frame of a `Learner` into the solo, and keeps account of what it removed."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._stage = WienerStage(grid, clues=DOUBT + 1)
        self._low = int(np.searchsorted(grid.hz, LOST_TOP_HZ))
        self._calm_s = np.inf
        self._pair = MicPair(grid)
        self._clues = np.zeros((DOUBT + 1, 1, grid.bins), np.float32)
        self._clues[NOISE] = 1
        self._error_power = np.zeros((1, grid.bins), np.float32)
        self._loudness, self._lost, self._hops = 0.0, 0.0, 0
        self._pairs: list[tuple[Array, Array, Array, Array]] = []
        self._levels: deque[tuple[float, ...]] = deque(maxlen=round(JUDGED_S / grid.hop_s))
        self.gains = np.ones(grid.bins, np.float32)
        self.removed_db: float | None = None
        self.troubles: tuple[Trouble, ...] = ()

    @property
    def suspect(self) -> bool:
        """Whether the mic has lately lacked much of the echo, as behind a gate."""
        return self._calm_s < SUSPECT_S

    def finish(self, frame: Frame, volume: float, unrest: float) -> Array:
        """Return the solo's (bins,). `volume` is the gain that the room is being played at."""
        error, echo = self._combine(frame), frame.echoes[0]
        echo_power, clues = power(echo), self._clues[:, 0]
        heard = share_heard(
            *(x[: self._low] for x in (error, echo, echo_power, frame.doubt, self._error_power[0]))
        )
        self._lost = max(
            1 - heard**2, UNREST * unrest, self._lost * np.exp(-self._grid.hop_s / LOST_S)
        )
        self._calm_s = 0.0 if frame.shut or heard < 0.5 else self._calm_s + self._grid.hop_s
        if heard < 1:
            error = error + np.float32(1 - heard) * echo
        error_power = power(error)
        self._hops += 1
        self._error_power += ERROR_FOLLOW * (error_power - self._error_power)
        clues[ECHO] += ECHO_FOLLOW * (blur(echo_power, share=0.5) - clues[ECHO])
        loudness = float(clues[ECHO].sum())
        self._loudness += (loudness - self._loudness) / min(
            self._hops, 3 * MEMORY_S / self._grid.hop_s
        )
        clues[LOUDNESS] = loudness_clue(loudness, self._loudness)
        clues[DOUBT] = frame.doubt
        (gains,), (leak,) = self._stage.weigh(self._error_power, self._clues)
        solo = np.maximum(error_power, self._error_power[0]) + 1e-30
        gains *= solo / (solo + frame.doubt)
        if self._lost > 0.01:
            gains *= 1 / (1 + (np.float32(self._lost) * clues[ECHO] / solo) ** 2)

        cleaned_power = np.vdot(gains * gains, error_power)
        self.gains = gains * no_louder(cleaned_power, frame.mic_power, suspect=self.suspect)
        left = np.vdot(gains, leak)
        self._levels.append((frame.mic_power, echo_power.sum(), left, cleaned_power, volume))
        if len(frame.errors) == 2:
            self._learn_pair(frame, gains, leak)
        if self._hops % REVISE_HOPS == 0:
            self._stage.revise(self._keep(REVISE_HOPS))
        if self._hops % (2 * REVISE_HOPS) == 0:
            levels, hop_s = np.array(self._levels, float).T, self._grid.hop_s
            self.removed_db = removed_db(Levels(*levels[:, -round(SHOWN_S / hop_s) :]))
            self.troubles = diagnose(Levels(*levels), hop_s)
        return error * self.gains

    def _keep(self, hops: int) -> float:
        return float(np.exp(-hops * self._grid.hop_s / MEMORY_S))

    def _combine(self, frame: Frame) -> Array:
        if len(frame.errors) == 1:
            self._pairs.clear()
        if len(self._pairs) < TAPS - 1:
            return frame.errors[0]
        recent = [errors for errors, *_ in self._pairs[1 - TAPS :]]
        return self._pair.combine(
            np.stack([*recent, frame.errors], axis=1), self._pairs[-1][3][None]
        )[0]

    def _learn_pair(self, frame: Frame, gains: Array, leak: Array) -> None:
        self._pairs.append((frame.errors, frame.echoes, gains, leak))
        if len(self._pairs) == PAIR_HOPS + TAPS - 1:
            errors, echoes, gains, leak = (np.stack(x, -2) for x in zip(*self._pairs, strict=True))
            keep = self._keep(PAIR_HOPS) ** 0.5
            self._pair.learn(errors, echoes, gains[TAPS - 1 :], leak[TAPS - 1 :], keep)
            del self._pairs[: 1 - TAPS]
