"""The Wiener stage's gain in each band, as bars."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from tutor_app.dsp.arrays import Array
from tutor_app.ui import theme
from tutor_app.ui.views.axes import LABEL_HEIGHT, draw_labels
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

AXIS_WIDTH, TOP_MARGIN = 42, 12
LABELS_HZ = {120: "Bass", 1100: "Middle", 7000: "Treble"}
SMOOTHING = 0.4
"""The share of a change that is shown in one frame. Unsmoothed bars flicker too fast to read."""


class BandGains(Canvas):
    """A full bar is a band that passes untouched."""

    def __init__(self) -> None:
        super().__init__()
        self.heights = self._centres_hz = np.zeros(0)
        self._backdrop = CachedPicture()
        self.setMinimumHeight(60)
        describe(
            self,
            "Kept in each band",
            "How much of each band, from bass to treble, is let through. "
            "A bar dips where leftover backing is being turned down.",
        )

    def show_gains(self, centres_hz: Array, gains: Array) -> None:
        gains = np.fmin(np.fmax(gains, 0), 1)  # also drops NaN
        if gains.size != self.heights.size:
            self.heights, self._centres_hz = gains, centres_hz
        elif gains.size and np.abs(change := gains - self.heights).max() > 0.005:
            self.heights = self.heights + SMOOTHING * change
        else:
            return
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        backdrop = self._backdrop.get(self, self._draw_backdrop, self.heights.size)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, backdrop)
            self._draw_bars(painter, self.heights, theme.CLEANED)

    def _plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(AXIS_WIDTH, TOP_MARGIN, 0, -LABEL_HEIGHT - 2)

    def _draw_backdrop(self, painter: QPainter) -> None:
        plot, count = self._plot(), self.heights.size
        draw_labels(painter, plot, left=[(0.04, "0%"), (0.5, "50%"), (1, "100%")])
        if count:
            places = (np.arange(count) + 0.5) / count
            names = [(np.interp(hz, self._centres_hz, places), n) for hz, n in LABELS_HZ.items()]
            draw_labels(painter, plot.translated(0, 1), below=names)
            self._draw_bars(painter, np.ones(count), theme.RAISED)

    def _draw_bars(self, painter: QPainter, heights: Array, colour: str) -> None:
        plot = self._plot()
        left, bottom, step = plot.left(), plot.bottom(), plot.width() / max(heights.size, 1)
        width = step * (0.75 if heights.size < 64 else 1)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRects(
            [
                QRectF(left + index * step, bottom, width, -height)
                for index, height in enumerate((heights * plot.height()).tolist())
            ]
        )
