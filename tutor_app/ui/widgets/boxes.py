"""Short ways to lay widgets out."""

from typing import TypeVar

from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QLayout, QVBoxLayout, QWidget

Box = TypeVar("Box", bound=QBoxLayout)

STRETCH = None
"""An item that takes up the spare room."""

Item = QWidget | QLayout | int | None
"""A widget, a layout, a gap in pixels, or `STRETCH`."""


def row(*items: Item, gap: int = 8, margin: int = 0, grow: Item = None) -> QHBoxLayout:
    """Put items side by side. The item `grow` gets the spare room."""
    return _fill(QHBoxLayout(), items, gap, margin, grow)


def column(*items: Item, gap: int = 8, margin: int = 0, grow: Item = None) -> QVBoxLayout:
    """Stack items. The item `grow` gets the spare room."""
    return _fill(QVBoxLayout(), items, gap, margin, grow)


class Frame(QFrame):
    """A plain container, or with the role "card" or "bar" a raised one."""

    def __init__(self, layout: QLayout | None = None, role: str = "") -> None:
        super().__init__()
        self.setProperty("role", role)
        if layout is not None:
            self.setLayout(layout)


def _fill(box: Box, items: tuple[Item, ...], gap: int, margin: int, grow: Item) -> Box:
    box.setSpacing(gap)
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QLayout):
            box.addLayout(item, int(item is grow))
        else:
            box.addWidget(item, int(item is grow))
    return box
