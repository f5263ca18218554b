"""What Woodshed is, and how to get the best from it."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Dialog
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import Label

PLACING = {
    "Put the mic close to you": "15 to 30 cm from the instrument, with its back to the speakers.",
    "Play the backing no louder than you need": "Speakers that distort are hard to remove.",
    "Leave the mic and the speakers still": "Woodshed has to learn the room again if they move.",
    "Keep CLIP dark": "Turn the mic's gain down until your loudest note does not light it.",
    "Switch off sound enhancements": "Noise suppression and automatic gain treat music as noise.",
}


class PlacingDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Getting a clean take")
        tips = (
            column(Label(what, "heading"), Label(how, "muted"), gap=2)
            for what, how in PLACING.items()
        )
        self.setLayout(column(*tips, row(STRETCH, self.done_button()), gap=14, margin=24))


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        from importlib import metadata  # which is slow to load

        super().__init__(parent, "About Woodshed")
        logo = Label()
        logo.setPixmap(theme.app_icon().pixmap(QSize(80, 80)))
        labels = (
            logo,
            Label(f"Woodshed {metadata.version('woodshed')}", "title"),
            Label("A practice tutor that removes the backing track from your mic."),
            Label("Free software under the MIT licence. It uploads nothing.", "muted"),
        )
        for label in labels:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(*labels, 8, row(STRETCH, self.done_button(), STRETCH), margin=24))
