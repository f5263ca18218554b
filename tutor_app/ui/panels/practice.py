"""The row under the waveform: loop, speed, trainer, key and click."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout

from tutor_app.music.song_state import SongState
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions
from tutor_app.ui.text import signed
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import Label


class PracticeBar(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.buttons = {
            name: ActionButton(actions[name], "tool", text=text, icon_size=24)
            for name, text in {
                "loop": "Loop",
                "slower": "",
                "faster": "",
                "trainer": "Trainer",
                "key_down": "",
                "key_up": "",
                "click": "Click",
                "count_in": "Count-in",
                "tap": "Tap",
                "practice_options": "",
            }.items()
        }
        self.speed, self.key = Label(role="title"), Label(role="title")
        self.tempo, self._fine = Label(role="caption"), Label(role="caption")
        self.speed.setAccessibleName("Speed")
        self.key.setAccessibleName("Key")
        button = self.buttons
        self.setLayout(
            row(
                button["loop"],
                STRETCH,
                self._stepper("slower", self.speed, self.tempo, "faster", 100),
                button["trainer"],
                STRETCH,
                self._stepper("key_down", self.key, self._fine, "key_up", 84),
                STRETCH,
                button["click"],
                button["count_in"],
                button["tap"],
                STRETCH,
                button["practice_options"],
                gap=6,
            )
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        state = snapshot.heard_state
        speed, tempo = _speed_words(snapshot)
        self.speed.setText(speed)
        self.tempo.setText(tempo)
        key, unit = _key_words(state)
        self.key.setText(key)
        self._fine.setText(unit)
        theme.set_tone(self.speed, "warning" if state.speed != 1 else "")
        theme.set_tone(self.key, "warning" if state.shift else "")

    def _stepper(self, less: str, value: Label, name: Label, more: str, width: int) -> QHBoxLayout:
        for label in (value, name):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            label.setFixedWidth(width)
        return row(self.buttons[less], column(value, name, gap=0), self.buttons[more], gap=0)


def _speed_words(snapshot: Snapshot) -> tuple[str, str]:
    """Return the large figure and its caption. The metronome alone leads with its tempo."""
    speed, grid = snapshot.heard_state.speed, snapshot.state.grid
    if snapshot.replay:
        return f"{speed:.0%}", "Replay speed"
    if not grid:
        return f"{speed:.0%}", "Speed"
    tempo_mark, metre_mark = grid.doubt_marks
    bpm = f"{grid.bpm * speed:.0f}{tempo_mark}"
    metre = f"bpm in {grid.beats_per_bar}{metre_mark}"
    if snapshot.song and snapshot.song.is_metronome:
        return bpm, metre if speed == 1 else f"bpm, {speed:.0%}"
    return f"{speed:.0%}", f"{bpm} {metre}"


def _key_words(state: SongState) -> tuple[str, str]:
    if state.semitones:
        unit = "semitone" if abs(state.semitones) == 1 else "semitones"
        return signed(state.semitones), f"and {signed(state.cents)} cents" if state.cents else unit
    return (signed(state.cents), "cents") if state.cents else ("Key", "unchanged")
