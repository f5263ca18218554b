"""Reading what a widget shows."""

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication


def brightness(pixmap):
    """Return (rows, columns) from 0 to 255."""
    image = pixmap.toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].mean(axis=2)


def stale_pixels(window):
    """Count the pixels on the screen that change when the whole window is painted again."""
    QApplication.processEvents()
    before = brightness(window.screen().grabWindow(window.winId()))
    window.repaint()
    return np.count_nonzero(before != brightness(window.screen().grabWindow(window.winId())))
