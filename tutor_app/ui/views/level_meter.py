"""The mic's level, with a clipping light."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from tutor_app.ui import theme
from tutor_app.ui.widgets.labels import describe

FLOOR_DB = -60.0
HOT_DB = -9.0
"""Above this a louder note is likely to clip."""
SEGMENTS = 24
LIGHT_WIDTH = 42


class LevelMeter(QWidget):
    """Rises at once and falls a segment a frame, so that short notes can be seen."""

    def __init__(self) -> None:
        super().__init__()
        self.lit = 0
        self.clipping = False
        self.setMinimumWidth(SEGMENTS * 6 + LIGHT_WIDTH + 4)
        self.setFixedHeight(16)
        describe(
            self,
            "Mic level",
            "How loud the mic is. If CLIP lights up, turn the mic's gain down or move it back.",
        )

    def show_level(self, peak_db: float, clipping: bool) -> None:
        lit = max(_segments(peak_db), self.lit - 1)
        if (lit, clipping) != (self.lit, self.clipping):
            self.lit, self.clipping = lit, clipping
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        pitch = (self.width() - LIGHT_WIDTH - 4) // SEGMENTS
        light = QRect(pitch * SEGMENTS + 4, 0, LIGHT_WIDTH, self.height())
        hot = _segments(HOT_DB)
        with QPainter(self) as painter:
            for index in range(SEGMENTS):
                colour = theme.ACCENT if index >= hot else theme.CLEANED
                shown = QColor(colour if index < self.lit else theme.LINE)
                painter.fillRect(index * pitch, 0, pitch - 2, self.height(), shown)
            painter.fillRect(light, QColor(theme.RECORD if self.clipping else theme.RAISED))
            painter.setPen(QColor("white" if self.clipping else theme.FAINT))
            painter.setFont(theme.font(11, bold=True))
            painter.drawText(light, Qt.AlignmentFlag.AlignCenter, "CLIP")


def _segments(level_db: float) -> int:
    return round(SEGMENTS * (1 - min(max(level_db, FLOOR_DB), 0) / FLOOR_DB))
