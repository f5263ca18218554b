"""What the window expects of a tab."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.widgets.boxes import Frame


class TabPage(Frame):
    """It is given snapshots only while it is showing."""

    choice_changed = Signal()
    """The user has chosen something else to be shown, so it needs `show_snapshot` again."""
    corner: QWidget | None = None
    """Controls that go beside the tabs."""

    def wanted(self) -> ViewRequest:
        """Say what the session must work out for this tab."""
        return ViewRequest()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        """Show all but the fields in `frames.MOVING`. It is called when any other has changed."""

    def show_frame(self, snapshot: Snapshot) -> bool:
        """Show what moves. Return True to keep the frames coming even though nothing plays."""
        return False
