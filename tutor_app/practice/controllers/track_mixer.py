"""The balance of the open song's tracks, and which of them is the player's."""

from dataclasses import replace
from typing import Any

from tutor_app.music.mix import with_settings
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.tutor.target_selection import TargetSelection


class TrackMixer:
    def __init__(
        self, playback: PlaybackControl, practice: PracticeSettings, targets: TargetSelection
    ) -> None:
        self._playback, self._practice, self._targets = playback, practice, targets

    def set_fader(self, name: str, changes: dict[str, Any]) -> None:
        mix = self._practice.state.mix
        changed = (replace(fader, **changes) for fader in mix if fader.name == name)
        self._practice.adjust({"mix": with_settings(mix, changed)})

    def play_track(self, name: str) -> None:
        """Mute a track and make it the target. The one that the player had before comes back."""
        if not ((song := self._playback.song) and any(t.name == name for t in song.tracks)):
            return
        if before := self._targets.own_track:
            self.set_fader(before, {"muted": False})
        self.set_fader(name, {"muted": True, "soloed": False})
        self._targets.use_track(name)
