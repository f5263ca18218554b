"""The Part tab, when the target is a score."""

from collections.abc import Callable
from functools import partial
from typing import cast, get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QStackedWidget

from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.take_marks import heard_in_take, replayed_place
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.scores.engraving.lines import Staves, Style
from tutor_app.storage.takes.take import Take
from tutor_app.ui.memory import Memory
from tutor_app.ui.notation.painting import LANE, LEGEND
from tutor_app.ui.notation.view import NotationView
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

SIZES = (7, 8, 10, 12, 14, 17, 20, 24, 30)
"""Pixels from one staff line to the next. At 14 a staff is twice as tall as in print."""
USUAL_SIZE, _SMALL = 14, 12
_STAVES = {"both": "Notation and tablature", "notation": "Notation", "tablature": "Tablature"}
_NARROWEST, _WIDTH_STEP = 40, 4


def remembered_style(memory: Memory, width: int) -> Style:
    staves = memory.get("part_staves")
    chosen = cast(Staves, staves if staves in get_args(Staves) else "both")
    return Style(width, chosen, memory.get("part_as_written") == "True")


class NotationPanel(TabPage):
    def __init__(
        self, session: Session, memory: Memory, selected: Callable[[], Take | None]
    ) -> None:
        super().__init__()
        self._session, self._memory, self._selected = session, memory, selected
        self._tallest: tuple[object, float] = None, 1.0
        self._marked: object = None
        self._report: Report | None = None
        self._replayed: int | None = None
        self.view = NotationView()
        self.message = Label(role="lead", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.about, self.legend = ElidedLabel(role="muted"), Label(role="muted")
        self.passes = QComboBox()
        self.passes.setFixedHeight(26)
        self.passes.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self.passes, "Pass", "Choose the time round the loop whose marks are shown.")
        self.smaller = text_button("", "Make the notes smaller.", "magnify-minus-outline", "quiet")
        self.larger = text_button("", "Make the notes larger.", "magnify-plus-outline", "quiet")
        for button, name in ((self.smaller, "Smaller notes"), (self.larger, "Larger notes")):
            button.setAccessibleName(name)
            button.setFixedSize(30, 26)
        self.options = text_button("Show", "Choose tablature, or the score's own key.", "", "small")
        self._make_menu()
        self._pages = QStackedWidget()
        self._pages.addWidget(Frame(column(self.message, margin=20), "card"))
        self._pages.addWidget(self.view)
        self.corner = Frame(row(self.passes, self.options, self.smaller, self.larger, gap=4))
        foot = row(self.about, self.legend, grow=self.about)
        self.setLayout(column(self._pages, foot, gap=2, grow=self._pages))
        self.view.sought.connect(self._seek)
        self.view.loop_drawn.connect(self._loop)
        self.view.resized.connect(self.choice_changed)
        self.passes.activated.connect(self.choice_changed)
        self.smaller.clicked.connect(partial(self.resize_notes, -1))
        self.larger.clicked.connect(partial(self.resize_notes, 1))

    def wanted(self) -> ViewRequest:
        width = int(self._pages.width() / self._space() / _WIDTH_STEP) * _WIDTH_STEP
        return ViewRequest(part=remembered_style(self._memory, max(width, _NARROWEST)))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        page, take = snapshot.tutor.page, self._selected()
        if page:
            # It only grows, or each engraving could ask for another in a width of its own.
            music = page.part.source, page.part.track, page.engraving.staves
            self._tallest = music, max(page.tallest, self._tallest[1] * (music == self._tallest[0]))
        self.message.setText(snapshot.tutor.page_failure or "Engraving the part…")
        self._pages.setCurrentIndex(int(bool(page)))
        self._show_page(snapshot)
        self._show_options(snapshot)
        take = snapshot.replay.take if snapshot.replay else take
        live = snapshot.mode in (Mode.PLAYING, Mode.RECORDING) and not snapshot.replay
        self._show_report(snapshot.tutor.reports.get(take.folder) if take and not live else None)
        self._show_marks(snapshot)

    def show_frame(self, snapshot: Snapshot) -> bool:
        passes = snapshot.replay.passes if snapshot.replay else ()
        song_s, replayed = replayed_place(passes, snapshot.position_s)
        if replayed != self._replayed:
            self._replayed = replayed
            self.passes.setCurrentIndex(max(self.passes.findData(replayed), 0))
            self.choice_changed.emit()
        return self.view.follow(song_s, snapshot.mode is not Mode.STOPPED)

    def resize_notes(self, steps: int) -> None:
        """They are never taller than the tab, so larger ones may need the waveform made smaller."""
        space = self._space()
        further = [size for size in SIZES[::steps] if (size - space) * steps > 0.01]
        self._remember(part_size=str(further[0] if further else SIZES[::steps][-1]))

    def next_staves(self) -> None:
        names = list(_STAVES)
        now = names.index(remembered_style(self._memory, 0).staves)
        self._remember(part_staves=names[(now + 1) % len(names)])

    def _size(self) -> int:
        size = self._memory.get("part_size")
        return int(size) if size in map(str, SIZES) else USUAL_SIZE

    def _space(self) -> float:
        return max(min(self._size(), self._pages.height() / (self._tallest[1] + LANE)), 3.0)

    def _show_page(self, snapshot: Snapshot) -> None:
        page, loop = snapshot.tutor.page, snapshot.state.active_loop
        bars = page.bars_in(loop.start_s, loop.stop_s) if page and loop else range(0)
        moving = snapshot.mode is not Mode.STOPPED and not snapshot.replay
        inside = bool(page and page.bar_at(snapshot.position_s) in bars)
        self.view.show_page(page, self._space(), bars, moving and inside)

    def _show_options(self, snapshot: Snapshot) -> None:
        page, target = snapshot.tutor.page, snapshot.tutor.target
        engraving, style = page.engraving if page else None, remembered_style(self._memory, 0)
        facts = [target.tracks[target.track]] if target and target.tracks else []
        facts += engraving.remarks if engraving else ()
        if page and self._space() < min(self._size(), _SMALL):
            facts.append("For larger notes, hide the waveform in the View menu")
        self.about.setText(" · ".join(facts))
        self._staves.setVisible(bool(engraving and engraving.fretted))
        self._staves.actions()[list(_STAVES).index(style.staves)].setChecked(True)
        self._as_written.setVisible(bool(engraving and engraving.transposing))
        self._as_written.setChecked(style.as_written)
        self.options.setEnabled(self._staves.isVisible() or self._as_written.isVisible())

    def _show_report(self, report: Report | None) -> None:
        if report is not self._report:
            self._report = report
            self.passes.clear()
            self.passes.addItem("Latest", None)
            for number in dict.fromkeys(one.number for one in report.rounds) if report else ():
                self.passes.addItem(f"Pass {number}", number)
            self.passes.setCurrentIndex(max(self.passes.findData(self._replayed), 0))
        self.passes.setVisible(bool(report and report.looped))

    def _show_marks(self, snapshot: Snapshot) -> None:
        page: PartPage | None = self.view.page
        report, number = self._report, self.passes.currentData()
        if (marked := (page, report, number, snapshot.tutor.heard)) != self._marked:
            self._marked = marked
            heard = heard_in_take(report, number) if report else snapshot.tutor.heard
            self.view.show_marks(page.marks(heard) if page else {})
            whose = report.take.name[:24] if report else "As you play"
            self.legend.setText(f"{whose}: {LEGEND}" if self.view.marks else "")

    def _seek(self, song_s: float) -> None:
        """In a replay, go to where the pass that is marked played that bar."""
        if replay := self._session.snapshot().replay:
            own = [one for one in replay.passes if one.number == self._replayed]
            if own:
                self._session.seek(own[0].time_s(song_s))
        else:
            self._session.seek(song_s)

    def _loop(self, start_s: float, stop_s: float) -> None:
        if not self._session.snapshot().replay:
            self._session.set_loop(start_s, stop_s)

    def _make_menu(self) -> None:
        self.menu = QMenu(self)
        self._staves = QActionGroup(self)
        for name, text in _STAVES.items():
            action = self.menu.addAction(text, partial(self._remember, part_staves=name))
            action.setCheckable(True)
            self._staves.addAction(action)
        self._as_written = self.menu.addAction("In the key that the score has it in")
        self._as_written.setCheckable(True)
        self._as_written.triggered.connect(lambda on: self._remember(part_as_written=str(on)))
        self.options.clicked.connect(
            lambda: self.menu.popup(self.options.mapToGlobal(self.options.rect().bottomLeft()))
        )

    def _remember(self, **values: str) -> None:
        self._memory.put(**values)
        self.choice_changed.emit()
