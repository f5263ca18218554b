"""Finding the files of the repository's `resources` folder, however Woodshed was installed."""

from pathlib import Path


def resource_path(name: str) -> Path:
    """A wheel and the app hold the folder inside the package. A checkout has it alongside."""
    package = Path(__file__).resolve().parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name
