"""The models that are installed with Woodshed, and so are never fetched."""

from importlib.util import find_spec
from pathlib import Path


def included_models() -> list[tuple[str, str, Path | None]]:
    """Return each one's name, what it is for, and its file if that is there."""
    return [("SwiftF0 (Lars Nieradzik, MIT)", "the pitch of single notes", _in_package("swift_f0"))]


def _in_package(package: str) -> Path | None:
    spec = find_spec(package)
    places = (spec and spec.submodule_search_locations) or ()
    return next((path for place in places for path in Path(place).glob("*.onnx")), None)
