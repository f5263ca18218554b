"""The tuner's needle, and the scrolling trace of pitch."""

import time

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import Naming
from tutor_app.practice.feedback.views import TRACE_S
from tutor_app.ui import theme
from tutor_app.ui.tutor.staff import GUTTER, SCREEN, Staff
from tutor_app.ui.widgets.labels import describe

SPOT_ON_CENTS = 5
_CENTRE = Qt.AlignmentFlag.AlignCenter
_FEWEST_ROWS = 14
_GLIDE = 0.25
"""The share of the way to its place that the needle or the view moves in each frame."""
_STEP_S = 0.1
"""New pitch arrives this often, and the trace slides on in between."""


class Needle(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name, self.caption = "", ""
        self._cents = 0.0
        self.setMinimumHeight(130)
        describe(self, "Tuner", "The note that you are playing, and how sharp or flat it is.")

    def show_pitch(self, midi: float | None, naming: Naming, idle: str) -> None:
        name, cents = ("", 0.0) if midi is None else naming.read(midi)
        size = abs(round(cents))
        out = f"{size} cents {'sharp' if cents > 0 else 'flat'}"
        caption = idle if not name else "In tune" if size <= SPOT_ON_CENTS else out
        if name == self.name:
            cents = self._cents + 2 * _GLIDE * (cents - self._cents)
        if (name, caption, round(cents, 1)) != (self.name, self.caption, round(self._cents, 1)):
            self.name, self.caption, self._cents = name, caption, cents
            self.setAccessibleDescription(f"{name} {caption}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.width(), self.height()
        good = self.caption == "In tune"
        colour = QColor(theme.FAINT if not self.name else theme.CLEANED if good else theme.ACCENT)
        letters = min(height - 92, width * 0.42)
        top = (height - 92 - letters) / 2
        y, reach = top + letters + 28, width / 2 - 26
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.font(round(letters * 0.85), bold=True))
            painter.setPen(QColor(theme.TEXT if self.name else theme.LINE))
            painter.drawText(QRectF(0, top, width, letters), _CENTRE, self.name or "–")
            zone = reach * SPOT_ON_CENTS / 50
            in_tune = QRectF(width / 2 - zone, y - 16, 2 * zone, 32)
            painter.fillRect(in_tune, QColor(theme.CLEANED_DIM))
            painter.setPen(QPen(QColor(theme.FAINT), 2))
            for tick in range(-50, 51, 10):
                x, length = width / 2 + reach * tick / 50, 16 if tick == 0 else 7
                painter.drawLine(QPointF(x, y - length), QPointF(x, y + length))
            painter.setFont(theme.font(22))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(QRectF(0, y - 16, 22, 32), _CENTRE, "♭")
            painter.drawText(QRectF(width - 22, y - 16, 22, 32), _CENTRE, "♯")
            painter.setFont(theme.font(22 if self.name else 16, bold=bool(self.name)))
            painter.setPen(colour if self.name else QColor(theme.MUTED))
            painter.drawText(QRectF(0, y + 24, width, 34), _CENTRE, self.caption)
            if self.name:
                x = width / 2 + reach * self._cents / 50
                corners = ((-9, -26), (9, -26), (2.5, -15), (2.5, 19), (-2.5, 19), (-2.5, -15))
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour)
                painter.drawPolygon(QPolygonF([QPointF(x + dx, y + dy) for dx, dy in corners]))


class Trace(QWidget):
    """The view follows the range that is being played."""

    def __init__(self) -> None:
        super().__init__()
        self._trace: Array = np.zeros(0)
        self._naming = Naming()
        self._arrived_s = 0.0
        self._wanted = np.array([57.0, 77.0])
        self.pitches = self._wanted.copy()
        self.setMinimumHeight(100)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        about = f"Your pitch over the last {TRACE_S} seconds. The middle of a row is in tune."
        describe(self, "Pitch trace", about)

    def show_trace(self, trace: Array, naming: Naming) -> None:
        was_empty = np.isnan(self._trace).all()
        if trace is not self._trace:
            self._trace, self._arrived_s = trace, time.monotonic()
            if (played := trace[~np.isnan(trace)]).size > 8:
                low, high = np.quantile(played, [0.02, 0.98])
                spare = max(_FEWEST_ROWS - (high - low), 5) / 2
                cramped = low < self._wanted[0] + 1 or high > self._wanted[1] - 1
                if cramped or np.ptp(self._wanted) > high - low + 2 * spare + 9:
                    self._wanted = np.round([low - spare, high + spare])
        self.pitches += _GLIDE * (self._wanted - self.pitches)
        if naming != self._naming or not (was_empty and np.isnan(trace).all()):
            self._naming = naming
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        staff = Staff(QRectF(self.rect()).adjusted(GUTTER, 0, 0, 0), *self.pitches)
        slid = min(time.monotonic() - self._arrived_s, _STEP_S) - _STEP_S
        x = GUTTER + staff.box.width() * (np.linspace(0, 1, self._trace.size) - slid / TRACE_S)
        curve = staff.curve(x, self._trace - self._naming.tuning_cents / 100)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.SURFACE))
            staff.draw(painter, self._naming, SCREEN)
            painter.setPen(QColor(theme.LINE))
            for number in range(int(staff.low) + 1, int(staff.high) + 1):
                y = round(staff.y(number))
                painter.drawLine(GUTTER, y, self.width(), y)
            painter.setClipRect(staff.box)
            # Three hairlines cost a fraction of one wide pen.
            for dy in (-1, 0, 1):
                painter.strokePath(curve.translated(0, dy), QPen(QColor(theme.CLEANED), 1))
