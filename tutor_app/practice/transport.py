"""Deciding what the speakers play next."""

import numpy as np

from tutor_app.audio.signals import resampled, with_channels
from tutor_app.dsp.arrays import Array, Audio, Signal, excerpt

FADE_S = 0.015
"""Every start, stop, jump and change of the mix takes this long, so that none of them clicks."""


class Transport:
    """Plays the channels of one signal through a mixing matrix. Use it from one thread at a time.

    A song is two channels and a volume. A replay is raw, cleaned and backing side by side, so that
    switching between them is only a change of the mix and cannot jump in time.
    """

    def __init__(self, rate: int, speakers: int) -> None:
        self.rate, self.speakers = rate, speakers
        self.playing = False
        self.is_song = False
        self._fade = round(FADE_S * rate)
        self._source: Signal = np.zeros((1, 0), np.float32)
        self._position = self._started_at = 0
        self._mix = self._old_mix = np.zeros((speakers, 1), np.float32)
        self._faded = self._fade
        self._tail = np.zeros((speakers, 0), np.float32)

    @property
    def position_s(self) -> float:
        """Of the next sample to be rendered. It runs on past the end, in silence."""
        return self._position / self.rate

    @property
    def duration_s(self) -> float:
        return self._source.shape[1] / self.rate

    def heard_s(self, lag_s: float) -> float:
        """The position that is sounding now, when the speakers are `lag_s` behind."""
        if not self.playing:
            return self.position_s
        return max(self.position_s - lag_s, self._started_at / self.rate)

    def load(self, source: Signal, rate: int, mix: Array, *, is_song: bool) -> None:
        """Stop, and put `source` at its start. `mix` is (2, the source's channels)."""
        self.pause()
        self._source, self.is_song = resampled(source, rate, self.rate), is_song
        self._position = 0
        self._mix = self._old_mix = with_channels(mix, self.speakers).astype(np.float32)

    def set_mix(self, mix: Array) -> None:
        self._old_mix = self._old_mix + self._faded / self._fade * (self._mix - self._old_mix)
        self._mix, self._faded = with_channels(mix, self.speakers).astype(np.float32), 0

    def play(self) -> None:
        if not self.playing:
            self.playing, self._started_at = True, self._position
            # A song's first beat keeps its attack.
            self._old_mix, self._faded = 0 * self._mix, 0 if self._position else self._fade

    def pause(self) -> None:
        if self.playing:
            position = self._position
            ending = self._advance(self._fade) * np.linspace(1, 0, self._fade, dtype=np.float32)
            ending[:, : self._tail.shape[1]] += self._tail
            self._tail, self._position, self.playing = ending, position, False

    def seek(self, position_s: float) -> None:
        was_playing = self.playing
        self.pause()
        self._position = round(min(max(position_s, 0), self.duration_s) * self.rate)
        if was_playing:
            self.play()

    def render(self, samples: int) -> Audio:
        """Return exactly what is to be played, which is never beyond full scale."""
        shape = self.speakers, samples
        out = self._advance(samples) if self.playing else np.zeros(shape, np.float32)
        tail, self._tail = self._tail[:, :samples], self._tail[:, samples:]
        out[:, : tail.shape[1]] += tail
        return out.clip(-1, 1)

    def _advance(self, samples: int) -> Audio:
        source = excerpt(self._source, self._position, self._position + samples)
        self._position += samples
        out = self._mix @ source
        if self._faded < self._fade:
            old_share = np.maximum(1 - (self._faded + np.arange(samples)) / self._fade, 0)
            out += old_share * ((self._old_mix - self._mix) @ source)
            self._faded = min(self._faded + samples, self._fade)
        return out


def plain_mix(channels: int, gain: float) -> Array:
    """Return the mix that plays mono or stereo as it is."""
    return gain * with_channels(np.eye(channels), 2)
