"""Where fetched models are kept and looked for."""

import hashlib
import os
import sys
from pathlib import Path, PurePosixPath

import platformdirs

from tutor_app.models.catalogue import Model

FOLDER_VARIABLE = "WOODSHED_MODELS"
INSTALLED_FOLDER = "share/woodshed/models"
"""Under `sys.prefix`: where set-up and the app's recipe put the models."""


def folders() -> list[Path]:
    """Return the folders that are searched, in order. A fetched model goes into the first."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return [Path(chosen).expanduser().absolute()]
    shared = [
        platformdirs.user_data_path("Woodshed", appauthor=False) / "models",
        Path(sys.prefix, INSTALLED_FOLDER),
    ]
    if home := os.environ.get("WOODSHED_HOME"):
        return [Path(home).expanduser().absolute() / "models", *shared]
    return shared


def find(model: Model) -> Path | None:
    """Return the model's file, under our name or its maker's. A damaged one counts as missing."""
    names = model.file_name, PurePosixPath(model.path_in_wheel).name
    paths = (folder / name for folder in folders() for name in names)
    return next((path for path in paths if _is_intact(path, model)), None)


def _is_intact(path: Path, model: Model) -> bool:
    try:
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == model.sha256
    except OSError:
        return False
