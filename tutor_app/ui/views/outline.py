"""Drawing the part of a waveform that is in view, with its beats, ruler and marks."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from tutor_app.dsp.arrays import Array
from tutor_app.music.beat_grid import SURE, BeatGrid
from tutor_app.practice.songs.waveform import Waveform
from tutor_app.ui import theme
from tutor_app.ui.text import clock

FLAGS_HEIGHT = RULER_HEIGHT = 18
BAR_PITCH = 3
RULER_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
RULER_MIN_GAP, NUMBER_MIN_GAP, BEAT_MIN_GAP = 80, 44, 12


@dataclass(frozen=True)
class Outline:
    """All that is drawn once and kept, because it does not move with the playhead."""

    waveform: Waveform
    start_s: float
    span_s: float
    size: QSize
    grid: BeatGrid | None
    marks_s: tuple[float, ...]

    def x_of(self, time_s: float) -> int:
        return round(self.size.width() * (time_s - self.start_s) / self.span_s)

    def draw(self, painter: QPainter, colour: QColor) -> None:
        painter.setFont(theme.font(13))
        painter.setPen(QColor(theme.MUTED))
        if self.grid:
            self._draw_beats(painter, self.grid)
        self._draw_bars(painter, colour)
        self._draw_ruler(painter)
        self._draw_marks(painter)

    def _draw_beats(self, painter: QPainter, grid: BeatGrid) -> None:
        beat_width = 60 / grid.bpm / self.span_s * self.size.width()
        bars = 2 ** max(math.ceil(math.log2(NUMBER_MIN_GAP / (beat_width * grid.beats_per_bar))), 0)
        bottom = self.size.height() - RULER_HEIGHT
        for index in grid.between(self.start_s, self.start_s + self.span_s):
            bar, beat = grid.bar_and_beat(index)
            numbered = beat == 1 and (bar - 1) % bars == 0
            if beat_width < BEAT_MIN_GAP and not numbered:
                continue
            x, top = self.x_of(grid.time_s(index)), 2 if beat == 1 else FLAGS_HEIGHT
            colour = QColor(theme.FAINT if beat == 1 else theme.LINE)
            if grid.confidence_at(grid.time_s(index)) >= SURE:
                painter.fillRect(x, top, 1, bottom - top, colour)
            else:
                for y in range(top, bottom - 3, 7):
                    painter.fillRect(x, y, 1, 3, colour)
            if numbered and bar > 0:
                painter.drawText(x + 4, 13, str(bar))

    def _draw_bars(self, painter: QPainter, colour: QColor) -> None:
        half = (self.size.height() - RULER_HEIGHT - FLAGS_HEIGHT) / 2
        for index, peak in enumerate(self._peaks(self.size.width() // BAR_PITCH)):
            reach = max(float(peak) * (half - 1), 0.5)
            top = FLAGS_HEIGHT + half - reach
            painter.fillRect(QRectF(index * BAR_PITCH, top, BAR_PITCH - 1, 2 * reach), colour)

    def _draw_ruler(self, painter: QPainter) -> None:
        width, height = self.size.width(), self.size.height()
        roomy = (step for step in RULER_STEPS_S if step / self.span_s * width >= RULER_MIN_GAP)
        step = next(roomy, RULER_STEPS_S[-1])
        first = math.ceil(self.start_s / step) * step
        for time_s in range(first, int(self.start_s + self.span_s) + 1, step):
            x, text = self.x_of(time_s), clock(time_s)
            if x + 5 + painter.fontMetrics().horizontalAdvance(text) <= width:
                painter.fillRect(x, height - 13, 1, 12, QColor(theme.LINE))
                painter.drawText(x + 5, height - 2, text)

    def _draw_marks(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.ALARM))
        for x in map(self.x_of, self.marks_s):
            painter.drawRect(x - 1, 0, 2, self.size.height() - RULER_HEIGHT)
            painter.drawPolygon(QPolygonF([QPointF(x - 7, 0), QPointF(x + 7, 0), QPointF(x, 10)]))

    def _peaks(self, count: int) -> Array:
        """Return `count` heights, the whole recording's tallest 1 unless all is nearly silent."""
        waveform = self.waveform
        peaks = np.nan_to_num(np.maximum(waveform.high, -waveform.low))
        if peaks.size == 0 or count < 1:
            return np.zeros(0)
        times_s = self.start_s + np.arange(count + 1) * BAR_PITCH / self.size.width() * self.span_s
        edges = (times_s / waveform.duration_s * peaks.size).astype(int).clip(0, peaks.size - 1)
        return np.asarray(np.maximum.reduceat(peaks, edges)[:-1] / max(peaks.max(), 0.01))
