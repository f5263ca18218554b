"""The Compare tab: two takes side by side, scrolling together."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QStackedWidget

from tutor_app.judging.wording import figures, headline
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.storage.takes.take import Take
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor import words
from tutor_app.ui.tutor.roll_view import RollView
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe


class Side(Frame):
    def __init__(self, name: str) -> None:
        super().__init__(role="card")
        self.takes: tuple[Take, ...] = ()
        self.chooser = QComboBox()
        self.chooser.setProperty("role", "small")
        self.chooser.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        describe(self.chooser, name, "The take to show on this side.")
        self.play = text_button("Listen", "Replay this take from the place shown.", "play", "small")
        self.summary, self.details = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self.roll = RollView()
        self.waiting = Label(role="lead", wrap=True)
        self.waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = pages = QStackedWidget()
        pages.addWidget(self.waiting)
        pages.addWidget(self.roll)
        heading = row(self.chooser, self.play, grow=self.chooser)
        layout = column(heading, self.summary, pages, self.details, gap=3, grow=pages)
        layout.setContentsMargins(12, 8, 8, 6)
        self.setLayout(layout)
        self.roll.pointed.connect(self._describe)

    @property
    def take(self) -> Take | None:
        index = self.chooser.currentIndex()
        return self.takes[index] if index >= 0 else None

    def list_takes(self, takes: tuple[Take, ...], chosen: Take | None) -> None:
        self.takes = takes
        self.chooser.clear()
        self.chooser.addItems([take.name for take in takes])
        folders = [take.folder for take in takes]
        self.chooser.setCurrentIndex(folders.index(chosen.folder) if chosen else -1)

    def show_report(self, report: Report | None, beside: Report | None) -> None:
        self._pages.setCurrentIndex(int(bool(report)))
        self.roll.show_report(report, beside)
        self.summary.setText(headline(report.feedback.summary) if report else "")
        self.play.setEnabled(bool(report))
        self._describe("")

    def _describe(self, note: str) -> None:
        if not note and (report := self.roll.report):
            summary = report.feedback.summary
            note = " · ".join(filter(None, [figures(summary), words.verdicts(summary)]))
        self.details.setText(note)


class ComparePanel(TabPage):
    """It starts with the song's first take and the selected one."""

    def __init__(self, session: Session, selected: Callable[[], Take | None]) -> None:
        super().__init__()
        self._session, self._selected = session, selected
        self._reports: object = None
        self._last_selected: object = None
        self._scrolling = False
        self.sides = left, right = Side("Left take"), Side("Right take")
        self.setLayout(layout := row(left, right))
        for side, other in (self.sides, self.sides[::-1]):
            layout.setStretchFactor(side, 1)
            side.roll.clicked.connect(session.hear_note)
            side.chooser.activated.connect(self.choice_changed)
            side.play.clicked.connect(partial(self._listen, side))
            side.roll.horizontalScrollBar().valueChanged.connect(partial(self._follow, side, other))

    def wanted(self) -> ViewRequest:
        return ViewRequest(reports=tuple(side.take.folder for side in self.sides if side.take))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        left, right = self.sides
        takes, selected = snapshot.takes, self._selected()
        folder = selected.folder if selected else None
        if takes != left.takes or folder != self._last_selected:
            listed = {take.folder: take for take in takes}
            first, second = (side.take and listed.get(side.take.folder) for side in self.sides)
            if folder != self._last_selected or not second:
                second = listed.get(folder) if folder else None
            if not first or first is second:
                first = next((take for take in reversed(takes) if take is not second), None)
            left.list_takes(takes, first)
            right.list_takes(takes, second)
            self._last_selected = folder
        ready = snapshot.tutor.reports
        reports = [ready.get(side.take.folder) if side.take else None for side in self.sides]
        if reports != self._reports:
            self._reports, self._scrolling = reports, True
            left.show_report(*reports)
            right.show_report(*reports[::-1])
            self._scrolling = False
            self._follow(right, left)
            self._follow(left, right)  # for when the left take began later in the song
        for side, report in zip(self.sides, reports, strict=True):
            if not report:
                lone = takes and not side.take
                text = words.no_report(side.take, snapshot)
                side.waiting.setText("Record another take to compare." if lone else text)

    def show_frame(self, snapshot: Snapshot) -> bool:
        for side in self.sides:
            side.roll.follow_replay(snapshot)
        return False

    def _listen(self, side: Side, _checked: bool = False) -> None:
        if roll := side.roll.roll:
            self._session.replay(roll.report.take)
            self._session.seek(max(roll.start_s, 0))

    def _follow(self, leader: Side, other: Side, _value: int = 0) -> None:
        """Bring the other roll to the same place in the song, in its nearest pass."""
        ours, theirs = leader.roll.roll, other.roll.roll
        if self._scrolling or not (ours and theirs):
            return
        time_s = theirs.report.same_place_s(ours.report, ours.start_s, near_s=theirs.start_s)
        if time_s is not None:
            self._scrolling = True
            other.roll.horizontalScrollBar().setValue(round(1000 * time_s))
            self._scrolling = False
