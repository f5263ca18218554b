"""The window's buttons."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QPushButton

from tutor_app.ui import theme
from tutor_app.ui.widgets.labels import describe


class Button(QPushButton):
    """A button that Enter presses, because Space always plays and pauses."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setAutoDefault(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def text_button(text: str, tip: str, icon: str = "", role: str = "") -> Button:
    """Return a button that belongs to one panel, and so has no action."""
    button = Button(role)
    button.setText(f" {text}" if text and icon else text)
    if icon:
        button.setIcon(theme.icon(icon))
        button.setIconSize(QSize(18, 18))
    describe(button, text.rstrip("…"), tip)
    return button


class ActionButton(Button):
    """Follows an action's icon, tooltip and state, and its words unless `text` replaces them."""

    def __init__(
        self, action: QAction, role: str = "", *, text: str | None = None, icon_size: int = 20
    ) -> None:
        super().__init__(role)
        self._action = action
        self._text = text
        self.setIconSize(QSize(icon_size, icon_size))
        self.setCheckable(action.isCheckable())
        self._follow()
        action.changed.connect(self._follow)
        self.clicked.connect(action.trigger)

    def nextCheckState(self) -> None:
        """A click leaves the state to the action."""

    def _follow(self) -> None:
        action = self._action
        text = action.text() if self._text is None else self._text
        # Qt leaves too small a gap after an icon, and has no setting for it.
        self.setText(f" {text}" if text and not action.icon().isNull() else text)
        self.setIcon(action.icon())
        self.setAccessibleName((text or action.text()).rstrip("…"))
        self.setToolTip(action.toolTip())
        self.setEnabled(action.isEnabled())
        self.setChecked(action.isChecked())
