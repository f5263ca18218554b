"""The tuner's needle, with the name of the note."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent

from tutor_app.judging.results import IN_TUNE_CENTS
from tutor_app.music.note_names import Naming
from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.labels import describe

SPOT_ON_CENTS = 5
IN_TUNE = "In tune"
_CENTRE = Qt.AlignmentFlag.AlignCenter
_GLIDE = 0.5
"""The share of the way to its place that the needle moves in a frame. Less is calmer, and later."""
_SHAPE = ((-9, -26), (9, -26), (2.5, -15), (2.5, 19), (-2.5, 19), (-2.5, -15))
_POINTER = QPolygonF([QPointF(x, y) for x, y in _SHAPE])


class Needle(Canvas):
    """The name, the scale and the caption lie one above the other, and are repainted apart."""

    def __init__(self) -> None:
        super().__init__()
        self.name, self.caption = "", ""
        self.in_tune = False
        """As a take would be judged. The caption is finer, for tuning up."""
        self._cents = self._wanted_cents = 0.0
        self._scale, self._scale_y = CachedPicture(), 0
        self._name_box = self._scale_box = self._caption_box = QRect()
        self.setMinimumHeight(130)
        describe(self, "Tuner", "The note that you are playing, and how sharp or flat it is.")

    def show_pitch(self, midi: float | None, naming: Naming, idle: str) -> None:
        name, cents = ("", 0.0) if midi is None else naming.read(midi)
        size = abs(round(cents))
        out = f"{size} cents {'sharp' if cents > 0 else 'flat'}"
        caption = idle if not name else IN_TUNE if size <= SPOT_ON_CENTS else out
        self._wanted_cents = cents
        if name != self.name:
            self._cents = cents
            self.update()
        elif caption != self.caption:
            self.update(self._scale_box | self._caption_box)
        else:
            return
        self.name, self.caption, self.in_tune = name, caption, size <= IN_TUNE_CENTS
        self.setAccessibleDescription(f"{name} {caption}")

    def glide(self) -> None:
        """Move the needle one frame's way towards the pitch."""
        if abs(self._wanted_cents - self._cents) > 0.2:
            self._cents += _GLIDE * (self._wanted_cents - self._cents)
            self.update(self._scale_box)

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(theme.CLEANED if self.in_tune else theme.ACCENT)
        scale, dirty = self._scale.get(self, self._draw_scale), event.rect()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, scale)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if dirty.intersects(box := self._name_box):
                painter.setFont(theme.font(round(box.height() * 0.85), bold=True))
                painter.setPen(QColor(theme.TEXT if self.name else theme.LINE))
                painter.drawText(box, _CENTRE, self.name or "–")
            if dirty.intersects(box := self._caption_box):
                painter.setFont(theme.font(22 if self.name else 16, bold=bool(self.name)))
                painter.setPen(colour if self.name else QColor(theme.MUTED))
                painter.drawText(box, _CENTRE, self.caption)
            if self.name:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour)
                painter.translate(self._x(self._cents), self._scale_y)
                painter.drawPolygon(_POINTER)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width, spare = self.width(), self.height() - 92
        letters = min(spare, round(width * 0.42))
        self._scale_y = (spare + letters) // 2 + 28
        self._name_box = QRect(0, (spare - letters) // 2, width, letters)
        self._scale_box = QRect(0, self._scale_y - 27, width, 48)
        self._caption_box = QRect(0, self._scale_y + 24, width, 34)

    def _x(self, cents: float) -> float:
        return self.width() / 2 + (self.width() / 2 - 26) * cents / 50

    def _draw_scale(self, painter: QPainter) -> None:
        y, left, right = self._scale_y, self._x(-IN_TUNE_CENTS), self._x(IN_TUNE_CENTS)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRectF(left, y - 16, right - left, 32), QColor(theme.CLEANED_DIM))
        painter.setPen(QPen(QColor(theme.FAINT), 2))
        for cents in range(-50, 51, 10):
            x, length = self._x(cents), 16 if cents == 0 else 7
            painter.drawLine(QPointF(x, y - length), QPointF(x, y + length))
        painter.setFont(theme.font(22))
        painter.setPen(QColor(theme.MUTED))
        painter.drawText(QRectF(0, y - 16, 22, 32), _CENTRE, "♭")
        painter.drawText(QRectF(self.width() - 22, y - 16, 22, 32), _CENTRE, "♯")
