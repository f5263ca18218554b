"""A half dial that points to where the player is."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from tutor_app.ui import theme
from tutor_app.ui.widgets.labels import describe

CAPTION_HEIGHT = 38


class Dial(QWidget):
    """Straight ahead is up. Positive angles lean to mic 1, which then hears the solo first."""

    def __init__(self) -> None:
        super().__init__()
        self.angle_deg: int | None = None
        self.caption = ""
        self.setMinimumHeight(CAPTION_HEIGHT + 30)
        describe(self, "Your direction", "Where your sound comes from, as a pair of mics hears it.")

    def show_angle(self, angle_deg: float) -> None:
        angle = round(angle_deg)
        side = "mic 1" if angle > 0 else "mic 2"
        self._show(angle, f"{abs(angle)}° towards {side}" if angle else "Straight ahead")

    def show_no_angle(self, reason: str) -> None:
        self._show(None, reason)

    def _show(self, angle_deg: int | None, caption: str) -> None:
        if (angle_deg, caption) != (self.angle_deg, self.caption):
            self.angle_deg, self.caption = angle_deg, caption
            self.setAccessibleDescription(caption)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        known = self.angle_deg is not None
        radius = min(self.width() / 2 - 20, self.height() - CAPTION_HEIGHT - 6)
        hub = QPointF(self.width() / 2, (self.height() - CAPTION_HEIGHT + radius) / 2)

        def point(angle_deg: float, share: float) -> QPointF:
            angle = math.radians(angle_deg)
            return hub - QPointF(math.sin(angle), math.cos(angle)) * radius * share

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(_pen(theme.FAINT if known else theme.LINE, 2))
            for tick in range(-90, 91, 10):
                painter.drawLine(point(tick, 0.82 if tick % 30 == 0 else 0.92), point(tick, 1))
            if self.angle_deg is not None:
                painter.setPen(_pen(theme.CLEANED, 4))
                painter.drawLine(hub, point(self.angle_deg, 0.88))
            painter.setPen(_pen(theme.CLEANED if known else theme.LINE, 10))
            painter.drawPoint(hub)

            painter.setFont(theme.font(13))
            painter.setPen(QColor(theme.MUTED))
            if known:
                for name, side in (("1", 90), ("2", -90)):
                    centre = point(side, 1 + 11 / radius)
                    box = QRectF(centre.x() - 8, centre.y() - 10, 16, 20)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
                painter.setFont(theme.font(15))
                painter.setPen(QColor(theme.TEXT))
            box = QRectF(0, hub.y() + 6, self.width(), CAPTION_HEIGHT - 4)
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(box, flags, self.caption)


def _pen(colour: str, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
