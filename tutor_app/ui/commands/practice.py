"""What the actions of the Loop, Speed, Beat and Chords menus do."""

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import MOST_CENTS, MOST_SEMITONES, Marker, SongState
from tutor_app.music.speed_trainer import FASTEST, SLOWEST
from tutor_app.practice.session import Session
from tutor_app.practice.takes.passes import take_passes
from tutor_app.ui.dialogs.chords import ChordDialog, KeyDialog
from tutor_app.ui.dialogs.marker import MarkerDialog
from tutor_app.ui.dialogs.practice import PracticeDialog
from tutor_app.ui.workspace import Workspace

SPEED_STEP, CENTS_STEP, BPM_STEP = 0.05, 5, 2
METRES = (2, 3, 4, 5, 6, 7)
ZOOM_STEP = 2.0


class PracticeCommands:
    _window: Workspace
    _session: Session

    # Loop

    def loop(self) -> None:
        self._session.adjust(looping=not self._session.snapshot().heard_state.looping)

    def loop_start(self) -> None:
        self._session.mark_loop_start()

    def loop_end(self) -> None:
        self._session.mark_loop_end()

    def snap(self) -> None:
        self._toggle("snap")

    def add_marker(self) -> None:
        self._session.add_marker()

    def previous_marker(self) -> None:
        self._session.jump(forward=False)

    def next_marker(self) -> None:
        self._session.jump(forward=True)

    def loop_section(self) -> None:
        self._session.loop_section()

    def rename_marker(self) -> None:
        if marker := self._marker():
            self.edit_marker(marker)

    def delete_marker(self) -> None:
        if marker := self._marker():
            self._session.delete_marker(marker)

    def edit_marker(self, marker: Marker) -> None:
        MarkerDialog(self._window, self._session, marker).open()

    def practice_options(self) -> None:
        self._open_options("Loop")

    # Speed

    def slower(self) -> None:
        self._change_speed(-1)

    def faster(self) -> None:
        self._change_speed(1)

    def key_down(self) -> None:
        self._session.adjust(semitones=max(self._state.semitones - 1, -MOST_SEMITONES))

    def key_up(self) -> None:
        self._session.adjust(semitones=min(self._state.semitones + 1, MOST_SEMITONES))

    def flatter(self) -> None:
        self._session.adjust(cents=max(self._state.cents - CENTS_STEP, -MOST_CENTS))

    def sharper(self) -> None:
        self._session.adjust(cents=min(self._state.cents + CENTS_STEP, MOST_CENTS))

    def as_recorded(self) -> None:
        if self._session.snapshot().replay:
            self._session.set_speed(1.0)
        else:
            self._session.set_training(False)
            self._session.adjust(speed=1.0, semitones=0, cents=0.0)

    def trainer(self) -> None:
        self._session.set_training(self._session.snapshot().training is None)

    def trainer_options(self) -> None:
        self._open_options("Speed")

    # Beat

    def click(self) -> None:
        if self._session.snapshot().song:
            self._toggle("click")
        else:
            self.metronome()

    def count_in(self) -> None:
        self._toggle("count_in")

    def metronome(self) -> None:
        self._session.start_metronome()

    def tap(self) -> None:
        self._session.tap()

    def halve(self) -> None:
        self._session.correct_beats(BeatGrid.halved)

    def double(self) -> None:
        self._session.correct_beats(BeatGrid.doubled)

    def downbeat(self) -> None:
        position_s = self._session.snapshot().position_s
        self._session.correct_beats(lambda grid: grid.with_downbeat(position_s))

    def metre(self) -> None:
        def next_metre(grid: BeatGrid) -> BeatGrid:
            return grid.with_metre(next((n for n in METRES if n > grid.beats_per_bar), METRES[0]))

        self._session.correct_beats(next_metre)

    def find_beats(self) -> None:
        self._session.find_beats()

    # Chords

    def correct_chord(self) -> None:
        self.edit_chord(self._session.snapshot().position_s)

    def edit_chord(self, time_s: float) -> None:
        if chart := self._session.snapshot().chart:
            ChordDialog(self._window, self._session, chart, time_s).open()

    def correct_key(self) -> None:
        if chart := (now := self._session.snapshot()).chart:
            KeyDialog(self._window, self._session, chart, now.position_s).open()

    def show_chords(self) -> None:
        self._window.refresh()

    # Passes and zoom

    def previous_pass(self) -> None:
        self._step_pass(-1)

    def next_pass(self) -> None:
        self._step_pass(1)

    def choose_pass(self, number: int | None) -> None:
        if take := self._window.takes.selected:
            self._session.replay(take, number)

    def zoom_in(self) -> None:
        self._window.timeline.waveform.zoom(ZOOM_STEP)

    def zoom_out(self) -> None:
        self._window.timeline.waveform.zoom(1 / ZOOM_STEP)

    def zoom_fit(self) -> None:
        self._window.timeline.waveform.fit()

    @property
    def _state(self) -> SongState:
        return self._session.snapshot().state

    def _toggle(self, name: str) -> None:
        self._session.adjust(**{name: not getattr(self._state, name)})

    def _marker(self) -> Marker | None:
        """One that has just been added may have snapped to a beat ahead of the playhead."""
        state, now_s = self._state, self._session.snapshot().position_s
        return state.marker_at(max(now_s, state.snapped(now_s))) or next(iter(state.markers), None)

    def _change_speed(self, direction: int) -> None:
        """The metronome is set in beats a minute. In a take, its tempo can only be scaled."""
        now = self._session.snapshot()
        state = now.heard_state
        free = self._window.action["metronome"].isEnabled() and not now.replay
        if now.song and now.song.is_metronome and state.grid and free and state.speed == 1:
            self._session.set_tempo(round(state.grid.bpm) + direction * BPM_STEP)
        else:
            speed = round(state.speed + direction * SPEED_STEP, 4)
            self._session.set_speed(min(max(speed, SLOWEST), FASTEST))

    def _step_pass(self, step: int) -> None:
        if take := self._window.takes.selected:
            numbers = [None, *(one.number for one in take_passes(take))]
            place = numbers.index(self._window.takes.passes.chosen)
            self.choose_pass(numbers[(place + step) % len(numbers)])

    def _open_options(self, page: str) -> None:
        dialog = PracticeDialog(self._window, self._session, self._window.action, page)
        self._window.refreshed.connect(dialog.show_snapshot)
        dialog.open()
