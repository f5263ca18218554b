"""The mic's level, with a clipping light."""

from functools import partial

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

FLOOR_DB = -60.0
HOT_DB = -9.0
"""Above this a louder note is likely to clip."""
SEGMENTS = 24
LIGHT_WIDTH = 42


class LevelMeter(Canvas):
    """Rises at once and falls a segment a frame, so that short notes can be seen."""

    def __init__(self, ground: str = theme.SURFACE) -> None:
        super().__init__()
        self.lit = 0
        self.clipping = False
        self._dark, self._bright = CachedPicture(ground), CachedPicture(ground)
        self.setMinimumWidth(SEGMENTS * 6 + LIGHT_WIDTH + 4)
        self.setFixedHeight(16)
        describe(
            self,
            "Mic level",
            "How loud the mic is. If CLIP lights up, turn the mic's gain down or move it back.",
        )

    def show_level(self, peak_db: float, clipping: bool) -> bool:
        """Return whether it needs every frame, which the flicker of a room's noise does not."""
        wanted = _segments(peak_db)
        moving, lit = abs(wanted - self.lit) > 1, max(wanted, self.lit - 1)
        if (lit, clipping) != (self.lit, self.clipping):
            self.lit, self.clipping = lit, clipping
            self.update()
        return moving

    def paintEvent(self, event: QPaintEvent) -> None:
        dark = self._dark.get(self, partial(self._draw, lit=False), self.clipping)
        bright = self._bright.get(self, partial(self._draw, lit=True))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, dark)
            painter.setClipRect(0, 0, self.lit * self._segment_width(), self.height())
            painter.drawPixmap(0, 0, bright)

    def _segment_width(self) -> int:
        return (self.width() - LIGHT_WIDTH - 4) // SEGMENTS

    def _draw(self, painter: QPainter, *, lit: bool) -> None:
        step, hot = self._segment_width(), _segments(HOT_DB)
        for index in range(SEGMENTS):
            colour = theme.LINE if not lit else theme.ACCENT if index >= hot else theme.CLEANED
            painter.fillRect(index * step, 0, step - 2, self.height(), QColor(colour))
        light = QRect(step * SEGMENTS + 4, 0, LIGHT_WIDTH, self.height())
        painter.fillRect(light, QColor(theme.RECORD if self.clipping else theme.RAISED))
        painter.setPen(QColor("white" if self.clipping else theme.FAINT))
        painter.setFont(theme.font(11, bold=True))
        painter.drawText(light, Qt.AlignmentFlag.AlignCenter, "CLIP")


def _segments(level_db: float) -> int:
    return round(SEGMENTS * (1 - min(max(level_db, FLOOR_DB), 0) / FLOOR_DB))
