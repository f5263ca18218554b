"""The session's commands for the library and for disk space."""

from collections.abc import Sequence
from pathlib import Path

from tutor_app.practice.controllers.control_thread import ControlThread
from tutor_app.practice.controllers.wiring import Controllers


class LibraryCommands:
    """Songs are named by `LibrarySong.id`, and set lists by `SetList.id`."""

    _control: ControlThread
    _controllers: Controllers

    def show_library(self, shown: bool) -> None:
        """Say whether the library is in view. Only then is it kept up to date with the disk."""
        self._control.post(self._controllers.library.show, shown)

    def show_songs(self, paths: Sequence[Path]) -> None:
        """Name the songs that are in view, whose covers, keys and tempos are then found."""
        self._control.post(self._controllers.library.in_view.show, paths)

    def reopen_last_song(self) -> None:
        """Open the song that was open last, at the place where it was left."""
        self._control.post(self._controllers.songs.reopen_last)

    def open_warm_up(self) -> None:
        """Open the tune that is built in, on the user's own devices."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.songs.open_warm_up
        )

    def open_takes(self, song_id: str) -> None:
        """Close the song, and list the takes of one that need not be there."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.songs.open_takes, song_id
        )

    def add_songs(self, paths: Sequence[Path]) -> None:
        """Add files and folders. A folder is searched again whenever the library is shown."""
        self._control.post(self._controllers.library.add, paths)

    def stop_watching(self, folder: Path) -> None:
        """Take a folder out of the library, but for its songs that are in use."""
        self._control.post(self._controllers.library.stop_watching, folder)

    def remove_songs(self, songs: Sequence[int]) -> None:
        """Hide songs until they are added or opened again. No file is touched."""
        self._control.post(self._controllers.library.remove, songs)

    def new_set_list(self, name: str, songs: Sequence[int]) -> None:
        self._control.post(self._controllers.library.new_set_list, name, songs)

    def rename_set_list(self, set_list: int, name: str) -> None:
        self._control.post(self._controllers.library.rename_set_list, set_list, name)

    def fill_set_list(self, set_list: int, songs: Sequence[int]) -> None:
        """Give a set list these songs, in this order."""
        self._control.post(self._controllers.library.fill_set_list, set_list, songs)

    def delete_set_list(self, set_list: int) -> None:
        self._control.post(self._controllers.library.delete_set_list, set_list)

    def measure_space(self) -> None:
        """Fill in `Snapshot.space`."""
        self._control.post(self._controllers.disk_space.measure)

    def shrink_takes(self, folders: Sequence[Path]) -> None:
        """Remove what can be made again from these takes' recordings, as a job."""
        self._control.post(self._controllers.disk_space.shrink, folders)

    def clear_away_takes(self, folders: Sequence[Path]) -> None:
        """Move takes to the bin, as a job. Their progress is kept."""
        self._control.post(self._controllers.disk_space.clear_away, folders)

    def empty_bin(self, folders: Sequence[Path]) -> None:
        """Erase these takes of the bin for good, as a job."""
        self._control.post(self._controllers.disk_space.empty_bin, folders)
