"""Other people's models, which are fetched when the user asks and are never part of the source."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    name: str
    purpose: str
    """What needs it, to follow "for"."""
    maker: str
    licence: str
    file_name: str
    sha256: str
    """Of the model's own file. No other content is ever stored or run."""
    package: str
    """Its maker's wheel, as a pinned requirement."""
    path_in_wheel: str
    download_bytes: int

    @property
    def download_size(self) -> str:
        return f"{self.download_bytes / 1e6:.1f} MB"


BASIC_PITCH = Model(
    name="Basic Pitch",
    purpose="hearing chords and notes that sound together",
    maker="Spotify",
    licence="Apache 2.0",
    file_name="basic-pitch-0.4.0.onnx",
    sha256="2c3c1d144bfa61ad236e92e169c13535c880469a12a047d4e73451f2c059a0ec",
    package="basic-pitch==0.4.0",
    path_in_wheel="basic_pitch/saved_models/icassp_2022/nmp.onnx",
    download_bytes=758_279,
)

MODELS = (BASIC_PITCH,)
