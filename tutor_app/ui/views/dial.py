"""A half dial that points to where the player is."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

CAPTION_HEIGHT = 38


class Dial(Canvas):
    """Straight ahead is up. Positive angles lean to mic 1, which then hears the solo first."""

    def __init__(self) -> None:
        super().__init__()
        self.angle_deg: int | None = None
        self.caption = ""
        self._face = CachedPicture()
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
        known, hub = self.angle_deg is not None, self._point(0, 0)
        face = self._face.get(self, self._draw_face, known)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, face)
            if self.angle_deg is not None:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(_pen(theme.CLEANED, 4))
                painter.drawLine(hub, self._point(self.angle_deg, 0.88))
            painter.setFont(theme.font(15 if known else 13))
            painter.setPen(QColor(theme.TEXT if known else theme.MUTED))
            box = QRectF(0, hub.y() + 6, self.width(), CAPTION_HEIGHT - 4)
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(box, flags, self.caption)

    def _radius(self) -> float:
        return min(self.width() / 2 - 20, self.height() - CAPTION_HEIGHT - 6)

    def _point(self, angle_deg: float, share_of_radius: float) -> QPointF:
        angle, radius = math.radians(angle_deg), self._radius()
        hub = QPointF(self.width() / 2, (self.height() - CAPTION_HEIGHT + radius) / 2)
        return hub - QPointF(math.sin(angle), math.cos(angle)) * radius * share_of_radius

    def _draw_face(self, painter: QPainter) -> None:
        known, point = self.angle_deg is not None, self._point
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(_pen(theme.FAINT if known else theme.LINE, 2))
        for tick in range(-90, 91, 10):
            painter.drawLine(point(tick, 0.82 if tick % 30 == 0 else 0.92), point(tick, 1))
        painter.setPen(_pen(theme.CLEANED if known else theme.LINE, 10))
        painter.drawPoint(point(0, 0))
        if known:
            painter.setFont(theme.font(13))
            painter.setPen(QColor(theme.MUTED))
            for name, side in (("1", 90), ("2", -90)):
                centre = point(side, 1 + 11 / self._radius())
                box = QRectF(centre.x() - 8, centre.y() - 10, 16, 20)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)


def _pen(colour: str, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
