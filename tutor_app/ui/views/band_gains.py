"""The Wiener stage's gain in each band, as bars."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent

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
        ratio = self.devicePixelRatioF()
        backdrop = self._backdrop.get(self, self._draw_labels, self.heights.size)
        width, height = (round(length * ratio) for length in self._plot_size())
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, backdrop)
            if self.heights.size and width > 0 and height > 0:
                # Filling pixels with numpy costs less than making a rectangle for each bar.
                bands, levels, lit, unlit = _bar_layout(self.heights.size, width, height)
                pixels = np.where(levels < self.heights[bands], lit, unlit)
                image = QImage(pixels.data, width, height, QImage.Format.Format_RGB32)
                image.setDevicePixelRatio(ratio)
                painter.drawImage(AXIS_WIDTH, TOP_MARGIN, image)

    def _plot_size(self) -> tuple[int, int]:
        return self.width() - AXIS_WIDTH, self.height() - TOP_MARGIN - LABEL_HEIGHT - 2

    def _draw_labels(self, painter: QPainter) -> None:
        plot, count = QRectF(AXIS_WIDTH, TOP_MARGIN, *self._plot_size()), self.heights.size
        draw_labels(painter, plot, left=[(0.04, "0%"), (0.5, "50%"), (1, "100%")])
        if count:
            places = (np.arange(count) + 0.5) / count
            names = [(np.interp(hz, self._centres_hz, places), n) for hz, n in LABELS_HZ.items()]
            draw_labels(painter, plot.translated(0, 1), below=names)


@lru_cache(maxsize=1)
def _bar_layout(count: int, width: int, height: int) -> tuple[Array, Array, Array, Array]:
    """Return each column's band, each row's gain, and each column's colour in and over a bar."""
    bands, within = np.divmod((np.arange(width) + 0.5) * count / width, 1)
    in_bar = within < (0.75 if count < 64 else 1)
    lit, unlit = (
        np.where(in_bar, QColor(colour).rgb(), QColor(theme.SURFACE).rgb()).astype(np.uint32)
        for colour in (theme.CLEANED, theme.RAISED)
    )
    levels = 1 - (np.arange(height) + 0.5) / height
    return bands.astype(np.intp), levels[:, np.newaxis], lit, unlit
