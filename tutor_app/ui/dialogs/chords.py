"""Correcting a chord, and the key."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from tutor_app.errors import WoodshedError
from tutor_app.music.chords import KEYS, parse_chord
from tutor_app.practice.session import Session
from tutor_app.practice.songs.chord_chart import ChordChart
from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Dialog, Form, push_button
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import Label

_EXAMPLES = "Such as C, F#m, Bb7, Am7, Dsus4 or G/B, or N for no chord."


class ChordDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, chart: ChordChart, time_s: float) -> None:
        super().__init__(parent, f"Chord at {clock(time_s)}")
        self.setMinimumWidth(480)
        self._session = session
        present = chart.at(time_s)
        self.name = QLineEdit(present.symbol if present else "")
        self.name.selectAll()
        self._places = chart.places(time_s, session.snapshot().state)
        self.where = QComboBox()
        self.where.addItems(list(self._places))
        self.problem = Label(_EXAMPLES, "muted", wrap=True)
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        form = Form()
        form.add("Chord", self.name, "As you would read it, in the key that is shown")
        form.add("Where", self.where, "The part of the song that gets this chord")
        self.restore = push_button("As found", "Go back to what Woodshed heard there")
        self.restore.clicked.connect(self._restore)
        buttons = row(self.restore, STRETCH, self.done_button(tip="Use this chord"))
        self.setLayout(column(form, self.problem, buttons, margin=20))

    def accept(self) -> None:
        try:
            chord = parse_chord(self.name.text())
        except WoodshedError as error:
            self.problem.setText(str(error))
            theme.set_tone(self.problem, "error")
            return
        self._session.correct_chords(self._places[self.where.currentText()], chord)
        super().accept()

    def _restore(self) -> None:
        self._session.restore_chords(self._places[self.where.currentText()])
        self.reject()


class KeyDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, chart: ChordChart, time_s: float) -> None:
        super().__init__(parent, "The song's key")
        self.setMinimumWidth(380)
        self.key = QComboBox(maxVisibleItems=len(KEYS))
        self.key.addItems([key.name for key in KEYS])
        self.key.setCurrentIndex(KEYS.index(chart.key_at(time_s) or KEYS[0]))
        form = Form()
        form.add("Key", self.key, "Of the whole song, as written for your instrument")
        restore = push_button("As found", "Go back to the key that Woodshed heard")
        restore.clicked.connect(lambda: session.correct_key(None))
        restore.clicked.connect(self.reject)
        self.accepted.connect(lambda: session.correct_key(KEYS[self.key.currentIndex()]))
        buttons = row(restore, STRETCH, self.done_button(tip="Use this key"))
        self.setLayout(column(form, 8, buttons, margin=20))
