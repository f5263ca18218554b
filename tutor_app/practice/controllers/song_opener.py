"""Opening songs in the background, and finding one that has moved."""

import os
from functools import partial
from pathlib import Path

from tutor_app.jobs.runner import JobRunner
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.take_recording import TakeRecording
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.practice.songs.song import Song, demo_song, load_song, metronome_song


class SongOpener:
    """The song that was asked for last is the one that opens. It waits for a take to end."""

    def __init__(
        self,
        recording: TakeRecording,
        take_list: TakeList,
        jobs: JobRunner,
        preferences: Preferences,
        notices: Notices,
    ) -> None:
        self._recording, self._take_list, self._jobs = recording, take_list, jobs
        self._preferences, self._notices = preferences, notices
        self.asked = False
        """Whether the user has asked for a song of their own."""
        self._job_id = self._request = 0
        self._missing: Path | None = None
        self._loaded: tuple[Song, Path | None] | None = None

    def open(self, path: Path, instead_of: Path | None = None) -> None:
        path = path.absolute()
        if not os.path.exists(path):  # noqa: PTH110 (this one never raises)
            self._missing = instead_of or path
            text = f"{path} is not there: it may have been moved, or its disk unplugged."
            self._notices.show("song", Severity.ERROR, text, Remedy.LOCATE_SONG)
            return
        self.asked = True
        self.cancel()
        then = partial(self._on_loaded, self._request, instead_of)
        work = partial(load_song, path, sound_bank=self._preferences.settings.sound_bank)
        self._job_id = self._jobs.start(work, then, title=f"Opening {path.name}").id

    def relocate(self, path: Path) -> None:
        self.open(path, self._missing)

    def open_demo_tune(self) -> None:
        self.cancel()
        then = partial(self._on_loaded, self._request, None)
        self._job_id = self._jobs.start(
            lambda _: demo_song(), then, title="Opening the demo tune"
        ).id

    def open_metronome(self) -> None:
        self.asked = True
        self.cancel()
        self._recording.set_song(metronome_song())

    def cancel(self) -> None:
        self._jobs.cancel(self._job_id)
        self._request, self._loaded = self._request + 1, None

    def tick(self) -> None:
        if not self._loaded or self._recording.busy:
            return
        (song, instead_of), self._loaded = self._loaded, None
        self._recording.set_song(song)
        if song.view.path:
            self._notices.warn("song", *song.warnings)
            self._preferences.note_song(song.view.path, instead_of=instead_of)
            self._take_list.relocate(song, instead_of)

    def _on_loaded(self, request: int, instead_of: Path | None, song: Song) -> None:
        if request == self._request:
            self._loaded = song, instead_of
