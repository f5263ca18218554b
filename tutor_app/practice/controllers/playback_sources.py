"""What the transport can hold: a song, or a take that is being replayed."""

from dataclasses import replace

import numpy as np

from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.music.song_state import SHORTEST_LOOP_S, Loop, SongState
from tutor_app.practice.snapshot import Replay
from tutor_app.practice.songs.song import Song
from tutor_app.practice.songs.waveform import Waveform, waveform
from tutor_app.practice.takes.passes import TakePass, take_passes
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.cleaning.spectrogram import Columns, Spectrogram
from tutor_app.realtime.playback.mixer import plain_mix
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import FADE_S
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import take_audio
from tutor_app.storage.takes.take import Take

REPLAY_PEAK = 0.5
"""A take and its backing are each brought to this peak, so that their sum cannot clip."""
MAX_REPLAY_GAIN = 10.0


class SongSource:
    def __init__(self, song: Song, programme: Programme) -> None:
        self.audio, self.rate, self.programme = song.audio, song.rate, programme

    def mix(self, hear: Hear, backing_gain: float) -> Array:
        return plain_mix(self.audio.shape[0], backing_gain)


class TakeSource:
    """Raw, cleaned and backing side by side. Raw and cleaned get the same gain, to be fair."""

    def __init__(self, take: Take, columns: Columns, *, with_backing: bool) -> None:
        raw = signals.channel(take_audio(take, RAW), take.channels[0])
        stems = raw, take_audio(take, CLEANED), take_audio(take, BACKING)
        self.rate = take.rate
        self._stems = stems
        self.until_s: float | None = None
        """While one note is being played, the time at which the take falls silent."""
        channels = sum(stem.shape[0] for stem in stems)
        self.audio: Signal = signals.Lazy(channels, take.samples, self._read)
        heard, cleaned, backing = (waveform(stem, take.rate) for stem in stems)
        self.view = Replay(take, cleaned, with_backing, take_passes(take))
        self.programme = Programme()
        self._solo_gain, self._backing_gain = _gain(heard), _gain(backing)
        self._spectrogram = Spectrogram(take.rate, columns)
        self._shown = 0

    def choose(self, one: TakePass | None) -> None:
        """Repeat one pass, or with None play straight through."""
        self.view = replace(self.view, chosen=one)
        loop = Loop(one.start_s, max(one.stop_s, one.start_s + SHORTEST_LOOP_S)) if one else None
        self.programme = Programme(SongState(loop=loop, looping=True))

    def set_backing(self, on: bool) -> None:
        self.view = replace(self.view, with_backing=on)

    def mix(self, hear: Hear, backing_gain: float) -> Array:
        solo = self._solo_gain * np.array([[hear is Hear.RAW, hear is Hear.CLEANED]] * 2)
        backing_gain *= self._backing_gain * self.view.with_backing
        return np.c_[solo, plain_mix(self.audio.shape[0] - 2, backing_gain)]

    def show_until(self, position_s: float) -> None:
        """Make the spectrogram's columns for what has been heard since the last call."""
        position = round(position_s * self.rate)
        if 0 < position - self._shown < self.rate:
            self._spectrogram.add(*self.audio[:2, self._shown : position])
        self._shown = position

    def _read(self, start: int, stop: int) -> Array:
        audio = np.vstack([excerpt(stem, start, stop) for stem in self._stems])
        if (until_s := self.until_s) is not None:
            audio *= np.clip((until_s - np.arange(start, stop) / self.rate) / FADE_S, 0, 1)
        return audio


def _gain(overview: Waveform) -> float:
    peak = max(-float(overview.low.min(initial=0)), float(overview.high.max(initial=0)))
    return REPLAY_PEAK / max(peak, REPLAY_PEAK / MAX_REPLAY_GAIN)
