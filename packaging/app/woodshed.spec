"""PyInstaller's recipe for Linux, macOS and Windows. `packaging/bundle.py` runs it."""

import os
import shutil
import sys
import uuid
from fnmatch import fnmatch
from importlib.metadata import version
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

HERE, WORK = Path(CONF["specpath"]), Path(CONF["workpath"])
ROOT = HERE.parents[1]
sys.path[:0] = [str(HERE), str(HERE.parent)]

from interpreters import VISUAL_CPP_LIBRARIES  # noqa: E402
from notices import notices  # noqa: E402

from tutor_app.models.catalogue import MODELS  # noqa: E402
from tutor_app.models.locations import INSTALLED_FOLDER, find  # noqa: E402
from tutor_app.telemetry import switch_off_telemetry  # noqa: E402

switch_off_telemetry()  # PyInstaller imports onnxruntime to see what it loads

# Other libraries would pull these in if they happened to be installed. Readline is GPL.
UNUSED_MODULES = [
    *("PIL", "matplotlib", "livekit", "pytest", "hypothesis", "mypy", "psutil", "setuptools"),
    *("tkinter", "readline", "ssl", "_ssl", "_hashlib", "curses", "PySide6.QtNetwork"),
]
UNUSED_FILES = [
    "*/direct_url.json",  # names the folder that the app was built in
    "onnxruntime/capi/libonnxruntime.*",  # the Python module has its own copy
    "PySide6/*translations/*",
    "*libQt6Egl*",
    *(f"PySide6/*plugins/{name}*" for name in ("egldevice", "generic", "platformthemes/libqgtk")),
    *(f"PySide6/*plugins/platforms/libq{name}*" for name in ("eglfs", "linuxfb", "vnc", "vkkhr")),
]
# Linux only: what a desktop may lack, or have in another version. All else comes from the user's
# system. A bundled libasound would not find that system's plug-ins, and so PulseAudio or PipeWire,
# and a bundled libstdc++ or GLib would be too old for its drivers.
SYSTEM_LIBRARIES = [
    *("libportaudio.*", "libjack.*", "libdb-*"),
    *(
        f"libxcb-{name}.*"
        for name in ("cursor", "icccm", "image", "keysyms", "render-util", "util")
    ),
    *("libpython*", "libffi.*", "libsqlite3.*", "libbz2.*", "liblzma.*", "libexpat.*", "libuuid.*"),
]


def is_used(entry):
    return not any(fnmatch(Path(entry[0]).as_posix(), pattern) for pattern in UNUSED_FILES)


def drawn_icon():
    """PyInstaller turns this into Windows's and macOS's own formats."""
    reader = QImageReader(str(ROOT / "resources/icon.svg"))
    reader.setScaledSize(QSize(1024, 1024))
    if not reader.read().save(str(WORK / "woodshed.png")):
        sys.exit(f"The icon could not be drawn: {reader.errorString()}")
    return str(WORK / "woodshed.png")


def visual_cpp_libraries():
    """Windows may lack these. Qt's own copies are in a folder where other libraries do not look."""
    if sys.platform != "win32":
        return []
    folders = Path(os.environ["SYSTEMROOT"], "System32"), Path(sys.base_prefix)
    paths = {
        name: next((folder / name for folder in folders if (folder / name).exists()), None)
        for name in VISUAL_CPP_LIBRARIES
    }
    if not all(paths.values()):
        sys.exit("Install the Microsoft Visual C++ Redistributable (x64) first.")
    return [(str(path), ".") for path in paths.values()]


def fetched_models():
    """Each model, and its maker's terms, which lie beside it."""
    paths = [find(model) for model in MODELS]
    if not all(paths):
        sys.exit("A model is missing: run 'woodshed models --get' first.")
    files = (file for path in paths for file in path.parent.glob(f"{path.name}*"))
    return [(str(file), INSTALLED_FOLDER) for file in files]


def program(name, *, console):
    options = {"icon": icon, "entitlements_file": str(HERE / "entitlements.plist")}
    options = {} if sys.platform == "linux" else options
    return EXE(
        modules,
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        **options,
    )


icon = drawn_icon()
(WORK / "build-id").write_text(uuid.uuid4().hex[:12], encoding="ascii")
found = Analysis(
    [str(HERE / "launch.py")],
    pathex=[str(ROOT)],
    hiddenimports=[*collect_submodules("tutor_app"), "_cffi_backend"],
    excludes=UNUSED_MODULES,
    binaries=visual_cpp_libraries(),
    datas=[
        (str(ROOT / "resources"), "tutor_app/resources"),
        (str(WORK / "build-id"), "."),
        *collect_data_files("swift_f0", includes=["*.onnx"]),
        *collect_data_files("verovio", includes=["data/**"]),
        *fetched_models(),
        *copy_metadata("woodshed", recursive=True),  # some libraries read their own version
    ],
    # numba caches only kernels whose source files it can find.
    # PyGuitarPro is LGPL, so its files must be replaceable.
    module_collection_mode=dict.fromkeys(
        ("tutor_app.cancel.room", "tutor_app.cancel.baselines", "guitarpro"), "py"
    ),
)
if sys.platform == "linux":
    found.exclude_system_libraries(SYSTEM_LIBRARIES)
    if not any(name == "libportaudio.so.2" for name, *_ in found.binaries):
        sys.exit("The app would have no sound: install PortAudio (libportaudio2) first.")
files = [entry for entry in (*found.binaries, *found.datas) if is_used(entry)]

text = notices([source for _, source, _ in (*found.pure, *files) if source])
(WORK / "THIRD-PARTY-NOTICES.txt").write_text(text, encoding="utf-8")
papers = [WORK / "THIRD-PARTY-NOTICES.txt", ROOT / "LICENSE"]

modules = PYZ(found.pure)
if sys.platform == "darwin":
    files += [(path.name, str(path), "DATA") for path in papers]
    BUNDLE(
        COLLECT(program("Woodshed", console=False), files, name="woodshed-app"),
        name="Woodshed.app",
        icon=icon,
        bundle_identifier="app.woodshed.Woodshed",
        version=version("woodshed"),
        info_plist={
            # Without this, macOS never asks for permission, and the mic gives only silence.
            "NSMicrophoneUsageDescription": "Woodshed records you playing along with your songs.",
            "NSHighResolutionCapable": True,
            "LSApplicationCategoryType": "public.app-category.music",
        },
    )
else:
    if sys.platform == "win32":  # where a program has either a console or none
        programs = [program("Woodshed", console=False), program("woodshed-cli", console=True)]
    else:
        programs = [program("woodshed", console=True)]
        papers += [HERE / "woodshed.desktop", HERE / "add-to-menu", Path(icon)]
    folder = COLLECT(*programs, files, name="woodshed-app").name
    for path in papers:
        shutil.copy(path, folder)
