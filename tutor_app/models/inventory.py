"""The models that are installed with Woodshed, and so are never fetched."""

from importlib.util import find_spec
from pathlib import Path

from tutor_app.resource_files import resource_path

RESIDUAL_NETWORK = "residual_echo.onnx"


def included_models() -> list[tuple[str, str, Path | None]]:
    """Return each one's name, what it is for, and its file if that is there."""
    return [
        ("Residual echo (Woodshed's own)", "cleaning", _ours(RESIDUAL_NETWORK)),
        ("SwiftF0 (Lars Nieradzik, MIT)", "the pitch of single notes", _in_package("swift_f0")),
        ("Note onsets (Woodshed's own)", "when each note begins", _ours("note_onsets.onnx")),
        ("Strum onsets (Woodshed's own)", "telling strums from lines", _ours("strum_onsets.onnx")),
    ]


def _ours(name: str) -> Path | None:
    path = resource_path(name)
    return path if path.is_file() else None


def _in_package(package: str) -> Path | None:
    spec = find_spec(package)
    places = (spec and spec.submodule_search_locations) or ()
    return next((path for place in places for path in Path(place).glob("*.onnx")), None)
