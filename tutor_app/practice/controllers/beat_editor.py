"""The open song's beats: adopting those that were found, and correcting them."""

import time
from collections.abc import Callable
from dataclasses import replace

from tutor_app.analysis.analysers import BEATS
from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Loop, SongState
from tutor_app.music.tapping import FEWEST_TAPS, chosen_beats, even_beats, tapped_tempo
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.snapshot import Severity
from tutor_app.practice.songs.song import METRONOME_ID, metronome_grid
from tutor_app.practice.songs.song_analysis import LONGEST_SEARCH_S

TAP_WITHIN_S = 3.0
"""A tap that comes later than this after the last begins a new series."""
_UNNOTED_CORRECTIONS = 1
"""Beats of this version may have been corrected, so they are kept, and only given a confidence."""
NO_PULSE = "No beat was found in this song. Play it and tap along, starting on the first of a bar."


class BeatEditor:
    def __init__(
        self,
        playback: PlaybackControl,
        practice: PracticeSettings,
        analyses: SongAnalyses,
        notices: Notices,
    ) -> None:
        self._playback, self._practice, self._notices = playback, practice, notices
        self._analyses = analyses
        self._taps_s: list[float] = []
        self._tapped_at = 0.0
        self._grid_before_taps: BeatGrid | None = None
        self._guess: BeatGrid | None = None

    @property
    def seeking(self) -> bool:
        """Whether the song has no beats yet, or uncorrected ones from an earlier analyser."""
        state = self._practice.state
        return not state.beats_sought or (state.beats_version or BEATS.version) < BEATS.version

    def tick(self) -> None:
        state = self._practice.state
        if self.seeking and self._analyses.finished(BEATS):
            self._adopt(state)
        if self._guess and time.monotonic() > self._tapped_at + TAP_WITHIN_S:
            self._follow_taps(self._guess)
        wanted = state.click or state.count_in
        self._notices.hold("pulse", NO_PULSE * (wanted and state.beats_sought and not state.grid))

    def find_again(self) -> None:
        if not self._metronome_only():
            self._analyses.run_again(BEATS)
            self._practice.adjust({"beats_sought": False})

    def correct(self, change: Callable[[BeatGrid], BeatGrid]) -> None:
        if not (grid := self._practice.state.grid):
            raise WoodshedError(NO_PULSE)
        self._use(change(grid))

    def set_tempo(self, bpm: float) -> None:
        """Use even beats, whose bars start where they did. `bpm` is at full speed."""
        if song := self._playback.song:
            grid = self._practice.state.grid
            downbeat_s, metre = (grid.bar_start_s(1), grid.beats_per_bar) if grid else (0.0, 4)
            length_s = min(song.view.duration_s, LONGEST_SEARCH_S)
            self._use(BeatGrid.steady(bpm, length_s, downbeat_s=downbeat_s, beats_per_bar=metre))

    def tap(self) -> None:
        """Taps are placed in the song as it was heard. With no song, only their tempo matters."""
        if not (song := self._playback.song):
            return
        if not (self._metronome_only() or (self._playback.playing and not self._playback.replay)):
            raise WoodshedError("Play the song, then tap along from the first beat of a bar.")
        now, state = time.monotonic(), self._practice.state
        tap_s = now * state.speed if self._metronome_only() else self._playback.song_s
        if now > self._tapped_at + TAP_WITHIN_S or tap_s <= self._taps_s[-1]:
            self._taps_s, self._grid_before_taps, self._guess = [], state.grid, None
        self._taps_s.append(tap_s)
        self._tapped_at = now
        if (missing := FEWEST_TAPS - len(self._taps_s)) > 0:
            self._notices.show("tap", Severity.INFO, f"Keep tapping the beat: {missing} more.")
            return
        self._notices.dismiss("tap")
        before, self._guess = self._grid_before_taps, None
        if self._metronome_only():
            self.set_tempo(round(tapped_tempo(self._taps_s)[0]))
        elif before and (chosen := chosen_beats(before, self._taps_s)):
            self._use(chosen)
        else:
            length_s = min(song.view.duration_s, LONGEST_SEARCH_S)
            self._guess = even_beats(self._taps_s, length_s, before.beats_per_bar if before else 4)
            self._use(self._guess)

    def _follow_taps(self, guess: BeatGrid) -> None:
        """Even beats soon drift from the band, so seek its own where the taps point."""
        first_s = self._taps_s[0]

        def then(found: BeatGrid | None) -> None:
            if found and self._practice.state.grid is guess:
                self._use(found.with_metre(guess.beats_per_bar).with_downbeat(first_s))

        self._guess = None
        self._analyses.follow_taps(tuple(self._taps_s), then)

    def _adopt(self, state: SongState) -> None:
        found = self._analyses.result(BEATS)
        if self._analyses.failed(BEATS):
            if not state.beats_sought:
                self._practice.adjust({"beats_sought": True})
        elif state.grid and state.beats_sought and state.beats_version == _UNNOTED_CORRECTIONS:
            self._use(state.grid.rated_by(found))
        else:
            self._practice.adjust(
                {"grid": found, "beats_sought": True, "beats_version": BEATS.version}
            )

    def _metronome_only(self) -> bool:
        return bool(self._playback.song and self._playback.song.id == METRONOME_ID)

    def _use(self, grid: BeatGrid) -> None:
        state = self._practice.state
        if not (self._metronome_only() and (old := state.grid)):
            self._practice.adjust({"grid": grid, "beats_sought": True, "beats_version": None})
            return
        # With no song to stay with, the playhead and the loop keep their places in the bar.
        new = metronome_grid(round(grid.bpm, 3), grid.beats_per_bar)

        def moved(time_s: float) -> float:
            bars = old.position(time_s) / old.beats_per_bar
            return new.time_s(bars * new.beats_per_bar)

        loop = state.loop and Loop(moved(state.loop.start_s), moved(state.loop.stop_s))
        markers = tuple(replace(each, time_s=moved(each.time_s)) for each in state.markers)
        self._practice.adjust({"grid": new, "loop": loop, "markers": markers}, move=moved)
