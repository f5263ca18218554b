"""The settings in force, saved shortly after they change."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from tutor_app.demo.card import HEADPHONES
from tutor_app.errors import WoodshedError
from tutor_app.practice.controllers.notices import Notices
from tutor_app.storage.settings import (
    DEVICE_FIELDS,
    Settings,
    load_settings,
    save_settings,
)

SAVE_AFTER_S = 0.5
"""Dragging a slider makes one write rather than dozens."""
MAX_RECENT_SONGS = 10


class Preferences:
    """Devices chosen in the demo room last only while it does, so the real ones are not lost."""

    def __init__(self, path: Path, notices: Notices) -> None:
        self._path, self._notices = path, notices
        self.settings, warning = load_settings(path)
        notices.hold("settings", warning)
        self._real_devices: dict[str, Any] | None = None
        self._unsaved: dict[str, Any] = {}
        self._changed_at = 0.0

    def change(self, changes: dict[str, Any]) -> None:
        self.settings = replace(self.settings, **changes)
        temporary = self._real_devices or {}
        self._unsaved |= {name: value for name, value in changes.items() if name not in temporary}
        self._changed_at = time.monotonic()

    def note_song(self, path: Path, *, instead_of: Path | None) -> None:
        others = (each for each in self.settings.recent_songs if each not in (path, instead_of))
        self.change({"recent_songs": (path, *others)[:MAX_RECENT_SONGS]})

    def set_demo(self, demo: bool) -> None:
        if demo and self._real_devices is None:
            self._real_devices = {name: getattr(self.settings, name) for name in DEVICE_FIELDS}
            defaults = Settings(monitor_output=HEADPHONES)
            self.change({name: getattr(defaults, name) for name in DEVICE_FIELDS})
        elif not demo and self._real_devices is not None:
            self.change(self._real_devices)
            self._real_devices = None

    def tick(self) -> None:
        if time.monotonic() > self._changed_at + SAVE_AFTER_S:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            changes, self._unsaved = self._unsaved, {}
            try:
                save_settings(self._path, changes)
            except WoodshedError as error:
                self._notices.hold("settings", f"Your settings will not be remembered: {error}")
