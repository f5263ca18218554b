"""Choosing or fetching the sound bank that scores are played from."""

from collections.abc import Callable
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.jobs.runner import JobRunner
from tutor_app.models.sound_banks import fetch_bank
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.song_opener import SongOpener

FETCHING = "Fetching the sound bank"


class SoundBankChoice:
    def __init__(
        self,
        songs: SongOpener,
        playback: PlaybackControl,
        jobs: JobRunner,
        preferences: Preferences,
    ) -> None:
        self._songs, self._playback = songs, playback
        self._jobs, self._preferences = jobs, preferences

    def choose(self, path: Path) -> None:
        self._start(lambda _: path.absolute(), f"Opening {path.name}")

    def fetch(self) -> None:
        if all(job.title != FETCHING for job in self._jobs.views()):
            self._start(fetch_bank, FETCHING)

    def _start(self, source: Callable[[Progress], Path], title: str) -> None:
        def work(progress: Progress) -> Path:
            from tutor_app.audio.synthesis.sound_bank import SoundBank

            SoundBank(path := source(progress))  # one that cannot be read is not remembered
            return path

        self._jobs.start(work, self._use, title=title)

    def _use(self, path: Path) -> None:
        self._preferences.change({"sound_bank": path})
        if (song := self._playback.song) and song.score and song.path:
            self._songs.open(song.path)
