"""Painting an engraved line and its marks, on the screen or on paper."""

from collections.abc import Iterable
from functools import cache

from PySide6.QtCore import QByteArray, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen
from PySide6.QtSvg import QSvgRenderer

from tutor_app.practice.feedback.part_page import Mark
from tutor_app.scores.engraving.lines import Label, Line

PAPER = "#fdfbf5"
LANE = 2.2
"""The staff spaces under a line in which its marks stand."""
LEGEND = "✓ right · × wrong · ◌ missed · ? not judged"
_COLOURS = {"wrong": "#cf1322", "missed": "#8f4a00", "not judged": "#666b75", "right": "#0b7d55"}
"""From the worst, which is the one that a chord is marked with."""
_FAMILIES = ["Times New Roman", "Times", "Liberation Serif", "Nimbus Roman", "FreeSerif"]
_FONT_PIXELS = 64
_TIMES_WIDTH, _SAMPLE = 6.0, "the same old song"
"""The sample's width in the font for which the engraver leaves room, in font sizes."""


def paint_line(painter: QPainter, line: Line, space: float, ground: str = PAPER) -> None:
    """Paint from the origin, with `space` pixels to a staff space."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    box = QRectF(0, 0, line.width * space, line.height * space)
    QSvgRenderer(QByteArray(line.svg)).render(painter, box)
    painter.setPen(QColor("black"))
    for label in line.labels:
        _paint_label(painter, label, space, QColor(ground))
    painter.restore()


def paint_marks(painter: QPainter, line: Line, marks: Iterable[Mark], space: float) -> None:
    """Each outcome has a shape of its own, around the note and under the staff."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(space, space)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    columns: dict[tuple[int, float], Mark] = {}
    for mark in sorted(marks, key=lambda mark: list(_COLOURS).index(mark.outcome)):
        columns.setdefault((mark.note.bar, mark.note.share), mark)
        painter.setPen(_pen(mark.outcome, 0.2))
        for x, y in mark.note.points:
            if mark.outcome == "wrong":
                painter.drawRect(QRectF(x - 1.05, y - 0.85, 2.1, 1.7))
            elif mark.outcome == "missed":
                painter.drawEllipse(QPointF(x, y), 1.15, 1.0)
    for mark in columns.values():
        _paint_sign(painter, mark.outcome, mark.note.points[0][0], line.height + LANE / 2 - 0.2)
    painter.restore()


def _paint_sign(painter: QPainter, outcome: str, x: float, y: float) -> None:
    painter.setPen(_pen(outcome, 0.2 if outcome == "missed" else 0.28))
    if outcome == "right":
        painter.drawPolyline(
            [QPointF(x - 0.5, y), QPointF(x - 0.1, y + 0.5), QPointF(x + 0.6, y - 0.5)]
        )
    elif outcome == "wrong":
        painter.drawLines([QLineF(x - 0.6, y - dy, x + 0.6, y + dy) for dy in (-0.6, 0.6)])
    elif outcome == "missed":
        painter.drawEllipse(QPointF(x, y), 0.65, 0.65)
    else:
        _paint_label(painter, Label(x, y + 0.6, "?", 1.9, 0.5, True), 1, None)


def _pen(outcome: str, width: float) -> QPen:
    pen = QPen(QColor(_COLOURS[outcome]), width)
    if outcome == "missed":
        pen.setDashPattern([1.2, 2.0])
    return pen


def _paint_label(painter: QPainter, label: Label, space: float, ground: QColor | None) -> None:
    font, scale = _font(label.bold, label.italic, label.fret), label.size * space / _FONT_PIXELS
    width = QFontMetricsF(font).horizontalAdvance(label.text)
    painter.save()
    painter.translate(label.x * space, label.y * space)
    painter.scale(scale, scale)
    if label.fret and ground:
        hidden = QRectF(-width / 2 - 4, -0.6 * _FONT_PIXELS, width + 8, 0.5 * _FONT_PIXELS)
        painter.fillRect(hidden, ground)
    painter.setFont(font)
    painter.drawText(QPointF(-label.anchor * width, 0), label.text)
    painter.restore()


@cache
def _font(bold: bool, italic: bool, plain: bool) -> QFont:
    """A wider font than Times is narrowed, or the words would run into one another."""
    font = QFont()
    if not plain:
        font.setFamilies(_FAMILIES)
        font.setStyleHint(QFont.StyleHint.Serif)
    font.setPixelSize(_FONT_PIXELS)
    width = QFontMetricsF(font).horizontalAdvance(_SAMPLE) / _FONT_PIXELS
    if width > 1.25 * _TIMES_WIDTH and not plain:
        font.setStretch(round(120 * _TIMES_WIDTH / width))
    font.setBold(bold)
    font.setItalic(italic)
    return font
