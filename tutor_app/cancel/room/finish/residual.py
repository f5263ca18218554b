"""The subband Wiener stage, which removes only what the room model leaves."""

from typing import Any

import numpy as np

from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.lanes import (
    LANES,
    kernel,
    larger,
    load_real,
    splat,
    store_real,
)
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands

ECHO, LOUDNESS, NOISE, DOUBT = range(4)
"""The clues to the leak: the echo's power in that bin, the cube of its power in all bins (which
is how distortion grows), a constant, and the filter's own doubt."""
LOUDEST = 6.0
"""In multiples of the echo's usual power."""
BANDS = 20
LEVELS = 4.0 ** np.arange(-10, 4, dtype=np.float32)
"""The powers that the solo may have, against its band's mean."""
FIRST_GUESS = (0.005, 1e-4, 1e-3, 1.0)
"""The echo's and the doubt's multiples, and the others' shares of the band's power."""
LEAST = (1e-4, 1e-6, 1e-6, 0.5)
MOST = (2.0, 10.0, 0.3, 2.0)
CREDIBLE = (0.005, 0.001, 0.0005, 0.0)
"""Multiples well below these are not acted on, as the solo's own reverberation produces them."""
STRIDE = 6.0
"""About one over the information in a unit of evidence, which makes a revision a Newton step."""
INERTIA = 0.5
"""The evidence, for each bin, that the first guess counts as."""
RUMBLE_HZ, RUMBLE_SHARE = 18.0, 0.03
"""No instrument has such a share of its power so low, but a distorting speaker does."""


def loudness_clue(echo_power: Any, usual_power: Any) -> Any:
    """Distortion grows as the cube of the power, until the speaker can give no more."""
    return np.minimum(echo_power / (usual_power + 1e-30), LOUDEST) ** 3


@kernel
def weigh(
    power: Array,
    clues: Array,
    multiples: Array,
    levels: Array,
    odds: Array,
    gains: Array,
    counts: Array,
    pulls: Array,
) -> None:
    """Fill `gains` with the Wiener gain averaged over the solo's levels, given (frames, bins).

    It adds each level's probability to `counts`, and the evidence for raising and for lowering
    each multiple to `pulls`. The likelihood is a beta prime's: it forgives outliers either way.
    """
    frames, tiles, one = power.shape[0], power.shape[1] // LANES, splat(1)
    chances = np.empty((len(levels), LANES), np.float32)
    for frame in range(frames):
        for tile in range(tiles):
            leak = least = load_real(levels, tile)
            heard = larger(load_real(power, frame * tiles + tile), least)
            for clue in range(len(clues)):
                value = load_real(clues, (clue * frames + frame) * tiles + tile)
                leak = leak + load_real(multiples, clue * tiles + tile) * value
            total, gain, up, down = splat(1e-30), splat(0), splat(0), splat(0)
            for level in range(len(levels)):
                solo = load_real(levels, level * tiles + tile)
                inverse = one / (solo + leak)
                under = one / (one + heard * inverse)
                fit = heard * inverse * under * under
                chance = fit * fit * load_real(odds, level * tiles + tile)
                store_real(chances, level, chance)
                total, gain = total + chance, gain + chance * (solo + least) * inverse
                up = up + chance * (leak * inverse) * (one - under)
                down = down + chance * (leak * inverse) * under
            scale = one / total
            store_real(gains, frame * tiles + tile, gain * scale)
            for level in range(len(levels)):
                at = level * tiles + tile
                store_real(counts, at, load_real(counts, at) + load_real(chances, level) * scale)
            for clue in range(len(clues)):
                at, value = (
                    clue * tiles + tile,
                    load_real(clues, (clue * frames + frame) * tiles + tile),
                )
                share = load_real(multiples, at) * value / leak * scale
                store_real(pulls, at, load_real(pulls, at) + share * up)
                at += len(clues) * tiles
                store_real(pulls, at, load_real(pulls, at) + share * down)


class WienerStage:
    """Learns in each band how much leaks past the subtraction, and how loud the solo tends to be.

    The two are told apart by the leak following the backing, which the solo does not.
    """

    def __init__(self, grid: Grid, clues: int) -> None:
        self._bands = bands = ErbBands(grid.rate, grid.size, BANDS, bins=grid.bins)
        self._rumble = int(np.searchsorted(grid.hz, RUMBLE_HZ))
        self._first, self._least, self._most, self._credible = (
            np.array(values[:clues], np.float32)[:, None]
            for values in (FIRST_GUESS, LEAST, MOST, CREDIBLE)
        )
        self._shares = np.repeat(self._first, bands.count, axis=1)
        self._evidence = np.zeros_like(self._shares)
        self._inertia = (INERTIA * bands.widths).astype(np.float32)
        self._counts = np.zeros((LEVELS.size, grid.bins), np.float32)
        self._pulls = np.zeros((2, clues, grid.bins), np.float32)
        self._power = np.zeros(grid.bins, np.float32)
        self._frames, self._rumble_gain = 0.0, 1.0
        self._levels = self._odds = self._multiples = self._used = np.zeros(0, np.float32)

    def weigh(self, power: Array, clues: Array) -> tuple[Array, Array]:
        """The gains for (frames, bins) of error power, and the power of the backing in it."""
        self._power += power.sum(axis=0)
        self._frames += len(power)
        if not self._levels.size:
            self._spread()
        gains = np.empty_like(power)
        weigh(
            power,
            clues,
            self._multiples,
            self._levels,
            self._odds,
            gains,
            self._counts,
            self._pulls,
        )
        believed, acted_on = np.einsum("icb,cfb->ifb", self._used, clues)
        gains = 1 - (1 - np.minimum(gains, 1)) * (acted_on + 1e-30) / (believed + 1e-30)
        gains[:, : self._rumble] *= self._rumble_gain
        return gains, np.minimum(believed - self._multiples[NOISE], power)

    def revise(self, keep: float) -> None:
        """Learn from what has been weighed, then keep only a share of that evidence."""
        up, down = self._bands.sum(self._pulls)
        self._evidence = keep * self._evidence + up + down
        step = np.clip(STRIDE * (up - down) / (self._evidence + self._inertia), -1.5, 1.5)
        self._shares = np.clip(self._shares * np.exp(step), self._least, self._most)
        self._spread()
        self._pulls[:] = 0
        self._counts *= keep
        self._power *= keep
        self._frames *= keep

    def _spread(self) -> None:
        bands = self._bands
        mean = bands.mean(self._power) / np.float32(self._frames)
        mean += np.float32(1e-6 * mean.max() + 1e-14)
        rumble = self._power[: self._rumble].sum() / (self._power.sum() + 1e-30)
        self._rumble_gain = 1 / (1 + (float(rumble) / RUMBLE_SHARE) ** 4)
        self._levels = bands.spread(LEVELS[:, None] * mean)
        counts = bands.sum(self._counts) + 1
        self._odds = bands.spread(counts / counts.sum(axis=0) + np.float32(1e-3))
        multiples = self._shares.copy()
        multiples[[LOUDNESS, NOISE]] *= mean
        credit = self._shares / (self._shares + self._credible)
        # Mere doubt is high just where the solo is, so it is acted on only beside a proven leak.
        credit[DOUBT:] = credit[ECHO] ** 2
        self._used = bands.spread(np.array([multiples, multiples * credit]))
        self._multiples = self._used[0]
