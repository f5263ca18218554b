"""Numbers and switches that follow the session, and take effect as soon as they are changed."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox

from tutor_app.errors import WoodshedError
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.dialogs.base import Form
from tutor_app.ui.widgets.labels import Label, describe

Control = QDoubleSpinBox | QCheckBox


class Fields:
    """Each field has a `read` from a snapshot and a `write`. `problem` says why a write failed."""

    def __init__(self) -> None:
        self.numbers: dict[str, QDoubleSpinBox] = {}
        self.problem = Label(wrap=True)
        self.problem.setProperty("tone", "error")
        self._readers: dict[Control, Callable[[Snapshot], Any]] = {}
        self._shown: dict[Control, Any] = {}

    def show_snapshot(self, snapshot: Snapshot) -> None:
        """Only what has changed is shown anew, so that typing is not disturbed."""
        for control, read in self._readers.items():
            if (value := read(snapshot)) != self._shown.get(control):
                self._shown[control] = value
                with QSignalBlocker(control):
                    if isinstance(control, QCheckBox):
                        control.setChecked(value)
                    else:
                        control.setValue(value)

    def switch(
        self, name: str, tip: str, read: Callable[[Snapshot], bool], write: Callable[[bool], None]
    ) -> QCheckBox:
        box = QCheckBox(name)
        describe(box, name, tip)
        box.toggled.connect(write)
        self._readers[box] = read
        return box

    def number(
        self,
        form: Form,
        name: str,
        tip: str,
        limits: tuple[float, float],
        unit: str,
        read: Callable[[Snapshot], float],
        write: Callable[[float], None],
        *,
        decimals: int = 0,
        step: float = 1,
    ) -> QDoubleSpinBox:
        def changed(value: float) -> None:
            try:
                write(value)
                self.problem.clear()
            except WoodshedError as error:
                self.problem.setText(str(error))

        box = QDoubleSpinBox(decimals=decimals, singleStep=step, suffix=unit)
        box.setKeyboardTracking(False)
        box.setRange(*limits)
        box.valueChanged.connect(changed)
        form.add(name, box, tip)
        self.numbers[name], self._readers[box] = box, read
        return box
