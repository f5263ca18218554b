"""The choices that Woodshed remembers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock

from tutor_app.audio.atomic import cannot_write
from tutor_app.audio.device import DeviceId
from tutor_app.cancel.methods import LIVE_METHODS
from tutor_app.cancel.options import Options, SbwOptions
from tutor_app.errors import WoodshedError
from tutor_app.music.note_names import Naming
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import settings as schema
from tutor_app.storage.json_file import JsonFile

DEVICE_FIELDS = ("input", "output", "monitor_output", "input_channels")
MIN_VOLUME_DB = -60.0
"""The bottom of every volume control, which is silence. The top is 0."""
MIN_CLICK_DB = -30.0


@dataclass(frozen=True)
class Settings:
    """A device of None is the system's default."""

    input: DeviceId | None = None
    output: DeviceId | None = None
    monitor_output: DeviceId | None = None
    input_channels: tuple[int, ...] = ()
    """The one or two inputs to use, counted from 0. With none, they are found from the sound."""
    volume_db: float = -6.0
    click_db: float = -6.0
    """The click's peak, before the volume."""
    method: str = "live"
    """The canceller that runs while playing: "live" or "sbw"."""
    options: Options = field(default_factory=Options)
    naming: Naming = field(default_factory=Naming)
    """The player's A4, and the key of their instrument."""
    sound_bank: Path | None = None
    """What scores are played from. With none, an installed one is looked for."""
    recent_songs: tuple[Path, ...] = ()
    """Newest first."""
    window: dict[str, str] = field(default_factory=dict)
    """Whatever the window wants to remember, such as its size and the last export folder."""

    def __post_init__(self) -> None:
        if self.method not in LIVE_METHODS:
            raise WoodshedError(f"The live method must be one of {', '.join(LIVE_METHODS)}.")
        if not MIN_VOLUME_DB <= self.volume_db <= 0:
            raise WoodshedError(f"The volume must be between {MIN_VOLUME_DB:.0f} and 0 dB.")
        if not MIN_CLICK_DB <= self.click_db <= 0:
            raise WoodshedError(f"The click's level must be between {MIN_CLICK_DB:.0f} and 0 dB.")
        chosen = self.input_channels
        if len(chosen) > 2 or len(set(chosen)) < len(chosen) or min(chosen, default=0) < 0:
            raise WoodshedError("Choose one input, or two different ones.")


_DEVICE = Binding(schema.Device, DeviceId)
_OPTIONS = Binding(schema.Options, Options, nested={"sbw": Binding(schema.Sbw, SbwOptions)})
_SETTINGS = Binding(
    schema.Settings,
    Settings,
    nested={
        "input": _DEVICE,
        "output": _DEVICE,
        "monitor_output": _DEVICE,
        "options": _OPTIONS,
        "naming": Binding(schema.Naming, Naming, runtime_only=("key",)),
    },
)
SETTINGS_FILE = JsonFile(schema.FORMAT, _SETTINGS)


def gain(volume_db: float) -> float:
    return 10 ** (volume_db / 20) if volume_db > MIN_VOLUME_DB else 0.0


def load_settings(path: Path) -> tuple[Settings, str | None]:
    """Return every setting that can be read, and a warning if there is need of one."""
    settings, found = SETTINGS_FILE.read_over(path, Settings())
    if found.newer:
        return settings, "The settings are from a newer Woodshed, so changes will not be saved."
    if found.damaged:
        return settings, "Some settings were damaged and have been reset. Check your devices."
    return settings, None


def save_settings(path: Path, changes: dict[str, Any]) -> None:
    """Save only `changes`, so that two running copies keep each other's choices."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock"), timeout=1):
            SETTINGS_FILE.update(path, changes)
    except OSError as error:
        raise cannot_write(path, error) from error
