"""What the transport can hold: a song, or a take that is being replayed."""

from dataclasses import replace
from typing import Any

import numpy as np

from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.music.song_state import SHORTEST_LOOP_S, Loop, SongState
from tutor_app.practice.snapshot import Replay
from tutor_app.practice.songs.song import Song
from tutor_app.practice.songs.waveform import Waveform, waveform
from tutor_app.practice.takes import timeline
from tutor_app.practice.takes.passes import take_passes
from tutor_app.practice.takes.song_marks import beats_in_take, markers_in_take
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.cleaning.spectrogram import Columns, Spectrogram
from tutor_app.realtime.playback.mixer import plain_mix
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import FADE_S
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW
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
    """Raw, cleaned and backing side by side. Raw and cleaned get the same gain, to be fair.

    Until the take has been cleaned, the raw sound stands in for the cleaned.
    """

    def __init__(
        self, take: Take, song: SongState, columns: Columns, *, with_backing: bool
    ) -> None:
        raw = signals.channel(take_audio(take, RAW), take.channels[0])
        if take.finished:
            stems = raw, take_audio(take, CLEANED), take_audio(take, BACKING)
        else:
            stems = raw, raw, timeline.in_take_time(take_audio(take, PLAYED), take)
        self.rate = take.rate
        self._stems = stems
        self.until_s: float | None = None
        """While one note is being played, the time at which the take falls silent."""
        channels = sum(stem.shape[0] for stem in stems)
        self.audio: Signal = signals.Lazy(channels, take.samples, self._read)
        heard, cleaned, backing = (waveform(stem, take.rate) for stem in stems)
        self.song, passes = song, take_passes(take)
        grid = beats_in_take(take.metronome or song.grid, passes)
        state = SongState(snap=song.snap, grid=grid, markers=markers_in_take(song, passes))
        self.view = Replay(take, cleaned, with_backing, passes, state=state)
        self._solo_gain, self._backing_gain = _gain(heard), _gain(backing)
        self._spectrogram = Spectrogram(take.rate, columns)
        self._shown = 0

    @property
    def programme(self) -> Programme:
        return Programme(self.view.state)

    def choose(self, number: int | None) -> None:
        """Repeat one pass, or with None play straight through."""
        one = next((one for one in self.view.passes if one.number == number), None)
        loop = Loop(one.start_s, max(one.stop_s, one.start_s + SHORTEST_LOOP_S)) if one else None
        self.adjust(loop=loop, looping=bool(loop))
        self.view = replace(self.view, chosen=one)

    def adjust(self, **changes: Any) -> None:
        """Change fields of its state. With another loop, no pass is chosen any more."""
        state = replace(self.view.state, **changes)
        same_loop = state.active_loop == self.view.state.active_loop
        self.view = replace(self.view, state=state, chosen=self.view.chosen if same_loop else None)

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
