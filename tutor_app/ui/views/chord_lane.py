"""A song's chords, each over its stretch of the waveform."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent

from tutor_app.practice.songs.chord_chart import ChartChord, ChordChart
from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

HEIGHT = 22
_PADDING = 3


class ChordLane(Canvas):
    """A chord too narrow for its name is still told from its neighbours by its root's colour."""

    seek_requested = Signal(float)
    chord_opened = Signal(float)
    """A time within it."""

    def __init__(self) -> None:
        super().__init__()
        self._chart: ChordChart | None = None
        self._present: ChartChord | None = None
        self._start_s, self._span_s = 0.0, 1.0
        self._picture = CachedPicture()
        self.setFixedHeight(HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        describe(
            self,
            "Chords",
            "Click a chord to go to it, and double-click to correct it. A question mark or an "
            "outline means that Woodshed is not sure. Your own chords are underlined.",
        )

    def show_chart(self, chart: ChordChart | None, position_s: float) -> None:
        present = chart.at(position_s) if chart else None
        if chart is not self._chart or present is not self._present:
            self._chart, self._present = chart, present
            self.update()

    def look_at(self, start_s: float, span_s: float) -> None:
        self._start_s, self._span_s = start_s, span_s
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        chord = self._chart and self._chart.at(self._time_at(event))
        if chord and event.button() is Qt.MouseButton.LeftButton:
            self.seek_requested.emit(chord.start_s)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._chart and (chord := self._chart.at(self._time_at(event))):
            self.chord_opened.emit(chord.start_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        picture = self._picture.get(self, self._draw, self._chart, self._start_s, self._span_s)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture)
            if self._present:
                painter.setPen(QColor(theme.TEXT))
                painter.drawRect(self._box(self._present).adjusted(0, 0, -1, -1))

    def _draw(self, painter: QPainter) -> None:
        for chord in self._chart.chords if self._chart else ():
            if self._start_s < chord.stop_s and chord.start_s < self._start_s + self._span_s:
                self._draw_chord(painter, chord, self._box(chord))

    def _draw_chord(self, painter: QPainter, chord: ChartChord, box: QRect) -> None:
        if chord.root is not None and chord.doubtful:
            painter.setPen(_colour(chord.root))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        elif chord.root is not None:
            painter.fillRect(box, _colour(chord.root))
        if chord.corrected:
            painter.fillRect(box.adjusted(0, HEIGHT - 2, 0, 0), QColor(theme.ACCENT))
        painter.setPen(QColor(theme.MUTED if chord.doubtful or chord.root is None else theme.TEXT))
        for pixels in (14, 11):
            painter.setFont(theme.font(pixels, bold=pixels > 11 and not chord.doubtful))
            if (spare := box.width() - painter.fontMetrics().horizontalAdvance(chord.label)) >= 0:
                inside = box.adjusted(min(_PADDING, spare // 2), 0, 0, 0)
                painter.drawText(inside, Qt.AlignmentFlag.AlignVCenter, chord.label)
                break

    def _box(self, chord: ChartChord) -> QRect:
        left, right = (
            round(self.width() * min(max((time_s - self._start_s) / self._span_s, 0), 1))
            for time_s in (chord.start_s, chord.stop_s)
        )
        return QRect(left, 0, max(right - left - 1, 0), HEIGHT)

    def _time_at(self, event: QMouseEvent) -> float:
        return self._start_s + event.position().x() / self.width() * self._span_s


def _colour(root: int) -> QColor:
    """A fifth is five twelfths of the way round, so that a key's main chords differ most."""
    return QColor.fromHsl((30 * root + 205) % 360, 85, 68)
