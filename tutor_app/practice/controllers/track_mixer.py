"""The balance of the open song's tracks, and which of them is the player's."""

from dataclasses import replace
from typing import Any

from tutor_app.music.mix import gains, with_settings
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.tutor.target_selection import TargetSelection
from tutor_app.practice.snapshot import Severity
from tutor_app.practice.songs.song import Song


class TrackMixer:
    def __init__(
        self,
        playback: PlaybackControl,
        practice: PracticeSettings,
        targets: TargetSelection,
        notices: Notices,
    ) -> None:
        self._playback, self._practice, self._targets = playback, practice, targets
        self._notices = notices
        self._song: Song | None = None

    def tick(self) -> None:
        """Give the player the tune of a score that is opened for the first time."""
        if (song := self._playback.song) is self._song:
            return
        self._song = song
        self._notices.dismiss("mixer")
        if song and song.score and self._practice.never_mixed:
            self.play_track(name := song.tracks[song.score.tune].name)
            alone = not any(gains(self._practice.state.mix))
            self._practice.adjust({"count_in": True, "click": alone})
            rest = (
                "Solo it in the mixer to hear it." if alone else "The mixer has the other tracks."
            )
            self._notices.show("mixer", Severity.INFO, f"{name} is muted for you to play. {rest}")

    def choose_target_track(self, track: int) -> None:
        """In a score that is the song itself, the mute goes with the target."""
        song = self._playback.song
        if song and self._targets.own_track and song.score and 0 <= track < len(song.tracks):
            self.play_track(song.tracks[track].name)
        else:
            self._targets.choose_track(track)

    def set_fader(self, name: str, changes: dict[str, Any]) -> None:
        mix = self._practice.state.mix
        changed = (replace(fader, **changes) for fader in mix if fader.name == name)
        self._practice.adjust({"mix": with_settings(mix, changed)})

    def play_track(self, name: str) -> None:
        """Mute a track and make it the target. The one that the player had before comes back."""
        if not ((song := self._playback.song) and any(t.name == name for t in song.tracks)):
            return
        self._notices.dismiss("mixer")
        if before := self._targets.own_track:
            self.set_fader(before, {"muted": False})
        self.set_fader(name, {"muted": True, "soloed": False})
        self._targets.use_track(name)
