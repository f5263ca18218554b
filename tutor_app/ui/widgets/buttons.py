"""Buttons that stand for actions."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QToolButton


class Button(QToolButton):
    """A button that Enter presses, because Space always plays and pauses."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class ActionButton(Button):
    """Takes its words, icon, tooltip and state from an action."""

    def __init__(
        self, action: QAction, role: str = "", *, words: bool = True, icon_size: int = 20
    ) -> None:
        super().__init__(role)
        self.setDefaultAction(action)
        self.setIconSize(QSize(icon_size, icon_size))
        if action.icon().isNull():
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        elif words:
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._take_name()
        action.changed.connect(self._take_name)

    def _take_name(self) -> None:
        self.setAccessibleName(self.defaultAction().text().replace("&", "").rstrip("…"))
