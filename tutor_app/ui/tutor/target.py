"""Choosing and adjusting the part that takes are held to."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QSpinBox, QWidget

from tutor_app.practice.controllers.tutor.target_selection import (
    MOST_NUDGE_S,
    MOST_SEMITONES,
    PLACING,
)
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.views import TargetView
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.scores.reading import SCORE_SUFFIXES
from tutor_app.ui.dialogs.base import Dialog, Form, push_button
from tutor_app.ui.dialogs.files import ask_for_audio
from tutor_app.ui.memory import Memory
from tutor_app.ui.text import clock
from tutor_app.ui.tutor import words
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

ABOUT = (
    "With a target, notes are marked right, wrong, missed or extra. Use a score, "
    "a recording of your teacher playing alone, or a take of your own."
)


class TargetDialog(Dialog):
    """Changes apply at once, so the tab behind it shows their effect."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        memory: Memory,
        report: Callable[[], Report | None],
    ) -> None:
        super().__init__(parent, "Target part")
        self._session, self._memory, self._report = session, memory, report
        self._view: TargetView | None = None
        self.source = ElidedLabel(role="heading")
        self.place = ElidedLabel(role="muted")
        self.from_file = push_button("Open a file…", "A score, or a recording of one line.")
        self.from_take = push_button("Use this take", "Hold other takes to the selected one.")
        self.track = QComboBox()
        self.track.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.nudge = QDoubleSpinBox(suffix=" s", singleStep=0.05)
        self.nudge.setRange(-MOST_NUDGE_S, MOST_NUDGE_S)
        self.bar_earlier = push_button("A bar earlier", "Move the part back by one bar.")
        self.bar_later = push_button("A bar later", "Move the part on by one bar.")
        self.semitones = QSpinBox(suffix=" semitones")
        self.semitones.setRange(-MOST_SEMITONES, MOST_SEMITONES)
        self.fit = push_button("Fit to this take", "Place the part where the selected take has it.")
        self.bar = QSpinBox(prefix="Bar ")
        describe(self.bar, "Bar", "A bar's number, as the score prints it.")
        self.pin = push_button("Pin", "Say that this bar starts at the playhead.")
        self.unpin = push_button("Remove the pins", "Let Woodshed place every bar by itself.")
        self.trust = push_button("It does fit", "Hold takes to the part as it is placed now.")
        self._pinning = row(self.bar, self.pin, self.unpin, grow=self.bar)
        self.remove = push_button("No target", "Judge by pitch and beat alone.")
        self._form = form = Form()
        form.add("Track", self.track, "The line of the score that you play.")
        form.addRow(Label("Pin a bar"), self._pinning)
        form.add("Nudge", self.nudge, "Move the part later, or with a minus sign earlier.")
        form.addRow("", row(self.bar_earlier, self.bar_later, self.fit))
        form.add("Transpose", self.semitones, "The part already follows the song's key.")
        self.setLayout(
            column(
                Label(ABOUT, "muted", wrap=True),
                row(self.from_file, self.from_take, STRETCH),
                column(self.source, self.place, gap=2),
                form,
                row(self.remove, self.trust, STRETCH, self.done_button()),
                gap=12,
                margin=18,
            )
        )
        self._connect()
        self._show_view(None)
        self.show_snapshot(session.snapshot())

    def _connect(self) -> None:
        session = self._session
        self.from_file.clicked.connect(self._ask_for_file)
        self.from_take.clicked.connect(self._use_take)
        self.fit.clicked.connect(self._fit)
        self.remove.clicked.connect(lambda: session.remove_target())
        self.pin.clicked.connect(lambda: session.pin_target_bar(self.bar.value()))
        self.unpin.clicked.connect(lambda: session.unpin_target())
        self.trust.clicked.connect(lambda: session.trust_target())
        self.track.activated.connect(session.choose_target_track)
        self.bar_earlier.clicked.connect(lambda: self._move_bars(-1))
        self.bar_later.clicked.connect(lambda: self._move_bars(1))
        for box in (self.nudge, self.semitones):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._moved)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        report = self._report()
        view, grid = snapshot.tutor.target, snapshot.state.grid
        if view != self._view:
            self._show_view(view)
        self.source.setText(view.source if view else "This song has no target part")
        place = ""
        if any(job.title == PLACING for job in snapshot.jobs):
            place = f"{PLACING}…"
        elif view and not view.placed.fits:
            place = "It does not seem to fit this song, so its place is a guess."
        elif view:
            place = f"It starts at {clock(view.start_s)}"
            place += f", in bar {grid.bar_at(view.start_s + 0.05)}." if grid else "."
            place += "".join(
                f" Bar {pin.bar} is pinned at {clock(pin.song_s)}." for pin in view.pins
            )
            if report and (verdicts := words.verdicts(report.feedback.summary)):
                place += f" This take: {verdicts}"
        self.place.setText(place)
        self.pin.setText(f"Pin it at {clock(snapshot.position_s)}")
        self.pin.setEnabled(not snapshot.replay)
        self.from_take.setEnabled(bool(report and report.feedback.notes))
        self.fit.setEnabled(bool(view and view.tracks and report and report.feedback.notes))
        self._form.setRowVisible(self.track, bool(view and len(view.tracks) > 1))
        for control in (self.nudge, self.semitones, self.remove):
            control.setEnabled(bool(view))
        for control in (self.bar_earlier, self.bar_later):
            control.setEnabled(bool(view and grid))

    def _show_view(self, view: TargetView | None) -> None:
        self._view = None  # so that setting the boxes sends nothing
        self.track.clear()
        self.track.addItems(view.tracks if view else ())
        self.track.setCurrentIndex(view.track if view else -1)
        self.nudge.setValue(view.nudge_s if view else 0)
        self.semitones.setValue(view.semitones if view else 0)
        self.bar.setRange(*(view and view.bar_numbers) or (1, 1))
        self._form.setRowVisible(self._pinning, bool(view and view.bar_numbers))
        self.unpin.setEnabled(bool(view and view.pins))
        self.trust.setVisible(bool(view and not view.placed.fits))
        self._view = view

    def _moved(self) -> None:
        if self._view:
            self._session.move_target(self.nudge.value(), self.semitones.value())

    def _move_bars(self, bars: int) -> None:
        if (view := self._view) and (grid := self._session.snapshot().state.grid):
            start_s = grid.time_s(grid.position(view.start_s) + bars * grid.beats_per_bar)
            self._session.move_target(view.nudge_s + start_s - view.start_s, view.semitones)

    def _fit(self) -> None:
        if report := self._report():
            self._session.fit_target(report)

    def _use_take(self) -> None:
        """If one pass of the take is being replayed, that is the one meant."""
        replay = self._session.snapshot().replay
        if report := self._report():
            chosen = replay.chosen if replay and replay.take.folder == report.take.folder else None
            self._session.target_take(report, chosen.number if chosen else None)

    def _ask_for_file(self) -> None:
        def chosen(path: Path) -> None:
            self._memory.put(target_folder=str(path.parent))
            self._session.open_target(path)

        folder = self._memory.get("target_folder")
        ask_for_audio(self, "Open a target part", folder, chosen, scores=SCORE_SUFFIXES)
