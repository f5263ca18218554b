"""The key, and the present and the next chord, large enough to read while playing."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from tutor_app.practice.songs.chord_chart import ChartChord, ChordChart
from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

WIDTH = 232
_PRESENT_WIDTH, _GAP = 128, 10
_LINE_HEIGHT, _BAR_HEIGHT = 20, 4
_FILL = QColor(theme.INFO)
_COUNTDOWN_S = 4.0
"""The bar starts to fill no sooner than this before a change."""


class ChordDisplay(Canvas):
    """A bar under the chords fills up as the change comes nearer."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = ""
        self.present: ChartChord | None = None
        self.coming: ChartChord | None = None
        self._filled = 0
        self._picture = CachedPicture()
        self.setFixedWidth(WIDTH)
        describe(
            self,
            "Key and chords",
            "The song's key, the chord now and the next one, as written for your instrument. A "
            "question mark means that Woodshed is not sure. The Chords menu corrects them.",
        )

    def show_chart(
        self, chart: ChordChart | None, position_s: float, loop_s: tuple[float, float] | None
    ) -> None:
        heading, present, coming, filled = "Finding the chords…", None, None, 0
        if chart:
            key = chart.key_label(position_s)
            heading = f"Key: {key}" if key else "No key was found"
            present = chart.at(position_s)
            if change := chart.next_change(position_s, loop_s):
                coming, left_s = change
                held_s = position_s - present.start_s if present else 0
                whole_s = min(max(held_s + left_s, 1e-3), _COUNTDOWN_S)
                filled = round((WIDTH - _GAP) * max(1 - left_s / whole_s, 0))
        if (heading, present, coming) != (self.heading, self.present, self.coming):
            self.heading, self.present, self.coming = heading, present, coming
            self.update()
        if filled != self._filled:
            self._filled = filled
            self.update(0, self._bar_top(), WIDTH, _BAR_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        picture = self._picture.get(self, self._draw, self.heading, self.present, self.coming)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture)
            painter.fillRect(0, self._bar_top(), self._filled, _BAR_HEIGHT, _FILL)

    def _bar_top(self) -> int:
        return self.height() - 2 * _BAR_HEIGHT

    def _draw(self, painter: QPainter) -> None:
        height = self._bar_top() - _LINE_HEIGHT
        _write(painter, self.heading, QRect(0, 0, WIDTH - _GAP, _LINE_HEIGHT), 16, theme.MUTED)
        if self.present:
            box = QRect(0, _LINE_HEIGHT, _PRESENT_WIDTH, height)
            colour = theme.MUTED if self.present.doubtful else theme.TEXT
            _write(painter, self.present.label, box, 48, colour)
        if self.coming:
            left = _PRESENT_WIDTH + _GAP
            box = QRect(left, _LINE_HEIGHT, WIDTH - _GAP - left, height)
            _write(painter, "next", QRect(left, box.center().y() - 29, 40, 14), 12, theme.MUTED)
            _write(painter, self.coming.label, box, 32, theme.INFO)
            painter.fillRect(0, self._bar_top(), WIDTH - _GAP, _BAR_HEIGHT, QColor(theme.LINE))


def _write(painter: QPainter, text: str, box: QRect, pixels: int, colour: str) -> None:
    """Text that is too wide is made smaller."""
    painter.setFont(theme.font(pixels, bold=True))
    if (width := painter.fontMetrics().horizontalAdvance(text)) > box.width():
        painter.setFont(theme.font(pixels * box.width() // width, bold=True))
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
