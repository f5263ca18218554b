"""Reading what a widget shows."""

import numpy as np
from PySide6.QtGui import QImage


def brightness(pixmap):
    """Return (rows, columns) from 0 to 255."""
    image = pixmap.toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].mean(axis=2)
