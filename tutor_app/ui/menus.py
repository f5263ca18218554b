"""The menu bar."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QMenuBar

from tutor_app.practice.library.views import distinct_tails
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.action_table import MENUS
from tutor_app.ui.actions import Actions
from tutor_app.ui.text import caption, tooltip


class MenuBar(QMenuBar):
    """Every action, and the recent songs."""

    song_chosen = Signal(Path)

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._open = actions["open_song"]
        self._songs: tuple[Path, ...] = ()
        self.recent = QMenu("Recent songs", self)
        self.recent.setToolTipsVisible(True)
        for title, specs in MENUS.items():
            menu = self.addMenu(title)
            menu.setToolTipsVisible(True)
            for spec in specs:
                if spec is None:
                    menu.addSeparator()
                    continue
                menu.addAction(actions[spec.name])
                if spec.name == "open_song":
                    menu.addMenu(self.recent)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        songs = snapshot.settings.recent_songs
        self.recent.menuAction().setEnabled(bool(songs) and self._open.isEnabled())
        if songs == self._songs:
            return
        self._songs = songs
        self.recent.clear()
        for path in songs:
            namesakes = [other for other in songs if other.name == path.name]
            action = self.recent.addAction(
                caption(distinct_tails(namesakes)[namesakes.index(path)])
            )
            action.setToolTip(tooltip(str(path)))
            action.triggered.connect(lambda _=False, path=path: self.song_chosen.emit(path))
