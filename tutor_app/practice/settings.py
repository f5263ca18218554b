"""The choices that Woodshed remembers."""

from dataclasses import dataclass, field
from pathlib import Path

from tutor_app.audio.card import DeviceId
from tutor_app.cancel.options import Options

MIN_VOLUME_DB = -60.0
"""The bottom of every volume control, which is silence. The top is 0."""


@dataclass(frozen=True)
class Settings:
    """A device of None is the system's default."""

    input: DeviceId | None = None
    output: DeviceId | None = None
    monitor_output: DeviceId | None = None
    input_channels: tuple[int, ...] = ()
    """The one or two inputs to use, counted from 0. With none, they are found from the sound."""
    volume_db: float = -6.0
    method: str = "live"
    """The canceller that runs while playing: "live" or "sbw"."""
    options: Options = field(default_factory=Options)
    recent_songs: tuple[Path, ...] = ()
    """Newest first."""
    window: dict[str, str] = field(default_factory=dict)
    """Whatever the window wants to remember, such as its size and the last export folder."""
