"""Choosing what to export."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QRadioButton, QSlider, QWidget

from tutor_app.practice.takes.export_options import FORMATS, Content, ExportOptions
from tutor_app.storage.takes.take import Take
from tutor_app.ui.dialogs.base import Dialog, Form, push_button
from tutor_app.ui.memory import Memory
from tutor_app.ui.panels.passes import PassBox
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

CONTENTS = {
    Content.CLEANED: ("Cleaned: just you", "Your playing with the backing removed"),
    Content.RAW: ("Raw: what the mic heard", "The recording as it was, backing and all"),
    Content.MIX: ("Mix: you over the backing", "Your cleaned playing over the original song"),
}
FORMAT_NAMES = {
    "wav": "WAV: full quality, for editing",
    "flac": "FLAC: full quality, smaller",
    "mp3": "MP3: small, for sharing",
    "ogg": "Ogg: small",
}


class ExportDialog(Dialog):
    """Starts from the choices of the last export."""

    chosen = Signal(object, str)
    """The `ExportOptions` and the format."""

    def __init__(
        self, parent: QWidget, take: Take, memory: Memory, pass_number: int | None
    ) -> None:
        super().__init__(parent, "Export")
        self._memory = memory
        self.setFixedWidth(480)
        name, song = ElidedLabel(role="title"), ElidedLabel(role="muted")
        name.setText(take.name)
        song.setText(f"{clock(take.duration_s)} of {take.song_title}")

        self.contents = {content: QRadioButton(text) for content, (text, _) in CONTENTS.items()}
        for content, button in self.contents.items():
            describe(button, *CONTENTS[content])
        self.balance = QSlider(Qt.Orientation.Horizontal)
        self.balance.setRange(-18, 18)
        describe(self.balance, "Balance", "How loud the backing is beside you in the mix")
        balance = Frame(
            row(30, Label("More you", "muted"), self.balance, Label("More backing", "muted"))
        )
        balance.setEnabled(False)
        self.contents[Content.MIX].toggled.connect(balance.setEnabled)

        self.file_format = QComboBox()
        for ending in FORMATS:
            self.file_format.addItem(FORMAT_NAMES[ending], ending)
        form = Form()
        self.passes = PassBox()
        self.passes.show_take(take)
        self.passes.choose(pass_number)
        if self.passes.has_several:
            form.add("Passes", self.passes, "Export the whole take, or one time round the loop")
        form.add("Format", self.file_format, "The kind of audio file to write")
        self.line_up = QCheckBox("Line up with the start of the song")
        describe(
            self.line_up,
            self.line_up.text(),
            "Add silence at the front, so that the file is in time with the song "
            "when both start at 0:00 in a recording program. It takes one pass, and brings it to "
            "the song's own speed and key",
        )
        self.passes.currentIndexChanged.connect(self._offer_line_up)
        self._offer_line_up()

        cancel = push_button("Cancel", "Close without exporting")
        cancel.clicked.connect(self.reject)
        self.export = self.done_button("Export…", "Choose where to save the file")
        self.setLayout(
            column(
                column(name, song, gap=2),
                6,
                column(*self.contents.values(), balance, gap=4),
                6,
                form,
                self.line_up,
                10,
                row(STRETCH, cancel, self.export),
                margin=20,
            )
        )
        self._recall()
        self.accepted.connect(self._choose)

    def _offer_line_up(self) -> None:
        self.line_up.setEnabled(not self.passes.has_several or self.passes.chosen is not None)

    def _recall(self) -> None:
        last = self._memory.get("export_content")
        content = next((each for each in Content if each.value == last), Content.CLEANED)
        self.contents[content].setChecked(True)
        place = self.file_format.findData(self._memory.get("export_format"))
        self.file_format.setCurrentIndex(max(place, 0))
        self.line_up.setChecked(self._memory.get("export_line_up") == "True")

    def _choose(self) -> None:
        content = next(each for each, button in self.contents.items() if button.isChecked())
        line_up = self.line_up.isEnabled() and self.line_up.isChecked()
        options = ExportOptions(content, line_up, float(self.balance.value()), self.passes.chosen)
        file_format = self.file_format.currentData()
        self._memory.put(
            export_content=content.value,
            export_format=file_format,
            export_line_up=str(self.line_up.isChecked()),
        )
        self.chosen.emit(options, file_format)
