"""Background work, with its progress and a way to cancel it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar

from tutor_app.jobs.runner import JobView
from tutor_app.ui import theme
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import Button
from tutor_app.ui.widgets.labels import ElidedLabel, describe


class JobBar(Frame):
    """Shows the newest job under way, which the user is waiting for, and counts the rest."""

    cancelled = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._job_id = 0
        self.title = ElidedLabel()
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Progress")
        self.cancel = Button("small")
        self.cancel.setIcon(theme.icon("close"))
        describe(self.cancel, "Cancel", "Cancel this work. No take is harmed.")
        self.cancel.clicked.connect(lambda: self.cancelled.emit(self._job_id))
        texts = column(self.title, self.progress, gap=5)
        self.setLayout(row(texts, self.cancel, margin=4, grow=texts))

    def show_jobs(self, jobs: tuple[JobView, ...]) -> None:
        self.setVisible(bool(jobs))
        if jobs:
            job = max(jobs, key=lambda job: (job.progress > 0, job.id))
            self._job_id = job.id
            self.title.setText(job.title + (f" (+{len(jobs) - 1})" if len(jobs) > 1 else ""))
            self.progress.setValue(round(100 * job.progress))
