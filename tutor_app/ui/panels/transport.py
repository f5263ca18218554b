"""The bottom bar: play, record, the clock, the backing's volume, and raw or cleaned."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSlider

from tutor_app.practice.snapshot import Snapshot
from tutor_app.storage.settings import MIN_VOLUME_DB
from tutor_app.ui.actions import Actions
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import Label, describe

VOLUME_STEP_DB = 2


class TransportBar(Frame):
    volume_changed = Signal(float)

    def __init__(self, actions: Actions) -> None:
        super().__init__(role="bar")
        self._volume_db: float | None = None
        self.play = ActionButton(actions["play_pause"], "transport", icon_size=28)
        self.play.setFixedWidth(124)
        self.record = ActionButton(actions["record"], "record", icon_size=28)
        self.record.setFixedWidth(136)
        self.position = Label(role="clock")
        self.position.setAccessibleName("Position")
        self.duration = Label(role="lead")

        self.volume = QSlider(Qt.Orientation.Horizontal)
        self.volume.setRange(round(MIN_VOLUME_DB), 0)
        self.volume.setSingleStep(VOLUME_STEP_DB)
        self.volume.setPageStep(3 * VOLUME_STEP_DB)
        self.volume.setFixedWidth(164)
        self.volume.valueChanged.connect(lambda level_db: self.volume_changed.emit(level_db))
        describe(self.volume, "Backing volume", "How loud the backing plays (+ and −)")
        self._volume_text = Label(role="muted")
        self._where_heard = Label(role="muted")
        hear_title = Label("Hear", "heading")
        for label in (hear_title, self._where_heard):
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
        self._where_heard.setMinimumWidth(72)

        layout = row(
            self.play,
            self.record,
            ActionButton(actions["stop"], "transport", text="", icon_size=28),
            ActionButton(actions["restart_take"], "transport", text="", icon_size=28),
            10,
            self.position,
            self.duration,
            STRETCH,
            column(
                STRETCH,
                row(Label("Backing", "muted"), STRETCH, self._volume_text),
                self.volume,
                STRETCH,
                gap=0,
            ),
            8,
            column(STRETCH, hear_title, self._where_heard, STRETCH, gap=0),
            row(
                ActionButton(actions["hear_raw"], "raw"),
                ActionButton(actions["hear_cleaned"], "cleaned"),
                gap=0,
            ),
            ActionButton(actions["monitor"], "transport", text="", icon_size=28),
        )
        layout.setContentsMargins(12, 8, 12, 8)
        layout.setStretch(layout.indexOf(self.duration) + 1, 1000)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        loaded = snapshot.replay or snapshot.song
        self.position.setText(clock(snapshot.position_s))
        self.duration.setText(f"/ {clock(loaded.waveform.duration_s if loaded else 0)}")
        self.duration.setVisible(
            not (loaded is snapshot.song and snapshot.song and snapshot.song.is_metronome)
        )
        live = snapshot.monitoring and not snapshot.replay
        self._where_heard.setText(
            "this take" if snapshot.replay else "live" if live else "on replay"
        )
        if snapshot.settings.volume_db != self._volume_db and not self.volume.isSliderDown():
            self._volume_db = snapshot.settings.volume_db
            with QSignalBlocker(self.volume):
                self.volume.setValue(round(self._volume_db))
        volume_db = self.volume.value()
        silent = volume_db <= MIN_VOLUME_DB
        self._volume_text.setText("Off" if silent else f"{volume_db} dB".replace("-", "−"))
