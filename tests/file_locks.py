"""Windows's refusal to replace or move an open file, imitated on other systems."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil

from tutor_app.audio import file_sharing


def lock_open_files(monkeypatch):
    def refusing(rename):
        def checked(*paths):
            held = [Path(file.path) for file in psutil.Process().open_files()]
            if any(file.is_relative_to(Path(path).resolve()) for path in paths for file in held):
                raise PermissionError(errno.EACCES, "Access is denied")
            rename(*paths)

        return checked

    if sys.platform != "win32":
        monkeypatch.setattr(file_sharing, "OPEN_FILES_ARE_LOCKED", True)
        monkeypatch.setattr(os, "replace", refusing(os.replace))
        monkeypatch.setattr(os, "rename", refusing(os.rename))


def instead_of_waiting(monkeypatch, action):
    """Call `action` wherever Woodshed would wait for a file that is in use."""
    monkeypatch.setattr(file_sharing, "time", SimpleNamespace(sleep=lambda _: action()))
