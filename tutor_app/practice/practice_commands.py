"""The part of `Session` that works on the song's loop, speed, mix, beats, chords and markers."""

from collections.abc import Callable, Iterable
from typing import Any

from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Chord, Key
from tutor_app.music.song_state import Marker
from tutor_app.practice.controllers.control_thread import ControlThread
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.wiring import Controllers


class PracticeCommands:
    """All of these but `jump` and `start_metronome` also work in the middle of a take."""

    _control: ControlThread
    _controllers: Controllers
    _notices: Notices

    def adjust(self, **changes: Any) -> None:
        """Change and remember fields of the song's `SongState`, as in `adjust(semitones=-2)`.

        A take that is being replayed has a speed and a loop of its own, which are not remembered.
        """
        self._ask(self._controllers.practice.adjust_heard, changes)

    def set_speed(self, speed: float) -> None:
        """1 is the song's own. The old speed plays on until the new one is ready."""
        self.adjust(speed=speed)

    def set_fader(self, track: str, **changes: Any) -> None:
        """Change fields of one track's `Fader`, as in `set_fader("Bass", muted=True)`."""
        self._ask(self._controllers.mixer.set_fader, track, changes)

    def play_track(self, track: str) -> None:
        """Mute one of the song's tracks, and make it the target part."""
        self._ask(self._controllers.mixer.play_track, track)

    def set_loop(self, start_s: float, stop_s: float, *, snap: bool = False) -> None:
        """Loop a passage, and go there. `snap` lets it move to the beats, if snapping is on."""
        self._ask(self._controllers.practice.set_loop, start_s, stop_s, snap)

    def mark_loop_start(self) -> None:
        """Begin a loop at the place that is being heard."""
        self._ask(self._controllers.practice.mark_loop_start)

    def mark_loop_end(self) -> None:
        """End the loop at the place that is being heard, and go round."""
        self._ask(self._controllers.practice.mark_loop_end)

    def loop_section(self) -> None:
        """Loop from the marker before the playhead to the one after."""
        self._ask(self._controllers.practice.loop_section)

    def set_training(self, on: bool) -> None:
        """Start the speed trainer from its first speed, or go back to the speed before it."""
        self._ask(self._controllers.practice.set_training, on)

    def add_marker(self) -> None:
        """Put a marker at the playhead."""
        self._ask(self._controllers.practice.add_marker)

    def rename_marker(self, marker: Marker, name: str) -> None:
        """Give a marker and its section any text as a name."""
        self._ask(self._controllers.practice.rename_marker, marker, name)

    def delete_marker(self, marker: Marker) -> None:
        """Remove a marker. Its section joins the one before."""
        self._ask(self._controllers.practice.delete_marker, marker)

    def jump(self, *, forward: bool) -> None:
        """Go to the next marker, or the one before."""
        self._ask(self._controllers.recording.unless_busy, self._controllers.practice.jump, forward)

    def tap(self) -> None:
        """Mark a beat now. Four or more in a row set the tempo, and the first starts a bar."""
        self._ask(self._controllers.change_beats, self._controllers.beat_editor.tap)

    def correct_beats(self, change: Callable[[BeatGrid], BeatGrid]) -> None:
        """Change the song's grid, as in `correct_beats(BeatGrid.halved)`."""
        self._ask(self._controllers.change_beats, self._controllers.beat_editor.correct, change)

    def set_tempo(self, bpm: float) -> None:
        """Replace the song's beats with even ones, or set the metronome."""
        self._ask(self._controllers.change_beats, self._controllers.beat_editor.set_tempo, bpm)

    def find_beats(self) -> None:
        """Drop any corrections, and find the beats anew."""
        self._ask(self._controllers.beat_editor.find_again)

    def correct_chords(
        self, stretches_s: Iterable[tuple[float, float]], chord: Chord | None
    ) -> None:
        """Name the chord of some stretches of the song, as the chart would write it."""
        self._ask(self._controllers.chord_editor.correct, tuple(stretches_s), chord)

    def restore_chords(self, stretches_s: Iterable[tuple[float, float]]) -> None:
        """Go back to the chords that were found there."""
        self._ask(self._controllers.chord_editor.restore, tuple(stretches_s))

    def correct_key(self, key: Key | None) -> None:
        """Name the song's key, as the chart would write it. None is the key that was found."""
        self._ask(self._controllers.chord_editor.correct_key, key)

    def start_metronome(self) -> None:
        """Put any song away, and play the click alone."""
        self._ask(self._controllers.recording.unless_busy, self._controllers.start_metronome)

    def _ask(self, command: Callable[..., None], *arguments: object) -> None:
        """A slip of the foot is explained, and the message goes once the next try works."""

        def run() -> None:
            try:
                command(*arguments)
                self._notices.dismiss("practice")
            except WoodshedError as error:
                self._notices.warn("practice", str(error))

        self._control.post(run)
