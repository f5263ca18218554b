"""A scrolling picture of pitch against time."""

import math

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap

from tutor_app.dsp.arrays import Array
from tutor_app.realtime.cleaning.spectrogram import COLUMNS_PER_S, ROW_HZ, ROWS_PER_OCTAVE
from tutor_app.ui import theme
from tutor_app.ui.views.axes import draw_labels
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.views.colour_scale import PALETTE

AXIS_WIDTH = 30
HISTORY_S = 10
COLUMNS = HISTORY_S * COLUMNS_PER_S
ROWS = ROW_HZ.size
C0_HZ = 440 * 2 ** (-57 / 12)
NO_SOUND_YET = "Press Play or Record to see the sound."
_RING_COLUMNS = COLUMNS + 8
"""The spare columns keep the seam between the newest and the oldest out of sight."""


class Spectrogram(Canvas):
    """The last ten seconds, newest at the right, with an octave for each equal step upwards."""

    def __init__(self) -> None:
        super().__init__()
        self._ring: _ColumnRing | None = None
        self._backdrop = CachedPicture()
        self.setMinimumHeight(60)

    @property
    def is_empty(self) -> bool:
        return self._ring is None

    def clear(self) -> None:
        if self._ring:
            self._ring = None
            self.update()

    def append(self, columns: Array) -> None:
        """Scroll on by (columns, rows) of pixels, lowest row first."""
        self._ring = self._ring or _ColumnRing()
        self._ring.append(columns[-COLUMNS:])
        self.update(AXIS_WIDTH, 0, self.width() - AXIS_WIDTH, self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.is_empty or event.rect().left() < AXIS_WIDTH:
                painter.drawPixmap(0, 0, self._backdrop.get(self, self._draw_backdrop))
            if self._ring:
                self._ring.draw(painter, self.width(), self.height(), self.devicePixelRatioF())

    def _draw_backdrop(self, painter: QPainter) -> None:
        plot = QRectF(AXIS_WIDTH, 0, self.width() - AXIS_WIDTH, self.height())
        octaves = range(2, 10, 1 if self.height() > 130 else 2)
        draw_labels(painter, plot, left=[(height_of(C0_HZ * 2**n), f"C{n}") for n in octaves])
        painter.fillRect(plot, QColor(int(PALETTE[0])))
        painter.setFont(theme.font(16))
        painter.drawText(plot, Qt.AlignmentFlag.AlignCenter, NO_SOUND_YET)


def height_of(frequency_hz: float) -> float:
    """Return where a frequency is drawn, from 0 at the bottom to 1 at the top."""
    return (ROWS_PER_OCTAVE * math.log2(frequency_hz / ROW_HZ[0]) + 0.5) / ROWS


class _ColumnRing:
    """A ring buffer of columns, and a copy of it that is scaled to the screen's pixels.

    Smooth scaling is the costly step, so a frame scales only its new columns and copies the rest.
    """

    def __init__(self) -> None:
        self._pixels = np.full((ROWS, _RING_COLUMNS), PALETTE[0], np.uint32)
        self._image = QImage(self._pixels.data, _RING_COLUMNS, ROWS, QImage.Format.Format_RGB32)
        self._scaled = QPixmap()
        self._scaled_box = QRectF()
        self._next = 0
        self._unscaled = 0
        """How many of the columns before `_next` have not been scaled yet."""

    def append(self, columns: Array) -> None:
        for column in columns:
            self._pixels[::-1, self._next] = column
            self._next = (self._next + 1) % _RING_COLUMNS
        # Scaling blends the newest column with the one after it, which would be the oldest.
        self._pixels[::-1, self._next] = columns[-1]
        self._unscaled += len(columns)

    def draw(self, painter: QPainter, right: int, height: int, pixel_ratio: float) -> None:
        # In whole pixels of the screen, or at 125% Qt would resample it for every frame.
        left = math.floor(AXIS_WIDTH * pixel_ratio)
        width = math.ceil(right * pixel_ratio) - left
        ring_width = math.ceil(width * _RING_COLUMNS / COLUMNS)
        self._scale(ring_width, math.ceil(height * pixel_ratio))
        if pixel_ratio != 1:
            painter.scale(1 / pixel_ratio, 1 / pixel_ratio)
        newest = self._next * ring_width // _RING_COLUMNS
        if older := max(width - newest, 0):
            painter.drawPixmap(left, 0, self._scaled, ring_width - older, 0, older, -1)
        if newer := width - older:
            painter.drawPixmap(left + older, 0, self._scaled, newest - newer, 0, newer, -1)

    def _scale(self, width: int, height: int) -> None:
        if (width, height) != (self._scaled.width(), self._scaled.height()):
            self._scaled, self._scaled_box = QPixmap(width, height), QRectF(0, 0, width, height)
            self._scaled.fill(Qt.GlobalColor.black)
            self._unscaled = _RING_COLUMNS
        if not self._unscaled:
            return
        first = (self._next - self._unscaled - 1) * width // _RING_COLUMNS
        last = (self._next + 1) * width // _RING_COLUMNS
        with QPainter(self._scaled) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            for start, stop in ((max(first, 0), last), (max(first + width, 0), width)):
                if start < stop:
                    painter.setClipRect(start, 0, stop - start, height)
                    painter.drawImage(self._scaled_box, self._image)
        self._unscaled = 0
