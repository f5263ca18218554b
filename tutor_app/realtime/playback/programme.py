"""What the transport is to do with the sound that it holds."""

import math
from dataclasses import dataclass, field, replace

from tutor_app.audio.multitrack import Style
from tutor_app.audio.renditions import PIECE_S, Wish
from tutor_app.music.mix import gains
from tutor_app.music.song_state import SongState
from tutor_app.music.speed_trainer import Training

READY_S = 0.7
"""A new speed or key starts when this much of it has been made, which outlasts making more."""
AHEAD_S = 30.0
"""How much more is made in the background, in the song's time."""


@dataclass(frozen=True)
class Programme:
    """The transport moves `training` on at the end of each pass."""

    state: SongState = field(default_factory=SongState)
    training: Training | None = None
    click_gain: float = 0.5
    always_counts_in: bool = False
    """Whatever the state says, for as long as the loop stays the same."""
    passes: int = 0
    """With any, the song ends after this many times round that loop, and each is counted in."""

    @property
    def style(self) -> Style:
        speed = self.training.speed if self.training else self.state.speed
        return Style(speed, self.state.shift, gains(self.state.mix))

    @property
    def counts_in(self) -> bool:
        return self.always_counts_in or self.state.count_in or bool(self.passes)

    @property
    def counts_each_pass(self) -> bool:
        return bool(self.passes) or (self.state.count_in and self.state.count_each_pass)

    @property
    def rests_between_passes(self) -> bool:
        return bool(self.state.pause_s) or self.counts_each_pass

    def with_state(self, state: SongState, *, set_speed: bool = False) -> "Programme":
        """The trainer ends with the loop. With `set_speed`, it goes on from the state's speed."""
        if training := self.training if state.looping else None:
            training = replace(training, trainer=state.trainer)
            if set_speed and state.speed != training.speed:
                training = Training(state.trainer, state.speed)
        same_loop = state.active_loop == self.state.active_loop
        counts_in = self.always_counts_in and same_loop and state.count_in == self.state.count_in
        return Programme(state, training, self.click_gain, counts_in, self.passes * same_loop)

    def credited(self, speed: float) -> "Programme":
        return replace(self, training=self.training and self.training.credited(speed))

    def wishes(self, position_s: float, sounding: Style) -> list[Wish]:
        """Return what will be played, soonest first. `sounding` is the style until a change."""
        style, loop = self.style, self.state.active_loop
        if loop and position_s > loop.stop_s:
            loop = None

        def ahead(style: Style, start_s: float, seconds: float) -> list[Wish]:
            stop_s = start_s + seconds * style.speed
            if not loop or stop_s < loop.stop_s:
                return [(style, start_s, stop_s)]
            again_s = min(loop.start_s + stop_s - loop.stop_s, loop.stop_s)
            return [(style, start_s, loop.stop_s + READY_S), (style, loop.start_s, again_s)]

        wishes = ahead(style, position_s, READY_S) + ahead(sounding, position_s, READY_S)
        wishes += ahead(style, position_s, PIECE_S)
        if self.passes:  # the last is followed by the song's end
            wishes.append((style, math.inf, math.inf))
        if loop and self.training:
            wishes += ahead(replace(style, speed=self.training.next_speed), loop.start_s, PIECE_S)
        return wishes + ahead(style, position_s, AHEAD_S)
