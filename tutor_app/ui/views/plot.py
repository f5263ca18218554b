"""A pyqtgraph plot with fixed axes."""

import pyqtgraph as pg
from PySide6.QtCore import Qt

from tutor_app.ui import theme


class Plot(pg.GraphicsView):
    """A view and two axes. `PlotWidget` would add hidden menus that slow the window's opening."""

    def __init__(self, *, left_width: int) -> None:
        super().__init__(background=theme.SURFACE)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # a song dropped here is for the window
        self.view = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.left = self._make_axis("left")
        self.left.setWidth(left_width)
        self.bottom = self._make_axis("bottom")
        self.bottom.setHeight(20)
        grid = pg.GraphicsLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.addItem(self.left, 0, 0)
        grid.addItem(self.view, 0, 1)
        grid.addItem(self.bottom, 1, 1)
        self.setCentralItem(grid)

    def _make_axis(self, side: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, pen=pg.mkPen(None), textPen=theme.MUTED, linkView=self.view)
        axis.setStyle(tickFont=theme.font(12), tickLength=0, hideOverlappingLabels=False)
        axis.setTickPen(pg.mkPen(theme.SURFACE))
        axis.setTicks([[]])
        return axis
