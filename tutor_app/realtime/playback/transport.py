"""Deciding what the speakers play next."""

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from tutor_app.audio.multitrack import PLAIN, Style
from tutor_app.audio.renditions import Renditions
from tutor_app.dsp.arrays import Array, Audio, Signal, excerpt
from tutor_app.music.song_state import Loop
from tutor_app.realtime.devices.card import Cue
from tutor_app.realtime.playback import clicks
from tutor_app.realtime.playback.mixer import Mixer
from tutor_app.realtime.playback.programme import READY_S, Programme

FADE_S = 0.015
"""Every start, stop, jump and change of the mix takes this long, so that none of them clicks."""
JOIN_S = 0.006
"""A loop's join is quicker, so that its first beat keeps its attack."""
OVERSHOOT_S = 1.0
"""A loop's end that was marked by ear has been passed already, by at most this much."""
_PART_S = 0.5
"""Long parts need few calls, which matters on a busy computer. It must be under `READY_S`."""
_PROVISIONAL_PART_S = 0.1
"""While a style is being made, it is looked for this often."""
_HISTORY = 64


@dataclass(frozen=True, eq=False)
class Part:
    """Some audio for the speakers, in which the song neither jumps nor changes its style."""

    audio: Audio
    cue: Cue | None
    provisional: bool
    """It stands in for a speed, key or mix that had not been made yet."""
    transport: "Transport"
    """As it was at the part's first sample. It must not be changed."""

    @property
    def start(self) -> int:
        return self.transport.clock

    @property
    def stop(self) -> int:
        return self.start + self.audio.shape[1]

    def transport_at(self, sample: int) -> "Transport":
        """Return a transport that has played this part up to `sample`, to go on differently."""
        transport = copy(self.transport)
        transport._render(sample - self.start)
        return transport


