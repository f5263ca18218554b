"""The scrolling trace of the last few seconds of pitch."""

import time

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import Naming
from tutor_app.realtime.cleaning.pitch_tracker import TRACE_S
from tutor_app.ui import theme
from tutor_app.ui.tutor.staff import GUTTER, SCREEN, Staff
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

_FEWEST_ROWS = 14
_GLIDE = 0.25
"""The share of the way to a new range that the view moves in a frame. Less is easier to follow."""
_STEP_S = 0.1
"""New pitch arrives this often, and the trace slides on in between."""


class PitchTrace(Canvas):
    """It follows the range that is being played. The curve is drawn once, and then only slides."""

    def __init__(self) -> None:
        super().__init__()
        self._trace: Array = np.zeros(0)
        self._version = 0
        self._silent = True
        self._naming = Naming()
        self._arrived_s = self._to_slide_s = 0.0
        self.pitches = self._wanted = (57.0, 77.0)
        self._rows, self._picture = CachedPicture(), CachedPicture()
        self.setMinimumHeight(100)
        about = f"Your pitch over the last {TRACE_S} seconds. The middle of a row is in tune."
        describe(self, "Pitch trace", about)

    def show_trace(self, trace: Array, naming: Naming) -> None:
        if naming != self._naming:
            self._naming = naming
            self.update()
        if trace is self._trace:
            return
        self._trace, played = trace, np.sort(trace[~np.isnan(trace)])
        if played.size or not self._silent:
            self._version += 1
            self._arrived_s, self._to_slide_s = time.monotonic(), _STEP_S
        self._silent = not played.size
        if played.size > 8:
            strays = played.size // 50
            self._follow(float(played[strays]), float(played[-1 - strays]))

    def slide(self) -> bool:
        """Move on by one frame, and return whether anything moved."""
        if self.pitches != self._wanted:
            (low, high), (to_low, to_high) = self.pitches, self._wanted
            near = max(abs(to_low - low), abs(to_high - high)) < 0.1
            moved = low + _GLIDE * (to_low - low), high + _GLIDE * (to_high - high)
            self.pitches = self._wanted if near else moved
        elif not self._to_slide_s:
            return False
        self._to_slide_s = max(self._arrived_s + _STEP_S - time.monotonic(), 0)
        self.update()
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height, ratio = self.width(), self.height(), self.devicePixelRatioF()
        rows = self._rows.get(self, self._draw_rows, self.pitches, self._naming)
        picture = self._picture.get(self, self._draw, self.pitches, self._naming, self._version)
        shift = round(ratio * (width - GUTTER) * self._to_slide_s / TRACE_S) / ratio
        with QPainter(self) as painter:
            painter.setClipRect(QRectF(0, 0, GUTTER + shift + 1, height))
            painter.drawPixmap(0, 0, rows)
            painter.setClipRect(QRectF(GUTTER + shift, 0, width, height))
            painter.drawPixmap(QPointF(shift, 0), picture)

    def _follow(self, low: float, high: float) -> None:
        """Choose a new range only when the notes are cramped in the old one, or lost in it."""
        bottom, top = self._wanted
        spare = max(_FEWEST_ROWS - (high - low), 5) / 2
        if low < bottom + 1 or high > top - 1 or top - bottom > high - low + 2 * spare + 9:
            self._wanted = round(low - spare), round(high + spare)

    def _staff(self) -> Staff:
        return Staff(QRectF(self.rect()).adjusted(GUTTER, 0, 0, 0), *self.pitches)

    def _draw_rows(self, painter: QPainter) -> None:
        staff = self._staff()
        staff.draw(painter, self._naming, SCREEN)
        painter.setPen(QColor(theme.LINE))
        for number in range(int(staff.low) + 1, int(staff.high) + 1):
            y = round(staff.y(number))
            painter.drawLine(GUTTER, y, self.width(), y)

    def _draw(self, painter: QPainter) -> None:
        staff, pen = self._staff(), QPen(QColor(theme.CLEANED), 1)
        painter.drawPixmap(0, 0, self._rows.get(self, self._draw_rows, self.pitches, self._naming))
        x = np.linspace(GUTTER, self.width(), self._trace.size)
        curve = staff.curve(x, self._trace - self._naming.tuning_cents / 100)
        # Hairlines one above the other cost a fraction of one wide pen.
        pen.setCosmetic(True)
        ratio = self.devicePixelRatioF()
        count = round(3 * ratio)
        for line in range(count):
            painter.strokePath(curve.translated(0, (line - (count - 1) / 2) / ratio), pen)
