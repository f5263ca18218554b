"""What makes a moving view cheap to paint.

PySide gives up the interpreter's lock whenever it frees a Qt value, such as a QRect, and on a busy
computer it is slow to come back. So code that runs for every frame passes plain numbers if it can.
"""

import math
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from tutor_app.ui import theme


class Canvas(QWidget):
    """A widget that paints every one of its pixels, so that Qt repaints nothing behind it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)


class CachedPicture:
    """A picture as large as a widget, drawn again only when its size or its key changes."""

    def __init__(self, ground: str = theme.SURFACE) -> None:
        self._ground = QColor(ground)
        self._key: object = None
        self._pixmap = QPixmap()

    def get(self, widget: QWidget, draw: Callable[[QPainter], None], *key: object) -> QPixmap:
        """`key` is everything else that the drawing depends on."""
        width, height, ratio = widget.width(), widget.height(), widget.devicePixelRatioF()
        if (wanted := (width, height, ratio, key)) != self._key:
            pixels = QSize(math.ceil(width * ratio), math.ceil(height * ratio))
            if self._pixmap.size() != pixels:
                self._pixmap = QPixmap(pixels)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(self._ground)
            with QPainter(self._pixmap) as painter:
                draw(painter)
            self._key = wanted
        return self._pixmap
