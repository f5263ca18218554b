"""A scrolling picture of pitch against time."""

import math
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter, QResizeEvent

from tutor_app.dsp.arrays import Array
from tutor_app.practice.snapshot import Spectra
from tutor_app.realtime.cleaning.spectrogram import COLUMNS_PER_S, ROW_HZ, ROWS_PER_OCTAVE
from tutor_app.ui.views.plot import Plot

AXIS_WIDTH = 30
HISTORY_S = 10
COLUMNS = HISTORY_S * COLUMNS_PER_S
ROWS = ROW_HZ.size
C0_HZ = 440 * 2 ** (-57 / 12)

RANGE_DB = 54.0
"""From black to the brightest colour. More shows quieter detail, and leftovers nobody can hear."""
QUIETEST_TOP_DB = -42.0
"""The scale follows a quiet mic no further, or an empty room would glow."""
FALL_DB_PER_S = 0.5
TILT_DB = 2.0 * np.log2(ROW_HZ / 500)
"""Music weakens towards the treble, which would be black without this lift."""

SPREAD_FRAMES = 4
"""More is smoother, and shows the sound later."""
LONGEST_BURST_S = 0.3
"""A longer backlog is shown at once."""


class ColourScale:
    """Maps dB to colours. It follows the mic's loudness, and is shared by raw and cleaned."""

    def __init__(self) -> None:
        self._top_db = QUIETEST_TOP_DB

    def follow(self, raw_db: Array) -> None:
        fallen = self._top_db - FALL_DB_PER_S * len(raw_db) / COLUMNS_PER_S
        loudest = float(np.nan_to_num(raw_db + TILT_DB, nan=-np.inf).max())
        self._top_db = min(max(fallen, loudest, QUIETEST_TOP_DB), 0.0)

    def colours(self, columns_db: Array) -> Array:
        """Turn (columns, rows) in dB into 32-bit pixels of the same shape."""
        share = np.nan_to_num(1 + (columns_db + TILT_DB - self._top_db) / RANGE_DB)
        return _palette()[(255 * share.clip(0, 1)).astype(np.uint8)]


class Pacer:
    """Sound cards deliver in bursts. Spreading each over a few frames makes the scrolling even."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._waiting: Array = np.zeros((2, 0, ROWS), np.float32)

    def next_frame(self, spectra: Spectra) -> Array:
        """Queue new columns, and return those to show now: (raw and cleaned, columns, rows)."""
        waiting = np.concatenate([self._waiting, [spectra.raw_db, spectra.cleaned_db]], axis=1)
        count = waiting.shape[1]
        if count <= LONGEST_BURST_S * COLUMNS_PER_S:
            count = math.ceil(count / SPREAD_FRAMES)
        self._waiting = waiting[:, count:]
        return waiting[:, :count]


class Spectrogram(Plot):
    """The last ten seconds, newest at the right, with an octave for each equal step upwards."""

    def __init__(self) -> None:
        self._octaves_per_label = 0
        super().__init__(left_width=AXIS_WIDTH)
        self.picture = _ScrollingPicture()
        self.view.addItem(self.picture)
        self.view.setRange(self.picture.boundingRect())
        self.setMinimumHeight(60)
        self.bottom.setHeight(0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        step = 1 if self.height() > 130 else 2
        if event is not None and step != self._octaves_per_label:
            self._octaves_per_label = step
            ticks = [(row_of(C0_HZ * 2**octave), f"C{octave}") for octave in range(2, 10, step)]
            self.left.setTicks([ticks])


def row_of(frequency_hz: float) -> float:
    """Return the height at which a frequency is drawn. Row n covers n to n + 1."""
    return float(ROWS_PER_OCTAVE * np.log2(frequency_hz / ROW_HZ[0]) + 0.5)


class _ScrollingPicture(pg.GraphicsObject):
    """Keeps pixels in the screen's own format, so that a frame only colours its new columns."""

    def __init__(self) -> None:
        super().__init__()
        self.pixels = np.empty((ROWS, COLUMNS), np.uint32)
        self.clear()

    def clear(self) -> None:
        self.pixels[:] = _palette()[0]
        self.update()

    def append(self, columns: Array) -> None:
        count = min(len(columns), COLUMNS)
        self.pixels[:, :-count] = self.pixels[:, count:]
        self.pixels[:, -count:] = columns[-count:].T
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, COLUMNS, ROWS)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        image = QImage(self.pixels.data, COLUMNS, ROWS, QImage.Format.Format_RGB32)
        painter.drawImage(self.boundingRect(), image)


@cache
def _palette() -> Array:
    """Magma, whose lightness rises evenly, as 256 pixels."""
    red, green, blue = pg.colormap.get("magma").getLookupTable(nPts=256, alpha=False).T
    return 0xFF000000 | red.astype(np.uint32) << 16 | green.astype(np.uint32) << 8 | blue
