"""Colours, icons and the style sheet."""

from functools import cache
from string import Template

import qtawesome
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from tutor_app.resource_files import resource_path

BACKGROUND = "#14161a"
SURFACE = "#1d2026"
DORMANT = "#23262d"
RAISED = "#2c3039"
LINE = "#3d434f"
FAINT = "#757d8b"
MUTED = "#aab1bd"
TEXT = "#eef0f4"
ACCENT = "#f5b04c"
"""Also the colour of everything raw."""
ACCENT_BRIGHT = "#ffc873"
CLEANED = "#56d9b1"
CLEANED_DIM = "#24473f"
RECORD = "#d6303b"
"""A fill behind white text. Red text and marks on the dark ground use `ALARM`."""
ALARM = "#ff7078"
INFO = "#7db4f5"


def apply(app: QApplication) -> None:
    """Give the whole application its dark look."""
    app.setStyle("Fusion")
    palette = QPalette(QColor(RAISED), QColor(BACKGROUND))
    for role, colour in {
        QPalette.ColorRole.Base: SURFACE,
        QPalette.ColorRole.Highlight: ACCENT,
        QPalette.ColorRole.HighlightedText: BACKGROUND,
        QPalette.ColorRole.PlaceholderText: FAINT,
    }.items():
        palette.setColor(role, QColor(colour))
    app.setPalette(palette)
    colours = {name.lower(): value for name, value in globals().items() if name.isupper()}
    sheet_path = resource_path("style.qss")
    sheet = Template(sheet_path.read_text(encoding="utf-8"))
    app.setStyleSheet(sheet.substitute(colours, resources=sheet_path.parent.as_posix()))
    app.setWindowIcon(app_icon())


def app_icon() -> QIcon:
    return QIcon(str(resource_path("icon.svg")))


@cache
def icon(name: str, colour: str = TEXT) -> QIcon:
    """Return a Material Design icon by its name."""
    return qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled=FAINT)


def font(pixels: int, *, bold: bool = False) -> QFont:
    """Return the application's font, for text that is painted and so escapes the style sheet."""
    result = QApplication.font()
    result.setPixelSize(pixels)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return result


def set_tone(widget: QWidget, tone: str) -> None:
    """Switch a widget to one of the style sheet's tones. Restyling is slow, so only on a change."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()
