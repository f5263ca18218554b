"""The last step before the speakers: a mix that changes smoothly, and sounds that ring on."""

import numpy as np

from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.signals import with_channels


class Mixer:
    """It never changes an array that it holds, so a shallow copy goes on independently."""

    def __init__(self, speakers: int, fade: int) -> None:
        self._speakers, self._fade, self._faded = speakers, fade, fade
        self._mix = self._old_mix = np.zeros((speakers, 1), np.float32)
        self._ringing = np.zeros((speakers, 0), np.float32)

    def set(self, mix: Array, *, at_once: bool = False) -> None:
        """`mix` is (2, the source's channels)."""
        new = with_channels(mix, self._speakers).astype(np.float32)
        share = self._faded / self._fade
        self._old_mix = new if at_once else self._old_mix + share * (self._mix - self._old_mix)
        self._mix, self._faded = new, self._fade if at_once else 0

    def mixed(self, source: Array) -> Audio:
        """Return the source for the speakers, as it would be if it were played next."""
        out = self._mix @ source
        if self._faded < self._fade:
            old_share = np.maximum(1 - (self._faded + np.arange(out.shape[1])) / self._fade, 0)
            out += old_share * ((self._old_mix - self._mix) @ source)
        return np.asarray(out, np.float32)

    def add(self, sound: Array, after: int = 0) -> None:
        """Play a sound on top of whatever comes next, this many samples from now."""
        stop = after + sound.shape[-1]
        self._ringing = np.pad(self._ringing, ((0, 0), (0, max(stop - self._ringing.shape[1], 0))))
        self._ringing[:, after:stop] += sound

    def emit(self, out: Audio) -> Audio:
        """Move on by one block, and return exactly what is to be played: never over full scale."""
        samples = out.shape[1]
        ringing, self._ringing = self._ringing[:, :samples], self._ringing[:, samples:]
        out[:, : ringing.shape[1]] += ringing
        self._faded = min(self._faded + samples, self._fade)
        return out.clip(-1, 1)


def plain_mix(channels: int, gain: float) -> Array:
    """Return the mix that plays mono or stereo as it is."""
    return gain * with_channels(np.eye(channels), 2)
