"""What the library's actions do, and the first start's."""

from pathlib import Path

from tutor_app.errors import WoodshedError
from tutor_app.practice.library.views import LibrarySong
from tutor_app.practice.session import Session
from tutor_app.practice.songs.song import METRONOME_ID, WARM_UP_ID
from tutor_app.scores.reading import SCORE_SUFFIXES
from tutor_app.ui.actions import key_name
from tutor_app.ui.dialogs.disk_space import DiskSpaceDialog
from tutor_app.ui.dialogs.files import ask_for_folder, ask_for_songs
from tutor_app.ui.dialogs.first_start import FirstStartDialog
from tutor_app.ui.memory import Memory
from tutor_app.ui.workspace import Workspace


class LibraryCommands:
    _window: Workspace
    _session: Session
    _memory: Memory

    def begin_in_library(self) -> None:
        """Start with no song given: with the last one behind the library, or as a newcomer."""
        settings = self._session.snapshot().settings
        if settings.recent_songs:
            self._window.browse(while_opening=settings.recent_songs[0])
            self._session.reopen_last_song()
        elif not settings.window:  # which every earlier start has left something in
            self.first_start()

    def choose_song(self, song: LibrarySong) -> None:
        now = self._session.snapshot()
        if song.path and now.song and now.song.path == song.path:
            self._window.leave_library()
        elif song.kind == "folder":
            self._session.report(WoodshedError(song.problem))
        elif song.path:
            self._window.browse()
            self._session.open_song(song.path)
        elif song.song_id == METRONOME_ID:
            self._window.action["metronome"].trigger()
        elif song.song_id == WARM_UP_ID:
            self._session.open_warm_up()
        elif song.song_id:
            self._session.open_takes(song.song_id)

    def add_files(self) -> None:
        ask_for_songs(
            self._window, self._memory.get("song_folder"), self.add_to_library, SCORE_SUFFIXES
        )

    def show_library(self) -> None:
        if self._window.library.isVisible():
            self._window.leave_library()
        else:
            self._window.browse()

    def find_song(self) -> None:
        self._window.browse()
        self._window.library.search.setFocus()
        self._window.library.search.selectAll()

    def add_folder(self) -> None:
        title, folder = "Add a folder of songs", self._memory.get("song_folder")
        ask_for_folder(self._window, title, folder, lambda chosen: self.add_to_library([chosen]))

    def next_song(self) -> None:
        if song := self._window.library.song_after(self._session.snapshot()):
            if song.path:
                self._session.open_song(song.path)
            else:
                self.choose_song(song)
        else:
            self._window.browse()

    def star_take(self) -> None:
        if take := self._window.takes.selected:
            self._session.star_take(take, not take.starred)

    def disk_space(self) -> None:
        dialog = DiskSpaceDialog(self._window, self._session)
        self._window.refreshed.connect(dialog.show_snapshot)
        dialog.open()

    def first_start(self) -> None:
        names = "record", "replay", "switch_hear"
        keys = {name: key_name(self._window.action[name]) for name in names}
        dialog = FirstStartDialog(self._window, self._session, keys)
        self._window.refreshed.connect(dialog.show_snapshot)
        dialog.accepted.connect(self._session.record)
        dialog.open()

    def add_to_library(self, paths: list[Path]) -> None:
        self._memory.put(song_folder=str(paths[0].parent))
        self._session.add_songs(paths)
        self._window.browse()
