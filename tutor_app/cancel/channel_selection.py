"""Deciding from the signals which input channels are microphones."""

from collections import deque

import numpy as np

from tutor_app.dsp.arrays import Array

DEAD_POWER_RATIO = 1e-3
"""Of the loudest channel's power (-30 dB). A weaker channel holds only crosstalk or hiss."""
MIN_UNRELATED_POWER_RATIO = 0.1
"""Of the loudest channel's power (-10 dB). A channel uncorrelated with that one needs this much to
count as a source.
"""
MIN_PAIR_CORRELATION = 0.3
"""Two mics in one place correlate at least this well. Lower pairs a mic with a line input."""
MAX_COPY_RESIDUAL = 5e-5
"""A channel is a copy if the first explains all but this share of its power (-43 dB). Higher takes
two close mics for one.
"""
MEMORY_S = 20.0
"""The time constant of the channels' covariance. Longer is steadier, and notices a replugged mic
later.
"""
SWITCH_AFTER_S = 0.5
"""A new choice must hold for this long, since switching discards the adapted filter."""
OFFSET_MEMORY_S = 3.0
"""The DC offset is averaged over this long. Shorter follows it sooner, and picks up bass."""
OFFSET_HOPS = 8
"""The offset is updated once in this many hops. Fewer cannot tell it from a bass note."""
MIN_OFFSET = 1e-3
"""Of full scale. A smaller DC offset is left in, so that a sound recording passes unchanged."""


def choose_channels(covariance: Array, mics: int | None) -> tuple[int, ...]:
    """Return the first usable channel, and a second one if it is another real mic."""
    powers = np.diag(covariance)
    if mics == 2 and powers.size > 1:
        return (0, 1)
    loudest = int(powers.argmax())
    if powers[loudest] <= 0:
        return (0,)
    scale = np.sqrt(powers) + 1e-30
    correlation = covariance / scale / scale[:, None]
    share = powers / powers[loudest]
    usable = (share > MIN_UNRELATED_POWER_RATIO) | (
        (share > DEAD_POWER_RATIO) & (np.abs(correlation[loudest]) > MIN_PAIR_CORRELATION)
    )
    first, *others = (int(channel) for channel in np.flatnonzero(usable))
    for other in others if mics != 1 else ():
        pair_correlation = correlation[first, other]
        if pair_correlation > MIN_PAIR_CORRELATION and 1 - pair_correlation**2 > MAX_COPY_RESIDUAL:
            return (first, other)
    return (first,)


def covariance_of(block: Array) -> Array:
    """The summed products of each pair of channels, without their DC offsets."""
    centred = block - block.mean(axis=1, keepdims=True, dtype=np.float64)
    return np.einsum("in,jn->ij", centred, centred)


def steady_offset(mean: Array, mean_square: Array) -> Array:
    """Each channel's DC offset from the moments of its block means, or 0 if it is not steady."""
    steady = (np.abs(mean) > MIN_OFFSET) & (mean**2 > 4 * (mean_square - mean**2))
    return np.where(steady, mean, 0).astype(np.float32)


class ChannelSelector:
    """Follows which channels of a stream are worth using, and their DC offsets."""

    def __init__(self, channels: int, mics: int | None, hop_s: float) -> None:
        self._mics, self._hop_s = mics, hop_s
        self._fixed = channels == 1 or mics == 2
        self._covariance = np.zeros((channels, channels))
        self._means: deque[Array] = deque(maxlen=OFFSET_HOPS + round(OFFSET_MEMORY_S / hop_s))
        self._hops = 0
        self._other_choice_s = 0.0
        self.channels = choose_channels(self._covariance, mics)
        self.offsets = np.zeros(channels, np.float32)

    def update(self, hop: Array) -> None:
        """Take in the next (channels, samples)."""
        self._hops += 1
        self._means.append(hop.sum(axis=1) / hop.shape[1])
        if self._hops % OFFSET_HOPS == 0:
            means = np.array(self._means)
            self.offsets = steady_offset(means.mean(axis=0), (means**2).mean(axis=0))
        if not self._fixed:
            self._choose(hop)

    def _choose(self, hop: Array) -> None:
        first_sound = not self._covariance.any()
        self._covariance *= 1 - self._hop_s / MEMORY_S
        self._covariance += covariance_of(hop)
        choice = choose_channels(self._covariance, self._mics)
        self._other_choice_s = (
            0.0 if choice == self.channels else self._other_choice_s + self._hop_s
        )
        powers = np.diag(self._covariance)
        dead = powers[self.channels[0]] < DEAD_POWER_RATIO * powers.max()
        if first_sound or dead or self._other_choice_s > SWITCH_AFTER_S:
            self.channels = choice