class Transport:
    """Plays the channels of one signal through a mixing matrix. Use it from one thread at a time.

    A song is two channels and a volume. A replay is raw, cleaned and backing side by side, so that
    switching between them is only a change of the mix and cannot jump in time.

    It plays in runs, each of one style from one place. Between runs it may rest: for a pause, a
    count-in, or a style that has not been made yet. A copy goes on independently.
    """

    def __init__(self, rate: int, speakers: int) -> None:
        self.rate, self.speakers = rate, speakers
        self.playing = self.is_song = False
        self.programme = Programme()
        self.renditions = Renditions(np.zeros((1, 0), np.float32), rate)
        self.duration_s = 0.0
        self.passes_played = 0
        """Round a loop, since `play`."""
        self._song: tuple[Signal, Renditions] | None = None
        self._mixer = Mixer(speakers, max(round(FADE_S * rate), 1))
        self._style, self._running = PLAIN, False
        self._origin_s, self._elapsed, self._fade_in = 0.0, 0, 1
        self._carry = 0.0
        """The fraction of a sample by which the passes so far have fallen short."""
        self._pass_from_s = 0.0
        self._fresh = False
        """The song has not sounded since `play`, so there is no old style to carry on in."""
        self._to_count = False
        self._rest = 0
        self._count: tuple[tuple[int, bool], ...] = ()
        self._clicked_to_s = 0.0
        self.clock = 0
        """Samples rendered so far."""
        self._runs = self._jumps = 0
        self._history: tuple[tuple[int, float, float], ...] = ()
        """From this reading of the clock, the song went on from this time at this speed."""

    def __copy__(self) -> "Transport":
        twin = object.__new__(Transport)
        twin.__dict__ = self.__dict__ | {"_mixer": copy(self._mixer)}
        return twin

    @property
    def position_s(self) -> float:
        """Of the next sample to be rendered. It runs on past the end, in silence."""
        return self._origin_s + self._elapsed * self._style.speed / self.rate

    @property
    def resting(self) -> bool:
        return self.playing and not self._running

    def heard_s(self, clock: float) -> float:
        """Return the position at a reading of the clock, from a moment ago to this part's end."""
        if not self.playing:
            return self.position_s
        past = (entry for entry in reversed(self._history) if entry[0] <= clock)
        since, song_s, speed = next(past, self._history[0])
        return song_s + max(clock - since, 0) * speed / self.rate

    def is_over(self, clock: float) -> bool:
        """Whether the last sample had been played by then. A loop can pass it by a fraction."""
        return self.heard_s(clock) > self.duration_s + 2 / self.rate

    def since_end_s(self, clock: float) -> float:
        """For how long the song had been over by then."""
        return max(self.heard_s(clock) - self.duration_s, 0) / self._style.speed

    def load(
        self,
        source: Signal,
        rate: int,
        mix: Array,
        *,
        is_song: bool,
        programme: Programme | None = None,
    ) -> None:
        """Stop, and put `source` at its start. `mix` is (2, the source's channels)."""
        self.pause()
        if self._song and self._song[0] is source:  # back from a replay
            self.renditions = self._song[1]
        else:
            self.renditions = Renditions(source, self.rate, source_rate=rate)
        if is_song:
            self._song = source, self.renditions
        self.is_song, self.duration_s = is_song, source.shape[1] / rate
        self.programme, self._style = programme or Programme(), PLAIN
        self._mixer.set(mix, at_once=True)
        self._jump(0.0)

    def set_mix(self, mix: Array) -> None:
        self._mixer.set(mix)

    def play(self) -> None:
        if not self.playing:
            self.playing = self._fresh = self._to_count = True
            self.passes_played = 0
            # A song's first beat keeps its attack.
            self._fade_in = round(JOIN_S * self.rate) if self.position_s else 1
            self._forget()

    def pause(self) -> None:
        self._end_run(FADE_S)
        self.playing, self._rest = False, 0
        self._count = ()

    def seek(self, position_s: float) -> None:
        self._end_run(FADE_S)
        self._fade_in = round(FADE_S * self.rate)
        self._rest, self._carry, self._to_count = 0, 0.0, self._fresh
        self._count = ()
        self._jump(min(max(position_s, 0), self.duration_s))
        self._forget()

    def prepare(self) -> None:
        """Have the speeds and keys that will be played from here on made in the background."""
        sounding = self._style if self.playing and not self._fresh else PLAIN
        self.renditions.prepare(self.programme.wishes(self.position_s, sounding))

    def parts(self, samples: int) -> list[Part]:
        """Render exactly what is to be played next."""
        parts, stop = [], self.clock + samples
        while self.clock < stop:
            provisional = self.playing and not self._start_or_end_run()
            longest = round((_PROVISIONAL_PART_S if provisional else _PART_S) * self.rate)
            cue, style, before = None, self._style, copy(self)
            if self._running and self.is_song and self.position_s < self.duration_s:
                cue = Cue(self.position_s, style.speed, style.semitones, self._runs, self._jumps)
            audio = self._render(min(stop - self.clock, longest))
            parts.append(Part(audio, cue, provisional, before))
        return parts

    def _render(self, limit: int) -> Audio:
        out = self._run(limit) if self._running else self._keep_quiet(limit)
        self.clock += out.shape[1]
        return self._mixer.emit(out)

    def _start_or_end_run(self) -> bool:
        """Do either if its time has come, and return whether the wanted style is ready."""
        if self._running and (loop := self._loop()) and self._left(loop) <= 0:
            self._go_round(loop)
        wanted = self.programme.style
        ready = self._has(wanted, READY_S)
        if self._running:
            if (wanted == self._style or not ready) and self._has(self._style):
                return ready
            self._end_run(FADE_S)
            if ready and replace(wanted, gains=self._style.gains) == self._style:
                self._runs -= 1  # to a take and to the trainer, a new mix is still the same run
        if ready:
            self._style = wanted
        elif self._fresh or not self._has(self._style):
            return False
        if self._to_count:
            self._count_in()
        if not self._rest:
            self._running, self._fresh, self._runs = True, False, self._runs + 1
            self._mark(self._style.speed)
        return ready

    def _has(self, style: Style, seconds: float = _PROVISIONAL_PART_S + 2 * FADE_S) -> bool:
        return self.renditions.ready(
            style, self.position_s, self.position_s + seconds * style.speed
        )

    def _loop(self) -> Loop | None:
        """Return the loop, unless playback is beyond it."""
        loop = self.programme.state.active_loop
        inside = loop and self._pass_from_s < loop.stop_s > self.position_s - OVERSHOOT_S
        return loop if inside else None

    def _length(self, loop: Loop) -> float:
        """Return the samples from the start of this run to the loop's end."""
        return (loop.stop_s - self._origin_s) / self._style.speed * self.rate + self._carry

    def _left(self, loop: Loop) -> int:
        return round(self._length(loop)) - self._elapsed

    def _ends_in_silence(self, loop: Loop) -> bool:
        return self.programme.rests_between_passes or loop.stop_s > self.duration_s - JOIN_S

    def _go_round(self, loop: Loop) -> None:
        programme, late = self.programme, -self._left(loop)
        self._carry = 0.0 if late else self._length(loop) - self._elapsed
        if programme.training:
            whole = self._pass_from_s < loop.start_s + 0.1 * (loop.stop_s - loop.start_s)
            self.programme = replace(programme, training=programme.training.after_pass(whole=whole))
        self._end_run(JOIN_S, faded=not late and self._ends_in_silence(loop))
        self.passes_played += 1
        if self.passes_played == programme.passes:
            self._jump(self.duration_s)
            return
        self._rest = round(programme.state.pause_s * self.rate)
        self._to_count = programme.counts_each_pass
        # Coming in as late as the end was passed keeps the beat.
        late_s = 0 if programme.rests_between_passes else late * self._style.speed / self.rate
        self._jump(loop.start_s + late_s % (loop.stop_s - loop.start_s))

    def _end_run(self, fade_s: float, *, faded: bool = False) -> None:
        if self._running:
            fade = round(fade_s * self.rate)
            if not faded and self._has(self._style, fade_s):
                self._mixer.add(self._next(fade) * np.linspace(1, 0, fade))
            self._fade_in = fade
            self._origin_s, self._elapsed, self._running = self.position_s, 0, False
            self._mark(0.0)

    def _jump(self, position_s: float) -> None:
        self._origin_s = self._pass_from_s = position_s
        self._clicked_to_s = position_s - JOIN_S
        self._jumps += 1
        self._mark(0.0)

    def _forget(self) -> None:
        """The playhead answers a command at once, and not when the speakers have caught up."""
        self._history = ((self.clock, self.position_s, 0.0),)

    def _mark(self, speed: float) -> None:
        self._history = (*self._history[-_HISTORY:], (self.clock, self._origin_s, speed))

    def _count_in(self) -> None:
        self._to_count, state = False, self.programme.state
        if self.programme.counts_in:
            beats = clicks.count_in(state.grid, self._origin_s, state.count_in_beats)
            leads = [round((self._origin_s - t) / self._style.speed * self.rate) for t, _ in beats]
            self._rest += leads[0]
            start = self.clock + self._rest
            self._count += tuple((start - n, b[1]) for n, b in zip(leads, beats, strict=True))

    def _keep_quiet(self, limit: int) -> Audio:
        samples = min(limit, self._rest or limit)
        self._rest = max(self._rest - samples, 0)
        while self._count and self._count[0][0] < self.clock + samples:
            (clock, accent), self._count = self._count[0], self._count[1:]
            self._click(clock - self.clock, accent)
        return np.zeros((self.speakers, samples), np.float32)

    def _run(self, limit: int) -> Audio:
        loop, state, start_s = self._loop(), self.programme.state, self.position_s
        samples = max(min(limit, self._left(loop)), 1) if loop else limit
        if not loop and start_s < self.duration_s:  # the song's end is where its cues stop
            left = (self.duration_s - start_s) / self._style.speed * self.rate
            samples = min(samples, math.ceil(left))
        out = self._next(samples)
        if loop and self._ends_in_silence(loop):
            out *= np.clip((self._left(loop) - np.arange(samples)) / (JOIN_S * self.rate), 0, 1)
        self._elapsed += samples
        # A beat on the loop's end is the one on its start.
        until_s = min(self.position_s, (loop.stop_s if loop else self.duration_s) - JOIN_S)
        if state.click and state.grid:
            due = state.grid.between(self._clicked_to_s, until_s)
            for time_s, accent in clicks.beats(state.grid, due):
                self._click(round((time_s - start_s) / self._style.speed * self.rate), accent)
        self._clicked_to_s = max(until_s, self._clicked_to_s)
        return out

    def _next(self, samples: int) -> Audio:
        first = round(self._origin_s / self._style.speed * self.rate) + self._elapsed
        out = self._mixer.mixed(
            excerpt(self.renditions.signal(self._style), first, first + samples)
        )
        if self._elapsed < self._fade_in:
            out *= np.minimum((self._elapsed + 1 + np.arange(samples)) / self._fade_in, 1)
        return out

    def _click(self, after: int, accent: bool) -> None:
        sound = self.programme.click_gain * clicks.click(self.rate, accent=accent)
        self._mixer.add(sound, max(after, 0))
