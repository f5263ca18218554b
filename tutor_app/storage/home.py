"""Where Woodshed keeps its files."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs


@dataclass(frozen=True)
class Home:
    settings: Path
    takes: Path
    rooms: Path
    songs: Path
    history: Path
    log: Path

    @property
    def catalogue(self) -> Path:
        return self.history.with_name("library.sqlite")

    @staticmethod
    def find(root: Path | None = None) -> "Home":
        """Use `root`, or else WOODSHED_HOME, or else the user's own folders."""
        if chosen := root or os.environ.get("WOODSHED_HOME"):
            root = Path(chosen).expanduser().absolute()
            names = "settings.json", "takes", "rooms", "songs", "progress.sqlite", "woodshed.log"
            return Home(*(root / name for name in names))
        folders = platformdirs.PlatformDirs("Woodshed", appauthor=False)
        return Home(
            settings=folders.user_config_path / "settings.json",
            takes=folders.user_music_path / "Woodshed",
            rooms=folders.user_data_path / "rooms",
            songs=folders.user_data_path / "songs",
            history=folders.user_data_path / "progress.sqlite",
            log=folders.user_log_path / "woodshed.log",
        )
