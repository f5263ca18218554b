"""The first start: devices, a sound check and a first take."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Severity, Snapshot
from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Dialog, push_button
from tutor_app.ui.dialogs.devices_page import DevicesPage
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import Label

STEPS = (
    (
        "Choose your mic and speakers",
        "Put the mic 15 to 30 cm from your instrument, with its back to the speakers. "
        "Play a note: the level should move, and never light CLIP.",
        "Next",
    ),
    (
        "Check the sound",
        "Woodshed plays a few seconds of noise, to set the backing's volume and learn your room. "
        "Keep quiet while it does.",
        "Play the test",
    ),
    (
        "Play a first take",
        "Play or sing along with the backing, and press {record} when you have had enough. Then "
        "press {replay} to hear yourself alone, and {switch_hear} to hear what the mic heard.",
        "Record",
    ),
)


class FirstStartDialog(Dialog):
    """It closes as the take begins. Enter, or a pedal that sends it, goes through all of it."""

    def __init__(self, parent: QWidget, session: Session, keys: dict[str, str]) -> None:
        super().__init__(parent, "Welcome to Woodshed")
        self.setFixedWidth(640)
        self._session, self._keys = session, keys
        self.step = 0
        self._checked = False
        self.count, self.title = Label(role="muted"), Label(role="hero")
        self.text, self.verdict = Label(role="lead", wrap=True), Label(role="heading", wrap=True)
        self.text.setMinimumHeight(72)
        self.devices = DevicesPage(session, brief=True)
        self._pages = QStackedWidget()
        for page in (self.devices, Frame(column(self.verdict, STRETCH)), Frame()):
            self._pages.addWidget(page)
        self.skip = push_button("Skip all this", "Help > First steps brings it back")
        self.back = push_button("Back", "Go back a step")
        self.next = push_button("Next", "Go on")
        self.next.setDefault(True)
        self.next.setMinimumWidth(140)
        buttons = row(self.skip, STRETCH, self.back, self.next)
        self.setLayout(column(self.count, self.title, self.text, self._pages, buttons, margin=24))
        self.skip.clicked.connect(self.reject)
        self.back.clicked.connect(lambda: self._go_to(self.step - 1))
        self.next.clicked.connect(self._go_on)
        self.rejected.connect(session.pause)
        self._go_to(0)
        self.next.setFocus()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.devices.show_snapshot(snapshot)
        checking = snapshot.mode is Mode.SOUND_CHECK
        verdict = next((one for one in snapshot.banners if one.key == "sound check"), None)
        if self.step == 1 and verdict and self._checked:
            self.verdict.setText(verdict.text)
            tone = "good" if verdict.severity is Severity.INFO else "warning"
            theme.set_tone(self.verdict, "muted" if checking else tone)
        ready = self.step < 2 or (snapshot.song is not None and not snapshot.opening)
        self.next.setEnabled(bool(snapshot.connection) and ready and not checking)
        self.next.setText("Next" if self.step == 1 and self._checked else STEPS[self.step][2])
        self.back.setEnabled(self.step > 0 and not checking)

    def _go_to(self, step: int) -> None:
        self.step, self._checked = step, False
        self.count.setText(f"Step {step + 1} of {len(STEPS)}")
        self.title.setText(STEPS[step][0])
        self.text.setText(STEPS[step][1].format(**self._keys))
        self.verdict.clear()
        self._pages.setCurrentIndex(step)
        self.show_snapshot(self._session.snapshot())

    def _go_on(self) -> None:
        if self.step == 1 and not self._checked:
            self._checked = True
            self._session.sound_check()
        elif self.step == 2:
            self.accept()
        else:
            if self.step == 0 and not self._session.snapshot().song:
                self._session.open_warm_up()
            self._go_to(self.step + 1)
