"""The loop, speed, key, trainer and markers of the open song, which are saved as they change."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from tutor_app.errors import WoodshedError
from tutor_app.music.mix import with_settings
from tutor_app.music.song_state import (
    SAME_PLACE_S,
    SHORTEST_LOOP_S,
    Loop,
    Marker,
    SongState,
)
from tutor_app.music.speed_trainer import Training
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.preferences import SAVE_AFTER_S
from tutor_app.practice.songs.song import METRONOME_ID, METRONOME_STATE, Song
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import OVERSHOOT_S
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.songs import load_state, save_state

BACK_WITHIN_S = 1.5
"""While playing, going back this soon after a marker goes to the one before it."""
REPLAY_FIELDS = frozenset({"speed", "loop", "looping"})
"""A replayed take has these of its own."""
METRONOME_BARS = 4
"""A pass of the trainer, when there is no song."""


class PracticeSettings:
    def __init__(self, playback: PlaybackControl, folder: Path, notices: Notices) -> None:
        self._playback, self._folder, self._notices = playback, folder, notices
        self._unsaved: tuple[str, SongState] | None = None
        self._changed_at = 0.0
        self._own: dict[str, Any] = {}
        """The user's values of the fields that are borrowed. It is these that are saved."""
        self.saves = 0
        """Goes up each time that a song's state is written."""
        self.loop_from_s: float | None = None
        """A loop's start that is waiting for its end."""
        self.never_mixed = False
        """The song had no mix of its own when it was opened."""

    @property
    def state(self) -> SongState:
        return self._playback.programme.state

    def set_song(self, song: Song | None) -> None:
        self.save()
        state, warning = load_state(self._folder, song.id) if song else (SongState(), None)
        if song and song.id == METRONOME_ID:
            state = replace(state, click=True) if state.grid else METRONOME_STATE
        if not state.grid:  # the last search may have failed
            state = replace(state, beats_sought=False)
        if song and state.loop and state.loop.stop_s > song.view.duration_s:
            state = replace(state, loop=None, looping=False)
        self.never_mixed = not state.mix
        state = replace(state, mix=with_settings(song.tracks if song else (), state.mix))
        self._notices.warn("state", *filter(None, [warning]))
        self.loop_from_s, self._own = None, {}
        self._playback.set_song(song, Programme(state))

    def state_of(self, song_id: str) -> SongState:
        """Return the state of a listed take's song. With a song open, that is the song."""
        return self.state if self._playback.song else load_state(self._folder, song_id)[0]

    def as_mixed(self, song: Song) -> Song:
        """Return any song as one recording, with its tracks as they were last set."""
        is_open = self._playback.song is song
        state = self.state if is_open else load_state(self._folder, song.id)[0]
        return replace(song, audio=song.backing(with_settings(song.tracks, state.mix)), tracks=())

    def adjust(self, changes: dict[str, Any], move: Callable[[float], float] | None = None) -> None:
        """`move` gives the playhead's new place from its old one."""
        if not (song := self._playback.song):
            return
        before, state = self.state, replace(self.state, **changes)
        if state.loop:
            state = replace(state, loop=state.loop.within(song.view.duration_s))
        elif state.looping:
            state = replace(state, loop=self._obvious_loop(song))
        if self._own and not state.looping:
            state, self._own = replace(state, **self._own | changes), {}
        set_speed = "speed" in changes
        self._playback.change_programme(
            lambda old: old.with_state(state, set_speed=set_speed), move
        )
        self._unsaved, self._changed_at = (song.id, replace(state, **self._own)), time.monotonic()
        self._enter_loop(before, state, self._playback.song_s, self._playback.seek_song)

    def adjust_heard(self, changes: dict[str, Any]) -> None:
        """During a replay, the speed and the loop that change are the replay's."""
        playback = self._playback
        if not (playback.replay and REPLAY_FIELDS.issuperset(changes)):
            self.adjust(changes)
            return
        before = playback.heard_state
        if changes.get("looping") and not changes.get("loop", before.loop):
            changes = changes | {"loop": _section(before, playback.position_s, playback.duration_s)}
        playback.adjust_replay(changes)
        self._enter_loop(before, playback.heard_state, playback.position_s, playback.seek)

    def borrow(self, changes: dict[str, Any]) -> None:
        """Change a loop's settings until it is switched off, or until `give_back`."""
        own = {name: getattr(self.state, name) for name in changes}
        self._own = own | self._own
        self.adjust(changes)

    def give_back(self) -> None:
        own, self._own = self._own, {}
        if own:
            self.adjust(own)

    def practise(self, loop: Loop, speed: float) -> None:
        """Be ready to count in a passage. Its speed lasts only as long as the looping does."""
        self.set_training(False)
        self.adjust({"loop": loop, "looping": True})
        self.borrow({"speed": speed})
        self._playback.count_in_this_loop()
        self._playback.go_home()

    def play_passes(self, loop: Loop, speed: float, passes: int) -> None:
        """Be ready to play a passage so many times. `end_passes` brings back the user's loop."""
        self.set_training(False)
        self.borrow({"loop": loop, "looping": True, "speed": speed})
        self._playback.change_programme(lambda programme: replace(programme, passes=passes))

    def end_passes(self) -> None:
        self._playback.change_programme(lambda programme: replace(programme, passes=0))
        self.give_back()
        self._playback.go_home()

    def set_loop(self, start_s: float, stop_s: float, snap: bool) -> None:
        if not self._playback.duration_s:
            return
        loop = Loop(start_s, stop_s).within(self._playback.duration_s)
        if snap:
            first_s, last_s = self._snapped(loop.start_s), self._snapped(loop.stop_s)
            loop = Loop(first_s, last_s) if last_s - first_s >= SHORTEST_LOOP_S else loop
        self.adjust_heard({"loop": loop, "looping": True})

    def mark_loop_start(self) -> None:
        """Playback runs on freely until the end is marked."""
        if self._playback.duration_s:
            self.adjust_heard({"looping": False})
            self.loop_from_s = self._snapped(self._playback.position_s)

    def mark_loop_end(self) -> None:
        loop = self._playback.heard_state.loop
        start_s = loop.start_s if loop else 0.0
        start_s = start_s if self.loop_from_s is None else self.loop_from_s
        self.set_loop(start_s, self._snapped(self._playback.position_s), snap=False)

    def loop_section(self) -> None:
        playback = self._playback
        if playback.duration_s:
            if not playback.heard_state.markers:
                raise WoodshedError("Add a marker first: a section runs from one to the next.")
            loop = _section(playback.heard_state, playback.position_s, playback.duration_s)
            self.adjust_heard({"loop": loop, "looping": True})

    def set_training(self, on: bool) -> None:
        if on and self._playback.song:
            trainer = self.state.trainer
            self._playback.leave_replay()
            self.borrow({"looping": True, "speed": trainer.start})
            self._set_training(Training(trainer, trainer.start))
            self._playback.start_over()
        elif self._playback.programme.training:
            self._set_training(None)
            self.give_back()

    def credit_pass(self, speed: float) -> None:
        self._playback.change_programme(lambda programme: programme.credited(speed))

    def add_marker(self) -> None:
        if self._playback.replay:
            return
        time_s, markers = self._snapped(self._playback.position_s), self.state.markers
        if all(abs(marker.time_s - time_s) > SAME_PLACE_S for marker in markers):
            names = (f"{letter}{n or ''}" for n in count() for letter in ascii_uppercase)
            name = next(name for name in names if all(name != marker.name for marker in markers))
            self._set_markers(*markers, Marker(time_s, name))

    def rename_marker(self, marker: Marker, name: str) -> None:
        renamed = replace(marker, name=plain_title(name) or marker.name)
        self._set_markers(*(renamed if each == marker else each for each in self.state.markers))

    def delete_marker(self, marker: Marker) -> None:
        self._set_markers(*(each for each in self.state.markers if each != marker))

    def jump(self, forward: bool) -> None:
        """Go to the next marker or the last. A loop of a section moves along too."""
        playback, state = self._playback, self._playback.heard_state
        now_s, times_s = playback.position_s, [marker.time_s for marker in state.markers]
        if forward:
            times_s = [time_s for time_s in times_s if time_s > now_s + SAME_PLACE_S][:1]
        else:
            now_s -= BACK_WITHIN_S * state.speed if playback.playing else SAME_PLACE_S
            times_s = [0.0, *(time_s for time_s in times_s if time_s < now_s)]
        if times_s:
            loop, sections = state.active_loop, state.sections(playback.duration_s)
            playback.seek(times_s[-1])
            if loop and any((s.start_s, s.stop_s) == (loop.start_s, loop.stop_s) for s in sections):
                self.loop_section()

    def tick(self) -> None:
        self._follow_training()
        if fault := self._playback.take_rendering_fault():
            if self._playback.replay:
                self.adjust_heard({"speed": 1.0})
            else:
                self.set_training(False)
                self.adjust({"speed": 1.0, "semitones": 0, "cents": 0.0})
            self._notices.report(fault)
        if time.monotonic() > self._changed_at + SAVE_AFTER_S:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            unsaved, self._unsaved, self.saves = self._unsaved, None, self.saves + 1
            try:
                save_state(self._folder, *unsaved)
            except WoodshedError as error:
                self._notices.hold("songs", f"Loops and markers will not be remembered: {error}")

    def _set_training(self, training: Training | None) -> None:
        self._playback.change_programme(lambda programme: replace(programme, training=training))

    def _follow_training(self) -> None:
        """Show the trainer's speed as the song's."""
        training = self._playback.programme.training
        if training and training.speed != self.state.speed:
            state = replace(self.state, speed=training.speed)
            self._playback.change_programme(lambda programme: programme.with_state(state))

    def _enter_loop(
        self, before: SongState, state: SongState, now_s: float, seek: Callable[[float], None]
    ) -> None:
        if (loop := state.active_loop) and loop != before.active_loop:
            self.loop_from_s = None
            beyond_s = OVERSHOOT_S / 2 if self._playback.playing else 0
            if not loop.start_s <= now_s < loop.stop_s + beyond_s:
                seek(loop.start_s)

    def _snapped(self, time_s: float) -> float:
        return min(self._playback.heard_state.snapped(time_s), self._playback.duration_s)

    def _set_markers(self, *markers: Marker) -> None:
        self.adjust({"markers": tuple(sorted(markers, key=lambda marker: marker.time_s))})

    def _obvious_loop(self, song: Song) -> Loop:
        if song.id == METRONOME_ID and self.state.grid:
            return Loop(0.0, self.state.grid.bar_start_s(1 + METRONOME_BARS))
        return _section(self.state, self._playback.song_s, song.view.duration_s)


def _section(state: SongState, time_s: float, duration_s: float) -> Loop:
    marker = state.marker_at(time_s)
    start_s = marker.time_s if marker else 0.0
    later_s = (each.time_s for each in state.markers if each.time_s > start_s)
    return Loop(start_s, next(later_s, duration_s))
