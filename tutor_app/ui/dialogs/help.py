"""What Woodshed is."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Dialog
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import Label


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
            Label("Free software under the MIT licence. It never uses the network.", "muted"),
        )
        for label in labels:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(*labels, 8, row(STRETCH, self.done_button(), STRETCH), margin=24))
