"""The open song's beats: finding them in the background, and correcting them."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tutor_app.errors import WoodshedError
from tutor_app.feedback.backing.grid import FEWEST_TAPS, BeatGrid, tapped_tempo
from tutor_app.practice.live.attempt import Attempt
from tutor_app.practice.playback.song import METRONOME_ID, Song, metronome_grid
from tutor_app.practice.playback.song_analysis import LONGEST_SEARCH_S, song_beats
from tutor_app.practice.playback.song_state import Loop
from tutor_app.practice.snapshot import Severity
from tutor_app.practice.studio.drill import Drill
from tutor_app.practice.studio.notices import Notices
from tutor_app.practice.studio.player import Player

TAP_WITHIN_S = 3.0
"""A tap that comes later than this after the last begins a new series."""
NO_PULSE = "No beat was found in this song. Play it and tap along, starting on the first of a bar."


class Pulse:
    def __init__(self, player: Player, drill: Drill, notices: Notices) -> None:
        self._player, self._drill, self._notices = player, drill, notices
        self._search: tuple[Song, Attempt[BeatGrid | None]] | None = None
        self._taps_s: list[float] = []
        self._tapped_at = 0.0
        self._untapped: BeatGrid | None = None

    def tick(self) -> None:
        song, state = self._player.song, self._drill.state
        if self._search and self._search[1].done:
            (searched, attempt), self._search = self._search, None
            if searched is song and not state.beats_sought:
                self._drill.adjust({"beats_sought": True})
                self._drill.adjust({"grid": attempt.result()})
        elif song and not state.beats_sought and not self._search:
            self._search = song, Attempt(partial(song_beats, song), lambda _: None)
        wanted = state.click or state.count_in
        self._notices.hold("pulse", NO_PULSE * (wanted and state.beats_sought and not state.grid))

    def find_again(self) -> None:
        if not self._alone():
            self._drill.adjust({"beats_sought": False})

    def correct(self, change: Callable[[BeatGrid], BeatGrid]) -> None:
        if not (grid := self._drill.state.grid):
            raise WoodshedError(NO_PULSE)
        self._use(change(grid))

    def set_tempo(self, bpm: float) -> None:
        """Use even beats, whose bars start where they did. `bpm` is at full speed."""
        if song := self._player.song:
            grid = self._drill.state.grid
            downbeat_s, metre = (grid.bar_start_s(1), grid.beats_per_bar) if grid else (0.0, 4)
            length_s = min(song.view.duration_s, LONGEST_SEARCH_S)
            self._use(BeatGrid.steady(bpm, length_s, downbeat_s=downbeat_s, beats_per_bar=metre))

    def tap(self) -> None:
        """Taps are placed in the song as it was heard. With no song, only their tempo matters."""
        if not (song := self._player.song):
            return
        if not (self._alone() or (self._player.playing and not self._player.replay)):
            raise WoodshedError("Play the song, then tap along from the first beat of a bar.")
        now, state = time.monotonic(), self._drill.state
        tap_s = now * state.speed if self._alone() else self._player.song_s
        if now > self._tapped_at + TAP_WITHIN_S or tap_s <= self._taps_s[-1]:
            self._taps_s, self._untapped = [], state.grid
        self._taps_s.append(tap_s)
        self._tapped_at = now
        if (missing := FEWEST_TAPS - len(self._taps_s)) > 0:
            self._notices.show("tap", Severity.INFO, f"Keep tapping the beat: {missing} more.")
            return
        self._notices.dismiss("tap")
        bpm, first_s = tapped_tempo(self._taps_s)
        if self._alone():
            self.set_tempo(round(bpm))
        elif self._untapped:
            self._use(self._untapped.tapped(self._taps_s))
        else:
            self._use(BeatGrid.steady(bpm, song.view.duration_s, downbeat_s=first_s))

    def _alone(self) -> bool:
        return bool(self._player.song and self._player.song.id == METRONOME_ID)

    def _use(self, grid: BeatGrid) -> None:
        state = self._drill.state
        if not (self._alone() and (old := state.grid)):
            self._drill.adjust({"grid": grid, "beats_sought": True})
            return
        # With no song to stay with, the playhead and the loop keep their places in the bar.
        new = metronome_grid(round(grid.bpm, 3), grid.beats_per_bar)

        def moved(time_s: float) -> float:
            bars = old.position(time_s) / old.beats_per_bar
            return new.time_s(bars * new.beats_per_bar)

        loop = state.loop and Loop(moved(state.loop.start_s), moved(state.loop.stop_s))
        markers = tuple(replace(each, time_s=moved(each.time_s)) for each in state.markers)
        with self._player.steering() as transport:
            position_s = moved(transport.position_s)
            self._drill.adjust({"grid": new, "loop": loop, "markers": markers})
            if not self._player.replay:
                self._player.seek(position_s)
