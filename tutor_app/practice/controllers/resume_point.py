"""Remembering the place in each song, for the next start."""

import time
from contextlib import suppress

from tutor_app.errors import WoodshedError
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.song_library import SongLibrary

_SAVE_EVERY_S = 5.0
"""Longer writes less often while the user skips about, and loses more in a crash."""


class ResumePoint:
    def __init__(self, library: SongLibrary, playback: PlaybackControl) -> None:
        self._library, self._playback = library, playback
        self._saved: tuple[str, float] | None = None
        self._saved_at = time.monotonic()

    def go_back(self) -> None:
        """Move to where the open song was left, unless that is outside its loop."""
        if song := self._playback.song:
            with suppress(WoodshedError), self._library.catalogue.open() as tables:
                position_s = tables.position_s(song.id)
                loop = self._playback.programme.state.active_loop
                if not loop or loop.start_s <= position_s < loop.stop_s:
                    self._playback.seek(position_s)

    def tick(self) -> None:
        if not self._playback.playing and time.monotonic() > self._saved_at + _SAVE_EVERY_S:
            self.save()

    def save(self) -> None:
        song = self._playback.song
        if song and song.path and (place := (song.id, self._playback.song_s)) != self._saved:
            self._saved, self._saved_at = place, time.monotonic()
            with suppress(WoodshedError), self._library.catalogue.open(write=True) as tables:
                tables.put_position(*place)
