"""The Feedback tab: the selected take as a piano roll, and what to work on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QStackedWidget

from tutor_app.practice.feedback.note_files import notes_csv, notes_midi
from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import JUDGED_METHODS, Report
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.practice.takes.export import file_stem
from tutor_app.storage.takes.take import Take
from tutor_app.ui import theme
from tutor_app.ui.dialogs.files import ask_where_to_save
from tutor_app.ui.memory import Memory
from tutor_app.ui.notation.panel import remembered_style
from tutor_app.ui.notation.printing import PRINTED_WIDTH
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor import words
from tutor_app.ui.tutor.advice import AdvicePanel
from tutor_app.ui.tutor.page import page_pdf
from tutor_app.ui.tutor.roll_view import RollView
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label

EXPORTS: dict[str, tuple[str, Callable[[Report], bytes]]] = {
    "pdf": ("A page for a teacher (PDF)…", page_pdf),
    "mid": ("The notes as MIDI…", notes_midi),
    "csv": ("The notes as a table (CSV)…", notes_csv),
}


class FeedbackPanel(TabPage):
    _engraved = Signal(object, object, object)
    """A report, the path of its PDF and its part, from the session's thread."""

    def __init__(
        self, session: Session, memory: Memory, selected: Callable[[], Take | None]
    ) -> None:
        super().__init__()
        self._session, self._memory, self._selected = session, memory, selected
        self.report: Report | None = None
        self._practised, self._key = -1, ""
        self.roll, self.advice = RollView(), AdvicePanel()
        self.footer = ElidedLabel(role="body")
        self.target = text_button("Target…", "Choose a part to be held to.", "bullseye", "small")
        self.share = text_button("Share", "Save a PDF, MIDI or CSV file.", "file-export", "small")
        self.zoom_out = text_button("", "Show more of the take.", "magnify-minus-outline", "quiet")
        self.zoom_in = text_button("", "Show less of the take.", "magnify-plus-outline", "quiet")
        self.zoom_out.setAccessibleName("Zoom the roll out")
        self.zoom_in.setAccessibleName("Zoom the roll in")
        for button in (self.zoom_out, self.zoom_in):
            button.setFixedSize(30, 26)
        self.menu = QMenu(self)
        for ending, (text, _) in EXPORTS.items():
            self.menu.addAction(text, partial(self.export, ending))

        self.waiting = Label(role="lead", wrap=True)
        self.waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.retry = text_button("Judge it", "Clean this take with the room model, and judge it.")
        empty = column(STRETCH, self.waiting, row(STRETCH, self.retry, STRETCH), STRETCH, margin=20)
        self._pages = QStackedWidget()
        self._pages.addWidget(Frame(empty))
        self._pages.addWidget(self.roll)
        self.corner = Frame(row(self.target, self.share, gap=4))
        foot = row(self.footer, self.zoom_out, self.zoom_in, gap=2, grow=self.footer)
        layout = column(self._pages, foot, gap=0, grow=self._pages)
        layout.setContentsMargins(12, 6, 8, 2)
        card = Frame(layout, "card")
        self.setLayout(row(card, self.advice, grow=card))
        self._connect()
        self._show_report(None)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        take = self._selected()
        report = snapshot.tutor.reports.get(take.folder) if take else None
        if report is not self.report:
            self._show_report(report)
        if not report:
            self.waiting.setText(words.no_report(take, snapshot))
            idle = take and not any(job.subject == take.folder for job in snapshot.jobs)
            stuck = take and (take.folder in snapshot.tutor.failures or not take.finished)
            self.retry.setVisible(bool(idle and stuck and snapshot.song))
        self.target.setEnabled(snapshot.song is not None)

    def show_frame(self, snapshot: Snapshot) -> bool:
        self.roll.follow_replay(snapshot)
        return False

    def practise(self, index: int) -> None:
        if self.report and index < len(self.report.feedback.advice):
            self._find(index)
            self._practised = index
            self._session.practise(self.report, self.report.feedback.advice[index])

    def practise_next(self) -> None:
        """Each use moves on to the next sentence, so that one pedal reaches them all."""
        if self.report and (count := len(self.report.feedback.advice)):
            self.practise((self._practised + 1) % count)

    def offer_exports(self) -> None:
        if self.report:
            self.menu.popup(self.share.mapToGlobal(self.share.rect().bottomLeft()))

    def export(self, ending: str) -> None:
        def save(path: Path) -> None:
            assert report
            self._memory.put(export_folder=str(path.parent))
            target = self._session.snapshot().tutor.target
            if ending == "pdf" and target and target.written:
                style = remembered_style(self._memory, PRINTED_WIDTH)
                self._session.engrave_for_print(
                    report, style, partial(self._engraved.emit, report, path)
                )
            else:
                self._session.save_export(report.take, path, EXPORTS[ending][1](report))

        if report := self.report:
            name = f"{file_stem(report.take)}.{ending}"
            ask_where_to_save(self.window(), self._memory.get("export_folder"), name, save)

    def _save_with_part(self, report: Report, path: Path, part: PartPage | None) -> None:
        self._session.save_export(report.take, path, page_pdf(report, part))

    def _connect(self) -> None:
        self._engraved.connect(self._save_with_part)
        self.roll.clicked.connect(self._session.hear_note)
        self.roll.pointed.connect(self._describe)
        self.advice.loop_chosen.connect(self.practise)
        self.advice.find_chosen.connect(self._find)
        self.zoom_in.clicked.connect(lambda: self.roll.zoom(2))
        self.zoom_out.clicked.connect(lambda: self.roll.zoom(-2))
        self.share.clicked.connect(self.offer_exports)
        self.retry.clicked.connect(self._retry)

    def _show_report(self, report: Report | None) -> None:
        self.report, self._practised = report, -1
        self._pages.setCurrentIndex(int(bool(report)))
        self.roll.show_report(report)
        self.advice.show_report(report)
        self._key = words.key_to_signs(report) if report else ""
        self._describe("")
        for button in (self.share, self.zoom_in, self.zoom_out):
            button.setEnabled(bool(report))

    def _describe(self, note: str) -> None:
        self.footer.setText(note or self._key)
        theme.set_tone(self.footer, "plain" if note else "muted")

    def _find(self, index: int) -> None:
        if self.report:
            self.roll.light(self.report.feedback.advice[index])

    def _retry(self) -> None:
        if take := self._selected():
            if take.finished and take.method in JUDGED_METHODS:
                self._session.judge_again(take)
            else:
                self._session.clean_again(take)
