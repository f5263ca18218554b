"""Where the bundled app starts: it adapts the process to the bundle, then runs `woodshed`."""

import ctypes.util
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

from tutor_app.cli import main

BUNDLE = Path(__file__).parent


def keep_kernels_outside() -> None:
    """The app's own folder may be read-only or signed, so numba's cache cannot go there.

    A bundled numba checks its cache against the program and not the kernels' sources, so each
    build and each program has a folder of its own.
    """
    build = (BUNDLE / "build-id").read_text(encoding="ascii")
    name = f"kernels-{build}-{Path(sys.executable).stem}"
    folder = platformdirs.user_cache_path("Woodshed", appauthor=False) / name
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if "NUMBA_CACHE_DIR" not in os.environ:
        usable = os.access(folder, os.W_OK)
        os.environ["NUMBA_CACHE_DIR"] = str(folder) if usable else tempfile.mkdtemp(prefix=name)


def find_bundled_portaudio() -> None:
    """sounddevice asks ctypes for it, which on Linux knows only the system's libraries."""
    bundled, find = BUNDLE / "libportaudio.so.2", ctypes.util.find_library
    ctypes.util.find_library = lambda name: str(bundled) if name == "portaudio" else find(name)


def hide_libraries_from_children() -> None:
    """The file manager and the browser must not load the bundle's. Workers find them afresh."""
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original


def supply_missing_streams() -> None:
    """A Windows program without a console has none."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


if __name__ == "__main__":
    supply_missing_streams()
    keep_kernels_outside()
    if sys.platform == "linux":
        find_bundled_portaudio()
        hide_libraries_from_children()
    sys.exit(main())
