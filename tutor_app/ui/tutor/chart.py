"""A small plot of one figure, as bars or as a line."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QStackedWidget, QWidget

from tutor_app.ui import theme
from tutor_app.ui.views.axes import LABEL_HEIGHT, draw_labels
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

_AXIS_WIDTH = 52
_MOST_LABELS, _LONGEST_LABEL = 5, 11

Point = tuple[str, float]


class Chart(Frame):
    def __init__(self, title: str, about: str, unit: str, colour: str, top: float = 1) -> None:
        super().__init__(role="card")
        self.points: Sequence[Point] = ()
        self.headline = ElidedLabel(role="muted")
        self.empty = Label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._plot = _Plot(unit, QColor(colour), top)
        describe(self, title, about)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self._plot)
        self._pages.setMinimumHeight(50)
        heading = row(Label(title, "heading"), STRETCH, self.headline)
        layout = column(heading, self._pages, gap=0, grow=self._pages)
        layout.setContentsMargins(12, 6, 12, 2)
        self.setLayout(layout)

    def show_points(
        self, points: Sequence[Point], headline: str, empty: str, *, bars: bool = False
    ) -> None:
        self.points = points
        self.headline.setText(headline if points else "")
        self.empty.setText(empty)
        self._pages.setCurrentIndex(int(bool(points)))
        self._plot.show_points(points, bars=bars)


class _Plot(QWidget):
    def __init__(self, unit: str, colour: QColor, least_top: float) -> None:
        super().__init__()
        self._unit, self._colour, self._least_top = unit, colour, least_top
        self._points: Sequence[Point] = ()
        self._bars = False

    def show_points(self, points: Sequence[Point], *, bars: bool) -> None:
        self._points, self._bars = points, bars
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (count := len(self._points)):
            return
        top = _round_up(max(self._least_top, *(value for _, value in self._points)))
        area = QRectF(self.rect()).adjusted(_AXIS_WIDTH, 0, 0, -LABEL_HEIGHT)
        plot = area.adjusted(0, 0.13 * area.height(), 0, -0.08 * area.height())
        places = [(index + 0.7) / (count + 0.4) for index in range(count)]
        names = [(x, _short(name)) for x, (name, _) in zip(places, self._points, strict=True)]
        dots = [
            QPointF(plot.left() + x * plot.width(), plot.bottom() - value / top * plot.height())
            for x, (_, value) in zip(places, self._points, strict=True)
        ]
        with QPainter(self) as painter:
            draw_labels(painter, plot, left=[(0, "0"), (1, f"{top:g}{self._unit}")])
            draw_labels(painter, area, below=names[:: -math.ceil(count / _MOST_LABELS)])
            painter.setPen(QColor(theme.RAISED))
            for y in (plot.top(), plot.center().y(), plot.bottom()):
                painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            if self._bars:
                self._draw_bars(painter, dots, 0.6 * plot.width() / (count + 0.4), plot.bottom())
            else:
                self._draw_line(painter, dots)

    def _draw_bars(
        self, painter: QPainter, tops: list[QPointF], width: float, bottom: float
    ) -> None:
        for top in tops:
            bar = QRectF(top.x() - width / 2, top.y(), width, bottom - top.y())
            painter.fillRect(bar, self._colour)

    def _draw_line(self, painter: QPainter, dots: list[QPointF]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(self._colour, 2))
        painter.drawPolyline(dots)
        painter.setPen(QPen(self._colour, 7, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawPoints(dots)


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(max(value, 1)))
    return float(next(s * decade for s in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if s * decade >= value))


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1].rstrip() + "…"
