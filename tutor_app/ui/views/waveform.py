"""The outline of a song or take, with a playhead."""

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from tutor_app.dsp.arrays import Array
from tutor_app.practice.snapshot import Waveform
from tutor_app.ui import theme
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.labels import describe

RULER_HEIGHT = 18
BAR_PITCH = 3
RULER_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
RULER_MIN_GAP = 80


class WaveformView(QWidget):
    """Click or drag to seek. The outline is drawn once, and a frame only moves the playhead."""

    seek_requested = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._waveform: Waveform | None = None
        self._colour = theme.INFO
        self.marks_s: tuple[float, ...] = ()
        self._position_s = 0.0
        self._lit_from_s = 0.0
        self._outlines: dict[str, QPixmap] = {}
        self.setMinimumHeight(RULER_HEIGHT + 36)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        describe(self, "Waveform", "Click to jump there. Left and Right move by 5 seconds.")

    def show_waveform(self, waveform: Waveform | None, marks_s: tuple[float, ...] = ()) -> None:
        if waveform is not self._waveform or marks_s != self.marks_s:
            self._waveform, self.marks_s = waveform, marks_s
            self._outlines.clear()
            self.update()

    def show_position(self, position_s: float, colour: str, lit_from_s: float = 0.0) -> None:
        """Move the playhead, and colour the outline from `lit_from_s` up to it."""
        before, after = self._x_of(self._position_s), self._x_of(position_s)
        self._position_s = position_s
        if (colour, lit_from_s) != (self._colour, self._lit_from_s):
            self._colour, self._lit_from_s = colour, lit_from_s
            self.update()
        elif before != after:
            self.update(min(before, after) - 2, 0, abs(after - before) + 4, self.height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._waveform and event.buttons() & Qt.MouseButton.LeftButton:
            share = min(max(event.position().x() / self.width(), 0), 1)
            self.seek_requested.emit(share * self._waveform.duration_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._waveform is None:
            return
        playhead, lit_from = self._x_of(self._position_s), self._x_of(self._lit_from_s)
        height = self.height() - RULER_HEIGHT
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._outline(self._waveform, theme.FAINT))
            painter.setClipRect(QRect(lit_from, 0, max(playhead - lit_from, 0), height))
            painter.drawPixmap(0, 0, self._outline(self._waveform, self._colour))
            painter.setClipping(False)
            x = min(max(playhead - 1, 0), self.width() - 2)
            painter.fillRect(x, 0, 2, height, QColor(theme.TEXT))

    def _x_of(self, time_s: float) -> int:
        if self._waveform is None or self._waveform.duration_s <= 0:
            return 0
        return round(self.width() * time_s / self._waveform.duration_s)

    def _outline(self, waveform: Waveform, colour: str) -> QPixmap:
        ratio = self.devicePixelRatioF()
        size = self.size() * ratio
        pixmap = self._outlines.get(colour)
        if pixmap is None or pixmap.size() != size:
            pixmap = self._outlines[colour] = QPixmap(size)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(QColor(theme.SURFACE))
            with QPainter(pixmap) as painter:
                self._draw_bars(painter, waveform, QColor(colour))
                self._draw_ruler(painter, waveform.duration_s)
                self._draw_marks(painter)
        return pixmap

    def _draw_bars(self, painter: QPainter, waveform: Waveform, colour: QColor) -> None:
        middle = (self.height() - RULER_HEIGHT) / 2
        for index, peak in enumerate(_peaks(waveform, self.width() // BAR_PITCH)):
            reach = max(float(peak) * (middle - 1), 0.5)
            bar = QRectF(index * BAR_PITCH, middle - reach, BAR_PITCH - 1, 2 * reach)
            painter.fillRect(bar, colour)

    def _draw_ruler(self, painter: QPainter, duration_s: float) -> None:
        roomy = (step for step in RULER_STEPS_S if self._x_of(step) >= RULER_MIN_GAP)
        painter.setFont(theme.font(12))
        painter.setPen(QColor(theme.MUTED))
        for time_s in range(0, int(duration_s) + 1, next(roomy, RULER_STEPS_S[-1])):
            x, text = self._x_of(time_s), clock(time_s)
            if x + 5 + painter.fontMetrics().horizontalAdvance(text) <= self.width():
                painter.fillRect(x, self.height() - 13, 1, 12, QColor(theme.LINE))
                painter.drawText(x + 5, self.height() - 2, text)

    def _draw_marks(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.ALARM))
        for x in map(self._x_of, self.marks_s):
            painter.drawRect(x - 1, 0, 2, self.height() - RULER_HEIGHT)
            painter.drawPolygon(QPolygonF([QPointF(x - 7, 0), QPointF(x + 7, 0), QPointF(x, 10)]))


def _peaks(waveform: Waveform, count: int) -> Array:
    """Return `count` heights, the tallest 1 unless all is nearly silent."""
    peaks = np.nan_to_num(np.maximum(waveform.high, -waveform.low))
    if peaks.size == 0 or count < 1:
        return np.zeros(0)
    peaks = np.maximum.reduceat(peaks, np.arange(count) * peaks.size // count)
    return peaks / max(peaks.max(), 0.01)
