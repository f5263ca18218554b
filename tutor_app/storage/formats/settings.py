"""`settings.json`."""

from pathlib import Path
from typing import TypedDict

from tutor_app.storage.formats.versioning import Format, JsonFormat


class Device(TypedDict):
    name: str
    host_api: str


class Sbw(TypedDict, total=False):
    fft_size: int
    window_shape: float
    bands: int
    wiener_exponent: float
    subtraction_exponent: float


class Options(TypedDict, total=False):
    mics: int | None
    mic_spacing_cm: float
    delay_samples: int | None
    angle_deg: float | None
    sbw: Sbw


class Naming(TypedDict, total=False):
    a4_hz: float
    instrument_key: str


class Settings(TypedDict, total=False):
    input: Device | None
    output: Device | None
    monitor_output: Device | None
    input_channels: tuple[int, ...]
    volume_db: float
    click_db: float
    method: str
    options: Options
    naming: Naming
    sound_bank: Path | None
    recent_songs: tuple[Path, ...]
    window: dict[str, str]


FORMAT: JsonFormat = Format(Settings, version=1, migrations={})
