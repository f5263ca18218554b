"""The Tuner tab: the note being played, and the last few seconds of pitch."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox

from tutor_app.music.note_names import HIGHEST_A4_HZ, INSTRUMENT_KEYS, LOWEST_A4_HZ, Naming
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.realtime.cleaning.pitch_tracker import TRACE_S, LivePitch
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor.needle import Needle
from tutor_app.ui.tutor.pitch_trace import PitchTrace
from tutor_app.ui.tutor.staff import GUTTER
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

NEEDLE_WIDTH = 360
SAME_A4_HZ = 0.5
"""Two cents, which is as well as a song's tuning can be known."""
_NO_TRACE = np.zeros(0)


class TunerPanel(TabPage):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._naming: Naming | None = None
        self._own_a4_hz = self._song_a4_hz = 440.0
        self._pitch: LivePitch | None = None
        self._naming_in_use, self._idle_text = Naming(), ""
        self.needle, self.trace = Needle(), PitchTrace()
        self.a4 = QDoubleSpinBox(prefix="A4 = ", suffix=" Hz", decimals=1)
        self.a4.setKeyboardTracking(False)
        self.a4.setRange(LOWEST_A4_HZ, HIGHEST_A4_HZ)
        describe(self.a4, "A4", "The pitch that you tune to. A playing song has its own.")
        self.key = QComboBox()
        for key in INSTRUMENT_KEYS:
            self.key.addItem("Concert pitch" if key == "C" else f"{key} instrument", key)
        describe(self.key, "Note names", "Name notes as your instrument's music writes them.")
        self.reference = ElidedLabel(role="muted")
        self.adopt = text_button("Tune to it", "Set your A4 to the song's.", role="small")
        self.adopt.hide()

        dial = column(self.needle, row(self.a4, self.key), margin=10, grow=self.needle)
        left = Frame(dial, "card")
        left.setFixedWidth(NEEDLE_WIDTH)
        heading = row(
            Label("Your pitch", "heading"), self.reference, self.adopt, grow=self.reference
        )
        times = row(
            GUTTER, Label(f"{TRACE_S} s ago", "muted"), STRETCH, Label("now", "muted"), gap=0
        )
        right = Frame(column(heading, self.trace, times, gap=4, margin=10, grow=self.trace), "card")
        self.setLayout(row(left, right, grow=right))
        self.a4.valueChanged.connect(self._choose)
        self.key.activated.connect(lambda: self._choose(self._own_a4_hz))
        self.adopt.clicked.connect(lambda: self._choose(self._song_a4_hz))

    def wanted(self) -> ViewRequest:
        return ViewRequest(tuner=True)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        naming, tutor = snapshot.settings.naming, snapshot.tutor
        song_hz = tutor.song_a4_hz or naming.a4_hz
        self._own_a4_hz = naming.a4_hz
        self._song_a4_hz = song_hz = min(max(song_hz, LOWEST_A4_HZ), HIGHEST_A4_HZ)
        differs = abs(song_hz - naming.a4_hz) > SAME_A4_HZ
        along = snapshot.mode in (Mode.PLAYING, Mode.RECORDING) and not snapshot.replay
        text, following = "With the backing removed", differs and along
        if following:
            text, naming = "Following the song's tuning", replace(naming, a4_hz=song_hz)
        elif differs:
            cents = replace(naming, a4_hz=song_hz).tuning_cents - naming.tuning_cents
            text = f"The song is {abs(cents):.0f} cents {'higher' if cents > 0 else 'lower'}"
        if naming != self._naming:  # the box shows the one A4 that the needle goes by
            self._naming = naming
            with QSignalBlocker(self.a4):
                self.a4.setValue(naming.a4_hz)
            self.key.setCurrentIndex(self.key.findData(naming.instrument_key))
        self.a4.setEnabled(not following)
        self.reference.setText(text)
        self.adopt.setVisible(differs)
        idle = "Play a note" if snapshot.connection else "Waiting for the mic"
        if snapshot.demo and not along:
            idle = "Press Play for the demo player"
        self._naming_in_use, self._idle_text = replace(naming, key=tutor.song_key), idle
        self._show_pitch(tutor.pitch)

    def show_frame(self, snapshot: Snapshot) -> bool:
        if snapshot.tutor.pitch is not self._pitch:
            self._show_pitch(snapshot.tutor.pitch)
        self.needle.glide()
        return self.trace.slide()

    def _show_pitch(self, pitch: LivePitch | None) -> None:
        self._pitch, naming = pitch, self._naming_in_use
        self.needle.show_pitch(pitch.midi if pitch else None, naming, self._idle_text)
        self.trace.show_trace(pitch.trace if pitch else _NO_TRACE, naming)

    def _choose(self, a4_hz: float) -> None:
        self._own_a4_hz = a4_hz
        self._session.configure(naming=Naming(a4_hz, self.key.currentData()))
