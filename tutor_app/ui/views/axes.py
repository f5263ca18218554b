"""The labels along a plot's edges."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from tutor_app.ui import theme

LABEL_HEIGHT = 20
_LABEL_WIDTH = 120

Labels = Iterable[tuple[float, str]]
"""Each text with its place, as a share of the plot's height or width from the bottom left."""


def draw_labels(painter: QPainter, plot: QRectF, *, left: Labels = (), below: Labels = ()) -> None:
    painter.setFont(theme.font(12))
    painter.setPen(QColor(theme.MUTED))
    for share, text in left:
        y = plot.bottom() - share * plot.height()
        box = QRectF(0, y - LABEL_HEIGHT / 2, plot.left() - 5, LABEL_HEIGHT)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
    for share, text in below:
        x = plot.left() + share * plot.width()
        box = QRectF(x - _LABEL_WIDTH / 2, plot.bottom(), _LABEL_WIDTH, LABEL_HEIGHT)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
