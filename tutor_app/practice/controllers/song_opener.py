"""Opening songs in the background, and finding one that has moved."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.resume_point import ResumePoint
from tutor_app.practice.controllers.song_library import SongLibrary
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.take_recording import TakeRecording
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.practice.songs.song import Song, demo_song, load_song, metronome_song, warm_up_song


class SongOpener:
    """The song that was asked for last is the one that opens. It waits for a take to end."""

    def __init__(
        self,
        recording: TakeRecording,
        take_list: TakeList,
        library: SongLibrary,
        resume_point: ResumePoint,
        jobs: JobRunner,
        preferences: Preferences,
        notices: Notices,
    ) -> None:
        self._recording, self._take_list, self._jobs = recording, take_list, jobs
        self._preferences, self._notices = preferences, notices
        self._library, self._resume_point = library, resume_point
        self.asked = False
        """Whether the user has asked for a song of their own."""
        self._job: Job[Song] | None = None
        self._request = 0
        self._resuming = False
        self._missing: Path | None = None
        self._loaded: tuple[Song, Path | None] | None = None

    @property
    def opening(self) -> bool:
        return bool(self._loaded) or (self._job is not None and self._jobs.is_pending(self._job))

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
        sound_bank = self._preferences.settings.sound_bank

        def work(progress: Progress) -> Song:
            song = load_song(path, progress, sound_bank=sound_bank)
            return self._library.recognise(song, instead_of)

        self._job = self._jobs.start(work, then, title=f"Opening {path.name}")

    def reopen_last(self) -> None:
        """Open the last song where it was left. If it has gone, the library says so."""
        for path in self._preferences.settings.recent_songs[:1]:
            if os.path.exists(path):  # noqa: PTH110
                self.open(path)
                self._resuming = True

    def open_takes(self, song_id: str) -> None:
        """List a song's takes without the song, whose file may be lost."""
        self.cancel()
        self._recording.set_song(None)
        self._take_list.show_takes_of(song_id)

    def relocate(self, path: Path) -> None:
        self.open(path, self._missing)

    def open_demo_tune(self) -> None:
        self._open_built_in(demo_song, "the demo tune")

    def open_warm_up(self) -> None:
        self.asked = True
        self._open_built_in(warm_up_song, "the warm-up")

    def open_metronome(self) -> None:
        self.asked = True
        self.cancel()
        self._recording.set_song(metronome_song())

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._request, self._loaded, self._resuming = self._request + 1, None, False

    def tick(self) -> None:
        if not self._loaded or self._recording.busy:
            return
        (song, instead_of), self._loaded = self._loaded, None
        self._recording.set_song(song)
        if self._resuming:
            self._resume_point.go_back()
        if song.view.path:
            self._notices.warn("song", *song.warnings)
            self._preferences.note_song(song.view.path, instead_of=instead_of)
            self._take_list.relocate(song, instead_of)

    def _open_built_in(self, make: Callable[[], Song], name: str) -> None:
        self.cancel()
        then = partial(self._on_loaded, self._request, None)
        self._job = self._jobs.start(lambda _: make(), then, title=f"Opening {name}")

    def _on_loaded(self, request: int, instead_of: Path | None, song: Song) -> None:
        if request == self._request:
            self._loaded = song, instead_of
