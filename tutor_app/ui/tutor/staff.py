"""What the pitch trace and the piano roll share: a row for each semitone, and a curve on them."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import INSTRUMENT_KEYS, Naming
from tutor_app.ui import theme

GUTTER = 48
"""Left of the rows, for their names."""
_BLACK_KEYS = (1, 3, 6, 8, 10)
_NAMED_FIRST = (0, 7, 4, 9, 2, 5, 11, *_BLACK_KEYS)
_LEAP = 0.9
"""A curve is broken where it moves this many semitones in one step."""


@dataclass(frozen=True)
class Ink:
    ground: str = theme.SURFACE
    black_key: str = theme.BACKGROUND
    beat: str = theme.RAISED
    bar: str = "#565d6b"
    text: str = theme.TEXT
    muted: str = theme.MUTED
    good: str = "#2f9478"
    out: str = theme.ACCENT
    out_fill: str = "#b97d24"
    wrong: str = theme.ALARM
    target: str = theme.INFO
    type_px: int = 16
    """The size of figures. On the screen they are read from a metre away."""

    @property
    def label_px(self) -> int:
        return max(self.type_px - 2, 12)


SCREEN = Ink()
PAPER = Ink(
    "white", "#f1f2f4", "#dcdfe4", "#8a909b", "black", "#555b66",
    "#9fdcc8", "#9a5200", "#f7c069", "#d2202e", "#2563b0", type_px=11,
)  # fmt: skip


@dataclass(frozen=True)
class Staff:
    """Pitches from `low` to `high` fill `box`."""

    box: QRectF
    low: float
    high: float

    @property
    def row_height(self) -> float:
        return self.box.height() / (self.high - self.low)

    def y(self, midi: float) -> float:
        return self.box.bottom() - (midi - self.low) * self.row_height

    def draw(self, painter: QPainter, naming: Naming, ink: Ink) -> None:
        """Shade the black keys, and name as many rows as there is room for."""
        box, shift = self.box, INSTRUMENT_KEYS[naming.instrument_key]
        numbers = range(math.floor(self.low), math.ceil(self.high) + 1)
        painter.setFont(theme.font(ink.label_px))
        painter.setPen(QColor(ink.muted))
        named: list[float] = []
        for number in sorted(numbers, key=lambda n: _NAMED_FIRST.index((n + shift) % 12)):
            y = self.y(number)
            if (number + shift) % 12 in _BLACK_KEYS:
                band = QRectF(box.left(), y - self.row_height / 2, box.width(), self.row_height)
                painter.fillRect(band & box, QColor(ink.black_key))
            inside = box.top() + 4 <= y <= box.bottom() - 4
            if inside and all(abs(y - other) > ink.label_px for other in named):
                named.append(y)
                place = QRectF(box.left() - GUTTER, y - 10, GUTTER - 6, 20)
                right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(place, right, naming.name(number))

    def curve(self, x: Array, midi: Array) -> QPainterPath:
        """Join the pitches, but not across a leap or a NaN."""
        path, last = QPainterPath(), -1
        xs, ys = x.tolist(), (self.box.bottom() - (midi - self.low) * self.row_height).tolist()
        for index in np.flatnonzero(np.abs(np.diff(midi)) < _LEAP).tolist():
            if index != last:
                path.moveTo(xs[index], ys[index])
            last = index + 1
            path.lineTo(xs[last], ys[last])
        return path
