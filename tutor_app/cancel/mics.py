"""Deciding from the signals which input channels are microphones."""

from collections import deque

import numpy as np

from tutor_app.dsp.arrays import Array

DEAD = 1e-3
"""A channel with this share of the loudest one's power holds only crosstalk or hiss."""
FAINT = 0.1
"""A channel unrelated to the loudest one needs this share of its power to count as a source."""
RELATED = 0.3
"""Two mics in one place correlate at least this well."""
DUPLICATE = 5e-5
"""A channel is a copy if no more than this share of its power differs from the first's."""
MEMORY_S = 20.0
PATIENCE_S = 0.5
"""A new choice must stand for this long, since changing costs what has been learned."""
OFFSET_MEMORY_S = 3.0
OFFSET_HOPS = 8
"""The offset is renewed this often. Fewer hops cannot tell it from a bass note."""
LEAST_OFFSET = 1e-3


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
    usable = (share > FAINT) | ((share > DEAD) & (np.abs(correlation[loudest]) > RELATED))
    first, *others = (int(channel) for channel in np.flatnonzero(usable))
    for other in others if mics != 1 else ():
        likeness = correlation[first, other]
        if likeness > RELATED and 1 - likeness**2 > DUPLICATE:
            return (first, other)
    return (first,)


def covariance_of(block: Array) -> Array:
    """The summed products of each pair of channels, without their DC offsets."""
    centred = block - block.mean(axis=1, keepdims=True, dtype=np.float64)
    return np.einsum("in,jn->ij", centred, centred)


def steady_offset(mean: Array, mean_square: Array) -> Array:
    """Each channel's DC offset, given the statistics of its block means. 0 unless it is plain."""
    plain = (np.abs(mean) > LEAST_OFFSET) & (mean**2 > 4 * (mean_square - mean**2))
    return np.where(plain, mean, 0).astype(np.float32)


class MicChooser:
    """Follows which channels of a stream are worth using, and their DC offsets."""

    def __init__(self, channels: int, mics: int | None, hop_s: float) -> None:
        self._mics, self._hop_s = mics, hop_s
        self._fixed = channels == 1 or mics == 2
        self._covariance = np.zeros((channels, channels))
        self._means: deque[Array] = deque(maxlen=OFFSET_HOPS + round(OFFSET_MEMORY_S / hop_s))
        self._hops = 0
        self._disputed_s = 0.0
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
        self._disputed_s = 0.0 if choice == self.channels else self._disputed_s + self._hop_s
        powers = np.diag(self._covariance)
        dead = powers[self.channels[0]] < DEAD * powers.max()
        if first_sound or dead or self._disputed_s > PATIENCE_S:
            self.channels = choice
