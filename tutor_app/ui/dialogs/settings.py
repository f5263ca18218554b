"""The settings. Each change takes effect at once."""

from PySide6.QtWidgets import QTabWidget, QWidget

from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.dialogs.base import Dialog
from tutor_app.ui.dialogs.cleaning_page import CleaningPage
from tutor_app.ui.dialogs.devices_page import DevicesPage
from tutor_app.ui.widgets.boxes import STRETCH, column, row
from tutor_app.ui.widgets.labels import describe


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Settings")
        self.setMinimumWidth(620)
        self.devices = DevicesPage(session)
        self.cleaning = CleaningPage(session)
        self.tabs = QTabWidget()
        describe(self.tabs.tabBar(), "Settings pages", "Left and Right change the page")
        for page, name in ((self.devices, "Devices"), (self.cleaning, "Cleaning")):
            page.setContentsMargins(0, 14, 0, 0)
            self.tabs.addTab(page, name)
        layout = column(self.tabs, row(STRETCH, self.done_button()))
        layout.setContentsMargins(20, 8, 20, 16)
        self.setLayout(layout)
        self.show_snapshot(session.snapshot())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.devices.show_snapshot(snapshot)
        self.cleaning.show_snapshot(snapshot)
