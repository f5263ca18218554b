"""A piano roll that can be scrolled, zoomed and clicked."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from tutor_app.judging.results import Advice
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.tutor import words
from tutor_app.ui.tutor.roll import Roll, pitch_range, readable_scale
from tutor_app.ui.tutor.staff import GUTTER
from tutor_app.ui.views.canvas import CachedPicture
from tutor_app.ui.widgets.labels import describe

_MOST_SCALE, _ZOOM_STEP = 600.0, 1.25
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_HELP = "Click a note to hear it, or step through them with Left and Right. Ctrl+wheel zooms."


class RollView(QAbstractScrollArea):
    """The roll is drawn once, and a frame only moves the playhead. It scrolls in milliseconds."""

    clicked = Signal(object, float, float)
    """The take, and the times in it of the note to be heard."""
    pointed = Signal(str)
    """A description of the note under the pointer or the one selected, or nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.report: Report | None = None
        self.selected: int | None = None
        self._lit: Collection[int] = ()
        self._scale, self._pitches = 80.0, (60.0, 72.0)
        self._playhead_s: float | None = None
        self._picture = CachedPicture()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMinimumHeight(130)
        self.viewport().setMouseTracking(True)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        describe(self, "Piano roll", _HELP)
        describe(self.horizontalScrollBar(), "Place in the take", "Drag to move through the take.")

    @property
    def roll(self) -> Roll | None:
        if not self.report:
            return None
        start_s = self.horizontalScrollBar().value() / 1000
        return Roll(
            self.report, QRectF(self.viewport().rect()), start_s, self._scale, self._pitches
        )

    def show_report(self, report: Report | None, beside: Report | None = None) -> None:
        """A take that is only judged again keeps its place. One `beside` it shares its rows."""
        before, self.report = self.report, report
        if report:
            self._pitches = pitch_range(report, *filter(None, [beside]))
        if report is not before:
            self._lit = ()
            self._select(None)
        if report and not (before and before.take.folder == report.take.folder):
            self._scale = readable_scale(report)
            self._fit_scroll_bar()
            notes = report.feedback.notes
            self.scroll_to(notes[0].note.onset_s if notes else 0)
        self.viewport().update()

    def follow_replay(self, snapshot: Snapshot) -> None:
        """Show a playhead while this take is being replayed, and turn the page with it."""
        replay, report = snapshot.replay, self.report
        ours = replay and report and replay.take.folder == report.take.folder
        before_s, time_s = self._playhead_s, snapshot.position_s if ours else None
        self._playhead_s = time_s
        if time_s != before_s and (roll := self.roll):
            if time_s is not None and not roll.start_s - 0.3 <= time_s <= roll.stop_s:
                self.scroll_to(time_s)
            for shown_s in (before_s, time_s):
                if shown_s is not None:
                    self.viewport().update(round(roll.x(shown_s)) - 2, 0, 4, self.height())

    def light(self, advice: Advice) -> None:
        """Pick out the notes that some advice rests on, and go to its passage."""
        self._lit = frozenset(advice.notes)
        if self.report and (time_s := self.report.first_reached_s(*advice.loop_s)) is not None:
            self.scroll_to(time_s - 0.1)
        self.viewport().update()

    def scroll_to(self, time_s: float) -> None:
        self.horizontalScrollBar().setValue(round(1000 * (time_s - 16 / self._scale)))

    def zoom(self, steps: float, x: float | None = None) -> None:
        if roll := self.roll:
            x = self.viewport().width() / 2 if x is None else x
            whole = self._width() / max(roll.report.take.duration_s, 1)
            self._scale = min(max(self._scale * _ZOOM_STEP**steps, min(whole, 60)), _MOST_SCALE)
            self._fit_scroll_bar()
            start_s = roll.time_s(x) - (x - GUTTER) / self._scale
            self.horizontalScrollBar().setValue(round(1000 * start_s))
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            if not (roll := self.roll):
                painter.fillRect(event.rect(), QColor(theme.SURFACE))
                return
            painter.drawPixmap(0, 0, self._drawn(roll))
            if self._playhead_s is not None and (x := roll.x(self._playhead_s)) >= GUTTER:
                painter.fillRect(QRectF(x - 1, 0, 2, roll.area.height()), QColor(theme.TEXT))
            if self.hasFocus():
                painter.setPen(QColor(theme.MUTED))
                painter.drawRect(self.viewport().rect().adjusted(0, 0, -1, -1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(turn.y() / 120, event.position().x())
        else:
            bar = self.horizontalScrollBar()
            bar.setValue(bar.value() - round(1000 * (turn.x() or turn.y()) / self._scale))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (roll := self.roll) and event.button() is Qt.MouseButton.LeftButton:
            self._lit = ()
            self._select(roll.note_at(event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if roll := self.roll:
            index = roll.note_at(event.position().x())
            shapes = Qt.CursorShape
            self.viewport().setCursor(
                shapes.ArrowCursor if index is None else shapes.PointingHandCursor
            )
            time_s = roll.time_s(event.position().x())
            missed = (
                words.about_missed(aim, roll.report)
                for aim in roll.report.feedback.expected
                if aim.outcome == "missed" and aim.start_s <= time_s < aim.stop_s
            )
            self.pointed.emit(self._about(index) or next(missed, ""))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(self._about(self.selected))

    def event(self, event: QEvent) -> bool:
        """While the roll has the keyboard, Left and Right are its own and not the transport's."""
        overriding = event.type() is QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if overriding and event.key() in _STEPS:  # type: ignore[attr-defined]
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        roll, step = self.roll, _STEPS.get(Qt.Key(event.key()))
        if not (roll and step and (notes := roll.report.feedback.notes)):
            super().keyPressEvent(event)
            return
        first_shown = sum(one.note.onset_s < roll.start_s for one in notes)
        index = first_shown if self.selected is None else self.selected + step
        self._select(index := min(max(index, 0), len(notes) - 1))
        if not roll.start_s <= notes[index].note.onset_s <= roll.stop_s - 0.3:
            self.scroll_to(notes[index].note.onset_s)

    def _select(self, index: int | None) -> None:
        self.selected = index
        self.pointed.emit(about := self._about(index))
        self.setAccessibleDescription(about or _HELP)
        self.viewport().update()
        if index is not None and self.report:
            note = self.report.feedback.notes[index].note
            self.clicked.emit(self.report.take, note.onset_s, note.offset_s)

    def _about(self, index: int | None) -> str:
        if index is None or not self.report:
            return ""
        return words.about(self.report.feedback.notes[index], self.report)

    def _width(self) -> int:
        return max(self.viewport().width() - GUTTER, 1)

    def _fit_scroll_bar(self) -> None:
        bar, page = self.horizontalScrollBar(), round(1000 * self._width() / self._scale)
        length = round(1000 * self.report.take.duration_s) if self.report else 0
        bar.setRange(-200, max(length - page, -200))
        bar.setPageStep(page)
        bar.setSingleStep(page // 10)

    def _drawn(self, roll: Roll) -> QPixmap:
        lit = {*self._lit} if self.selected is None else {*self._lit, self.selected}
        return self._picture.get(self.viewport(), lambda to: roll.draw(to, lit), roll, lit)
