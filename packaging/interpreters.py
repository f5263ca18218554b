"""Choosing a Python for which every library that Woodshed needs has a wheel.

Run as a script, it describes the Python that runs it. It uses only the standard library.
"""

from __future__ import annotations

import ctypes
import importlib.util
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

OLDEST_MINOR, NEWEST_MINOR = 11, 14
PROBE_TIMEOUT_S = 30  # a virus scanner can make a first start slow
# Where macOS's installers put Python. A terminal that was already open has neither on its path.
MAC_FOLDERS = ("/Library/Frameworks/Python.framework/Versions/{version}/bin", "/opt/homebrew/bin")
GLIBC = {"x86_64": ([2, 28], [2, 34]), "aarch64": ([2, 31], [2, 39])}
"""The oldest glibc that PySide6 has wheels for, and the oldest on which they allow Python 3.14."""
VISUAL_CPP_LIBRARIES = ("msvcp140.dll", "msvcp140_1.dll", "vcruntime140_1.dll")
"""numba, onnxruntime and python-stretch link to these on Windows, and do not bring them."""


class Interpreter(NamedTuple):
    path: str
    version: list[int]
    system: str
    """As in `sys.platform`."""
    machine: str
    """What this Python was built for, which under emulation is not what the computer is."""
    release: list[int]
    """The version of macOS, or of glibc on Linux. Empty on other systems, and without glibc."""
    standard: bool = True
    """CPython with its global lock, and not PyPy or a free-threaded build."""
    has_venv: bool = True
    can_compile: bool = False
    base_prefix: str = ""
    missing_libraries: Sequence[str] = ()
    """Those of `VISUAL_CPP_LIBRARIES` that it needs and cannot load."""


class Unsupported(Exception):
    """The message says why Woodshed cannot be installed, and what to do."""


def this_python() -> Interpreter:
    machine, release = platform.machine(), ""
    if sys.platform == "win32":
        machine = sysconfig.get_platform().replace("win-amd64", "x86_64").replace("win-", "")
    elif sys.platform == "darwin":
        release = platform.mac_ver()[0]
    elif platform.libc_ver()[0] == "glibc":
        release = platform.libc_ver()[1]
    return Interpreter(
        sys.executable,
        list(sys.version_info[:2]),
        sys.platform,
        machine if sys.maxsize > 2**32 else "32-bit",
        [int(number) for number in re.findall(r"\d+", release)[:2]],
        sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED"),
        importlib.util.find_spec("ensurepip") is not None,
        bool(shutil.which("c++")) and Path(sysconfig.get_path("include"), "Python.h").exists(),
        sys.base_prefix,
        [name for name in VISUAL_CPP_LIBRARIES if sys.platform == "win32" and not loads(name)],
    )


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def describe(command: list[str]) -> Interpreter | None:
    """Return None if the command is no working Python."""
    # Without this, a Python that was built for an old macOS reports every later one as 10.16.
    environment = {**os.environ, "SYSTEM_VERSION_COMPAT": "0"}
    try:
        output = subprocess.check_output(
            [*command, "-I", __file__],
            env=environment,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=PROBE_TIMEOUT_S,
        )
        return Interpreter(*json.loads(output))
    except (OSError, subprocess.SubprocessError, ValueError, TypeError):
        return None


def newest_minor(python: Interpreter) -> int:
    """Return the newest Python 3 with wheels on this system. docs/installing.md has the table."""
    if python.system == "win32":
        return _newest_on_windows(python)
    if python.system == "darwin":
        return _newest_on_macos(python)
    if python.system == "linux" and python.machine in GLIBC:
        return _newest_on_linux(python)
    raise Unsupported(
        f"Woodshed's libraries have no wheels for {python.system} on {python.machine}. "
        "It needs 64-bit Windows, macOS or Linux."
    )


def _newest_on_windows(python: Interpreter) -> int:
    if python.machine != "x86_64":
        raise Unsupported(
            f"This Python is built for {python.machine}, and Woodshed's libraries need the one for "
            f"x64, which Windows 11 on ARM can also run. Install Python 3.{NEWEST_MINOR} with the "
            '"Windows installer (64-bit)" from python.org, and run this again.'
        )
    return NEWEST_MINOR


def _newest_on_macos(python: Interpreter) -> int:
    oldest = 12 if python.machine == "arm64" else 11
    if python.release < [oldest]:
        raise Unsupported(f"Woodshed's libraries need macOS {oldest} or later.")
    if python.release < [13]:
        return 12  # onnxruntime 1.19 is the last for these
    if python.release < [14] or python.machine != "arm64":
        return 13  # onnxruntime 1.23 is the last for these
    return NEWEST_MINOR


def _newest_on_linux(python: Interpreter) -> int:
    oldest, for_newest_qt = GLIBC[python.machine]
    if python.release < oldest:
        raise Unsupported(
            f"Woodshed's libraries need a Linux with glibc {dotted(oldest)} or later. They have no "
            "wheels for an older one, or for one with musl, such as Alpine."
        )
    if python.machine == "aarch64" and not python.can_compile:
        raise Unsupported(
            "python-stretch has no wheel for Linux on ARM, and must be compiled. Install a C++ "
            "compiler and Python's headers (on Debian, g++ and python3-dev), and run this again."
        )
    return 13 if python.release < for_newest_qt else NEWEST_MINOR


def dotted(version: list[int]) -> str:
    return ".".join(map(str, version))


def objection(python: Interpreter) -> str:
    """Return why this Python will not do, or nothing if it will."""
    try:
        newest = newest_minor(python)
    except Unsupported as error:
        return str(error)
    if python.standard and [3, OLDEST_MINOR] <= python.version <= [3, newest]:
        return ""
    kind = "" if python.standard else "a free-threaded or alternative "
    return (
        f"This is {kind}Python {dotted(python.version)}, and on this system Woodshed's "
        f"libraries have wheels only for the standard Python 3.{OLDEST_MINOR} to 3.{newest}. "
        f"Install Python 3.{newest} beside it, from python.org or your package manager, "
        "and run this again."
    )


def candidates() -> Iterator[list[str]]:
    """Yield commands that may start a Python: this one, and then the newest first."""
    yield [sys.executable]
    for minor in range(NEWEST_MINOR, OLDEST_MINOR - 1, -1):
        version = f"3.{minor}"
        folders = os.get_exec_path()
        if sys.platform == "darwin":
            folders += [folder.format(version=version) for folder in MAC_FOLDERS]
        if sys.platform == "win32" and shutil.which("py"):
            yield ["py", f"-{version}"]
        paths = (Path(folder, f"python{version}") for folder in dict.fromkeys(folders))
        yield from ([str(path)] for path in paths if os.access(path, os.X_OK))
    yield from ([name] for name in ("python3", "python") if shutil.which(name))


def choose() -> Interpreter:
    """Return the first Python that will do, or say what is wrong with the one that is running."""
    objections = []
    for python in filter(None, map(describe, candidates())):
        objections.append(objection(python))
        if not objections[-1]:
            return python
    raise Unsupported(objections[0] if objections else "No working Python was found.")


def require_visual_cpp(python: Interpreter) -> None:
    if python.missing_libraries:
        raise Unsupported(
            f"Windows lacks {', '.join(python.missing_libraries)}. Install the Microsoft Visual "
            "C++ Redistributable (x64), for example with "
            "'winget install Microsoft.VCRedist.2015+.x64', and run this again."
        )


if __name__ == "__main__":
    print(json.dumps(this_python()))
