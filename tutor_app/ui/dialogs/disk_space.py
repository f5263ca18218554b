"""Seeing what the takes use of the disk, and freeing some of it."""

from datetime import datetime, timedelta

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from tutor_app.practice.library.space import Saving, Space
from tutor_app.practice.library.wording import size_words, takes_words
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.dialogs.base import Dialog, push_button
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.choice import Choice
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

AGES = (("a year", 365), ("3 months", 91), ("a month", 30), ("a week", 7), ("a day", 1))
LARGEST_SHOWN = 5


class DiskSpaceDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Disk space")
        self.setMinimumWidth(700)
        self._session = session
        self._space: Space | None = None
        self._savings = Saving(), Saving(), Saving()
        self.total, self.free = Label(role="title"), Label(role="muted")
        self.largest = [(ElidedLabel(), Label(role="muted")) for _ in range(LARGEST_SHOWN)]
        self.age = Choice(10)
        self.age.offer(AGES, 30)
        describe(self.age, "Older than", "Only takes that are at least this old are changed")
        self.shrink = push_button("Shrink", "Remove the cleaned sound, which can be made again")
        self.clear = push_button("Move to the bin", "Move these takes to Deleted takes")
        self.empty = push_button("Empty the bin…", "Erase the deleted takes for good")
        self.amounts = [Label(role="heading") for _ in self._savings]
        ways = QGridLayout()
        ways.setColumnStretch(0, 1)
        ways.setHorizontalSpacing(16)
        for line, (button, text) in enumerate(
            (
                (self.shrink, "Loses nothing: a shrunk take is cleaned again when you play it."),
                (self.clear, "Your progress is kept. The space is freed when you empty the bin."),
                (self.empty, "Erases deleted takes, raw recordings and all. It cannot be undone."),
            )
        ):
            ways.addLayout(column(self.amounts[line], Label(text, "muted"), 6, gap=0), line, 0)
            ways.addWidget(button, line, 1)
        kept = Label("Starred takes, and each song's latest, are always kept whole.", "muted")
        self.setLayout(
            column(
                row(self.total, STRETCH, self.free),
                column(*(row(name, size, grow=name) for name, size in self.largest), gap=2),
                12,
                row(Label("Takes older than"), self.age, STRETCH),
                kept,
                4,
                ways,
                row(STRETCH, self.done_button()),
                margin=20,
            )
        )
        self.age.activated.connect(self._show)
        self.shrink.clicked.connect(lambda: session.shrink_takes(self._savings[0].folders))
        self.clear.clicked.connect(lambda: session.clear_away_takes(self._savings[1].folders))
        self.empty.clicked.connect(self._confirm)
        session.measure_space()
        self._show()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.space is not self._space:
            self._space = snapshot.space
            self._show()

    def _show(self) -> None:
        space = self._space or Space((), Saving(), None)
        before = datetime.now().astimezone() - timedelta(days=AGES[self.age.currentIndex()][1])
        self._savings = space.shrinking(before), space.clearing(before), space.bin
        self.total.setText(_amount(len(space.takes), space.size) if self._space else "Measuring…")
        self.free.setText("" if space.free is None else f"{size_words(space.free)} free")
        songs = space.by_song()
        for place, (name, size) in enumerate(self.largest):
            name.setText(songs[place][0] if place < len(songs) else "")
            size.setText(_amount(*songs[place][1:]) if place < len(songs) else " ")
        buttons: tuple[QPushButton, ...] = self.shrink, self.clear, self.empty
        names = "Shrinking", "Moving to the bin", "In the bin"
        for saving, amount, button, way in zip(
            self._savings, self.amounts, buttons, names, strict=True
        ):
            amount.setText(f"{way}: {_amount(len(saving.folders), saving.size)}")
            button.setEnabled(bool(saving.folders))

    def _confirm(self) -> None:
        in_bin = self._savings[2]
        dialog = ErasingDialog(self, len(in_bin.folders))
        dialog.erase.clicked.connect(lambda: self._session.empty_bin(in_bin.folders))
        dialog.open()


class ErasingDialog(Dialog):
    """Enter and Esc both keep the takes."""

    def __init__(self, parent: QWidget, takes: int) -> None:
        super().__init__(parent, "Empty the bin")
        self.erase = push_button(f"Erase {takes_words(takes)}", "This cannot be undone")
        self.erase.clicked.connect(self.accept)
        keep = self.done_button("Keep them", "Leave the bin as it is")
        text = Label("The raw recordings in the bin will be gone for good.", "lead")
        self.setLayout(column(text, 12, row(self.erase, STRETCH, keep), margin=20))
        keep.setFocus()


def _amount(takes: int, size: int) -> str:
    return f"{takes_words(takes)}, {size_words(size)}" if takes else "no takes"
