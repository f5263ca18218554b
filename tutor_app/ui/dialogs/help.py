"""The list of keys, and what Woodshed is."""

from importlib import metadata

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from tutor_app.ui import theme
from tutor_app.ui.actions import MENUS, Actions, key_name
from tutor_app.ui.dialogs.base import Dialog
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import Label

COLUMNS = (("&Play", "&View"), ("&Sound", "&Help"), ("&Take", "&File"))


class KeysDialog(Dialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent, "Keys")
        columns = row(gap=36)
        for titles in COLUMNS:
            grid = QGridLayout()
            grid.setHorizontalSpacing(14)
            for title in titles:
                heading = Label(title.lstrip("&"), "heading")
                heading.setContentsMargins(0, 12, 0, 2)
                grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
                for spec in filter(None, MENUS[title]):
                    key, line = Label(key_name(actions[spec.name])), grid.rowCount()
                    theme.set_tone(key, "warning")
                    grid.addWidget(Label(spec.text.rstrip("…")), line, 0)
                    grid.addWidget(key, line, 1)
            columns.addLayout(column(grid, STRETCH))
        layout = column(columns, row(STRETCH, self.done_button()))
        layout.setContentsMargins(24, 8, 24, 16)
        self.setLayout(layout)


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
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
