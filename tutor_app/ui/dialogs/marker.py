"""Naming or deleting a marker."""

from PySide6.QtWidgets import QLineEdit, QWidget

from tutor_app.music.song_state import Marker
from tutor_app.practice.session import Session
from tutor_app.ui.dialogs.base import Dialog, Form, push_button
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.boxes import STRETCH, column, row


class MarkerDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, marker: Marker) -> None:
        super().__init__(parent, f"Marker at {clock(marker.time_s)}")
        self.setMinimumWidth(380)
        self.name = QLineEdit(marker.name)
        self.name.selectAll()
        form = Form()
        form.add("Name", self.name, "The name of the section that starts here, such as Chorus")
        delete = push_button("Delete", "Remove this marker")
        delete.clicked.connect(lambda: session.delete_marker(marker))
        delete.clicked.connect(self.reject)
        self.accepted.connect(lambda: session.rename_marker(marker, self.name.text()))
        self.setLayout(column(form, 8, row(delete, STRETCH, self.done_button()), margin=20))
