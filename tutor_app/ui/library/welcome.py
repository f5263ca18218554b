"""What is shown while the library is empty."""

from PySide6.QtCore import QSize, Qt

from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton, Button
from tutor_app.ui.widgets.labels import Label


class Welcome(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        logo = Label()
        logo.setPixmap(theme.app_icon().pixmap(QSize(72, 72)))
        hero = Label("Play along. Keep only you.", "hero")
        lead = Label(
            "Open or drop a backing track, a score or a folder of stems, press Record and play.\n"
            "Woodshed takes the sound of the speakers out of your mic.",
            "lead",
        )
        for label in (logo, hero, lead):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open, self.demo, self.metronome = Button("primary"), Button(), Button()
        self.add, self.tuner = Button(), Button()
        for button, name, text in (
            (self.open, "open_song", "Open a song…"),
            (self.add, "add_folder", "Add a folder of songs…"),
            (self.demo, "demo", "Try the demo"),
            (self.metronome, "metronome", "Just a metronome"),
            (self.tuner, "show_tuner", "Just a tuner"),
        ):
            button.setText(text)
            button.setAccessibleName(text)
            button.setToolTip(actions[name].toolTip())
            button.setMinimumSize(180, 46)
            button.clicked.connect(actions[name].trigger)

        placing = ActionButton(actions["placing"], "link", text="Where do I put the mic?")
        self.setLayout(
            column(
                STRETCH,
                logo,
                hero,
                lead,
                12,
                row(STRETCH, self.open, self.add, STRETCH, gap=12),
                4,
                row(STRETCH, self.demo, self.metronome, self.tuner, STRETCH, gap=12),
                STRETCH,
                row(STRETCH, placing, STRETCH),
                margin=12,
            )
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.demo.setVisible(not snapshot.demo)
