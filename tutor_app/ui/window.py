"""The main window: it connects the actions and the panels to the session's commands."""

import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QDragEnterEvent, QDropEvent

from tutor_app.practice.session import Session
from tutor_app.scores.reading import is_score
from tutor_app.ui.action_table import SPECS
from tutor_app.ui.commands.general import Commands
from tutor_app.ui.workspace import Workspace

CATCH_UP_S = 0.25
"""The longest that the window stands still for the last key to take effect before the next."""
ON_THE_SONG = {"show_tuner"} | {
    spec.name
    for spec in SPECS
    if not {"song", "loaded", "practising", "steerable", "judged"}.isdisjoint(spec.needs.split())
}
"""Actions whose effect cannot be seen from the library."""


class MainWindow(Workspace):
    """Whoever made the session closes it, after this window."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.commands = Commands(self)
        self.setAcceptDrops(True)
        self._connect()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_files(event.mimeData()) and self.action["open_song"].isEnabled():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Several files, or a folder that is dropped on the library, are added to it."""
        if not (paths := _dropped_files(event.mimeData())):
            return
        path, song, browsing = paths[0], self.session.snapshot().song, self.library.isVisible()
        if len(paths) > 1 or (browsing and os.path.isdir(path)):  # noqa: PTH112 (it never raises)
            self.commands.add_to_library(paths)
        elif song and not (browsing or song.is_score) and is_score(path):
            self.session.open_target(path)
        else:
            self.session.open_song(path)
        event.acceptProposedAction()

    def _connect(self) -> None:
        session = self.session
        for name, action in self.action.items():
            action.triggered.connect(self._catch_up)
            if name in ON_THE_SONG:
                action.triggered.connect(self.leave_library)
            action.triggered.connect(getattr(self.commands, name))
            action.triggered.connect(self.refresh_soon)
        self.menus.song_chosen.connect(session.open_song)
        self.library.song_chosen.connect(self.commands.choose_song)
        self.library.continued.connect(self.leave_library)
        self.library.files_wanted.connect(self.commands.add_files)
        self.takes.starred.connect(session.star_take)
        self.banners.dismissed.connect(lambda banner: session.dismiss(banner.key))
        self.banners.remedy_chosen.connect(self.commands.apply_remedy)
        self.timeline.waveform.seek_requested.connect(session.seek)
        self.timeline.waveform.loop_requested.connect(
            lambda start_s, stop_s, snap: session.set_loop(start_s, stop_s, snap=snap)
        )
        self.timeline.waveform.marker_opened.connect(self.commands.edit_marker)
        self.timeline.lane.seek_requested.connect(session.seek)
        self.timeline.lane.chord_opened.connect(self.commands.edit_chord)
        passes = self.takes.passes
        passes.activated.connect(lambda: self.commands.choose_pass(passes.chosen))
        self.takes.model.renamed.connect(session.rename_take)
        self.takes.jobs.cancelled.connect(session.cancel_job)
        self.transport.volume_changed.connect(lambda level: session.configure(volume_db=level))

    def _catch_up(self) -> None:
        """Steps and switches start from the snapshot, so quick presses would count as one."""
        with suppress(TimeoutError):
            self.session.wait_until(bool, CATCH_UP_S)


def _dropped_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
