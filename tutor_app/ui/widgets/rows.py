"""What the painted lists share."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QPainter

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


def draw_line(painter: QPainter, box: QRect, text: str, colour: str) -> None:
    """Draw as much of a text as fits on one line."""
    line = " ".join(text.split())
    painter.setPen(QColor(colour))
    shown = painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, shown)
