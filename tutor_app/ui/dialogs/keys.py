"""The list of keys, in which any of them can be changed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from tutor_app.ui.action_table import MENUS
from tutor_app.ui.actions import Actions, key_name
from tutor_app.ui.dialogs.base import Dialog, push_button
from tutor_app.ui.text import caption
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import Button
from tutor_app.ui.widgets.labels import Label, describe

COLUMNS = 4
"""More would not fit a small screen."""
SHOWN_HEIGHT = 580
HOW = "To change a key, click it, then press the new key or a pedal."
Key = Qt.Key
_MODIFIERS = (Key.Key_Shift, Key.Key_Control, Key.Key_Alt, Key.Key_AltGr, Key.Key_Meta)


class KeysDialog(Dialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent, "Keys")
        self._actions = actions
        self._changing: str | None = None
        self.buttons: dict[str, Button] = {}
        self.note = Label(HOW, "muted")
        columns = row(gap=24)
        used = {QGridLayout(): 0 for _ in range(COLUMNS)}
        for grid in used:
            grid.setVerticalSpacing(1)
            columns.addLayout(column(grid, STRETCH))
        for title, entries in sorted(MENUS.items(), key=lambda menu: -len(menu[1])):
            specs = [spec for spec in entries if spec]
            grid, line = min(used.items(), key=lambda item: item[1])
            heading = Label(title.replace("&", ""), "heading")
            heading.setContentsMargins(0, 8, 0, 2)
            grid.addWidget(heading, line, 0, 1, 2)
            for place, spec in enumerate(specs, line + 1):
                button = self.buttons[spec.name] = Button("key")
                describe(button, f"Key for {spec.text}", f"{spec.tip}. Click to change the key.")
                button.clicked.connect(lambda _, name=spec.name: self._listen(name))
                grid.addWidget(Label(spec.text.rstrip("…")), place, 0)
                grid.addWidget(button, place, 1)
            used[grid] = line + 1 + len(specs)
        self.reset = push_button("Restore the usual keys", "Undo every change of a key")
        self.reset.clicked.connect(self._restore)
        self._keys, self._scrolled = Frame(columns), QScrollArea(widgetResizable=True)
        self._scrolled.setWidget(self._keys)
        self._scrolled.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = column(self._scrolled, row(self.note, STRETCH, self.reset, self.done_button()))
        layout.setContentsMargins(20, 4, 20, 12)
        self.setLayout(layout)
        self._show(HOW)

    def showEvent(self, event: QShowEvent) -> None:
        """Only now do the buttons have their styled sizes."""
        self._keys.adjustSize()
        bar = self._scrolled.verticalScrollBar().sizeHint().width()
        self._scrolled.setMinimumSize(self._keys.sizeHint().width() + bar, SHOWN_HEIGHT)
        self.adjustSize()
        super().showEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (name := self._changing):
            super().keyPressEvent(event)
        elif event.key() == Key.Key_Escape:
            self._show(HOW)
        elif event.key() not in (*_MODIFIERS, Key.Key_unknown, 0):
            modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            other = self._actions.rebind(name, QKeySequence(modifiers.value | event.key()))
            self._show(f"{other.text().rstrip('…')} is now {key_name(other)}." if other else HOW)

    def _listen(self, name: str) -> None:
        self._show("Press the new key or a pedal. Esc keeps the old one.")
        self._changing = name
        self.buttons[name].setText("Press…")
        self.setFocus()

    def _restore(self) -> None:
        self._actions.use_keys({})
        self._show(HOW)

    def _show(self, note: str) -> None:
        if self._changing:
            self.buttons[self._changing].setFocus()
        self._changing = None
        self.note.setText(note)
        for name, button in self.buttons.items():
            button.setText(caption(key_name(self._actions[name])))
