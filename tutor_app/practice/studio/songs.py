"""Opening songs in the background, and finding one that has moved."""

import os
from functools import partial
from pathlib import Path

from tutor_app.practice.playback.song import Song, demo_song, load_song, metronome_song
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.practice.studio.deck import Deck
from tutor_app.practice.studio.jobs import Jobs
from tutor_app.practice.studio.notices import Notices
from tutor_app.practice.studio.preferences import Preferences
from tutor_app.practice.studio.shelf import Shelf


class Songs:
    """The song that was asked for last is the one that opens. It waits for a take to end."""

    def __init__(
        self, deck: Deck, shelf: Shelf, jobs: Jobs, preferences: Preferences, notices: Notices
    ) -> None:
        self._deck, self._shelf, self._jobs = deck, shelf, jobs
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
        then = partial(self._arrived, self._request, instead_of)
        self._job_id = self._jobs.start(f"Opening {path.name}", partial(load_song, path), then)

    def relocate(self, path: Path) -> None:
        self.open(path, self._missing)

    def open_demo_tune(self) -> None:
        self.cancel()
        then = partial(self._arrived, self._request, None)
        self._job_id = self._jobs.start("Opening the demo tune", lambda _: demo_song(), then)

    def open_metronome(self) -> None:
        self.asked = True
        self.cancel()
        self._deck.set_song(metronome_song())

    def cancel(self) -> None:
        self._jobs.cancel(self._job_id)
        self._request, self._loaded = self._request + 1, None

    def tick(self) -> None:
        if not self._loaded or self._deck.busy:
            return
        (song, instead_of), self._loaded = self._loaded, None
        self._deck.set_song(song)
        if song.view.path:
            self._notices.warn("song", *song.warnings)
            self._preferences.note_song(song.view.path, instead_of=instead_of)
            self._shelf.relocate(song, instead_of)

    def _arrived(self, request: int, instead_of: Path | None, song: Song) -> None:
        if request == self._request:
            self._loaded = song, instead_of
