"""What all of Woodshed's dialogs share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QPushButton, QWidget

from tutor_app.ui.widgets.labels import Label, describe

ROW_HEIGHT = 34


class Dialog(QDialog):
    """Shown with `open`, so that the window behind it keeps moving. It is deleted when closed."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def done_button(self, text: str = "Done", tip: str = "Close this window") -> QPushButton:
        button = push_button(text, tip)
        button.setDefault(True)
        button.clicked.connect(self.accept)
        return button


def push_button(text: str, tip: str) -> QPushButton:
    button = QPushButton(text)
    button.setAutoDefault(False)
    describe(button, text.rstrip("…"), tip)
    return button


class Form(QFormLayout):
    """Rows of a name and a control, each with its tooltip and accessible name."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setHorizontalSpacing(16)
        self.setVerticalSpacing(8)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add(self, name: str, control: QWidget, tip: str) -> None:
        describe(control, name, tip)
        control.setMinimumHeight(ROW_HEIGHT)
        label = Label(name)
        label.setBuddy(control)
        label.setMinimumHeight(ROW_HEIGHT)
        self.addRow(label, control)
