"""A small plot of one figure, as bars or as a line."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from tutor_app.ui import theme
from tutor_app.ui.views.plot import Plot
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

_MOST_LABELS, _LONGEST_LABEL = 5, 11

Point = tuple[str, float]


class Chart(Frame):
    def __init__(self, title: str, about: str, unit: str, colour: str) -> None:
        super().__init__(role="card")
        self.points: Sequence[Point] = ()
        self._unit = unit
        self.headline = ElidedLabel(role="muted")
        self.empty = Label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._plot = plot = Plot(left_width=52)
        self._bars = pg.BarGraphItem(x=[], height=[], width=0.6, brush=colour, pen=pg.mkPen(None))
        self._line = pg.PlotDataItem(
            pen=pg.mkPen(colour, width=2), symbol="o", symbolSize=7, symbolBrush=colour,
            symbolPen=None, antialias=True,
        )  # fmt: skip
        self._rules = [pg.InfiniteLine(angle=0, pen=theme.RAISED) for _ in range(3)]
        for item in (*self._rules, self._bars, self._line):
            plot.view.addItem(item)
        describe(self, title, about)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(plot)
        self._pages.setMinimumHeight(50)
        heading = row(Label(title, "heading"), STRETCH, self.headline)
        layout = column(heading, self._pages, gap=0, grow=self._pages)
        layout.setContentsMargins(12, 6, 12, 2)
        self.setLayout(layout)

    def show_points(
        self, points: Sequence[Point], headline: str, empty: str, *, bars: bool = False
    ) -> None:
        self.points, values = points, np.array([value for _, value in points], float)
        self.headline.setText(headline if values.size else "")
        self.empty.setText(empty)
        self._pages.setCurrentIndex(int(bool(values.size)))
        if not values.size:
            return
        x = np.arange(values.size)
        self._bars.setOpts(x=x, height=values)
        self._bars.setVisible(bars)
        self._line.setData(x, values)
        self._line.setVisible(not bars)
        top = _round_up(values.max())
        self._plot.view.setRange(xRange=(-0.7, values.size - 0.3), yRange=(-0.1 * top, 1.16 * top))
        for rule, share in zip(self._rules, (0, 0.5, 1), strict=True):
            rule.setValue(share * top)
        self._plot.left.setTicks([[(0, "0"), (top, f"{top:g}{self._unit}")]])
        every = -(-values.size // _MOST_LABELS)
        labels = [
            (i, _short(points[i][0])) for i in range((values.size - 1) % every, len(x), every)
        ]
        self._plot.bottom.setTicks([labels])


def _round_up(value: float) -> float:
    decade = 10.0 ** np.floor(np.log10(max(value, 1)))
    return float(next(s * decade for s in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if s * decade >= value))


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1].rstrip() + "…"
