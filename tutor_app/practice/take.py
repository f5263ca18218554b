"""One recording, and what is known about it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path


@dataclass(frozen=True)
class Take:
    folder: Path
    """Identifies the take. Renaming a take does not move it."""
    name: str
    created: datetime
    rate: int
    samples: int = 0
    song_id: str = ""
    song_title: str = ""
    song_path: Path | None = None
    finished: bool = False
    """Whether it has been cleaned and lined up, so that it can be replayed and exported."""
    method: str | None = None
    removed_db: float | None = None
    stalls_s: tuple[float, ...] = ()
    """Times in the take at which playback stalled or skipped."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    """Recorded in the demo room."""
    read_only: bool = False
    """Made by a newer Woodshed: it can be replayed and exported, but not changed."""

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate
