"""Set Woodshed up and start it, on a machine that has only Python.

    python3 packaging/run.py [ARGUMENTS]         run `woodshed ARGUMENTS`, by default the window
    python3 packaging/run.py --test [ARGUMENTS]  run the tests, giving ARGUMENTS to pytest

What is missing is installed first: Python packages and models into `.venv`, and on Debian and
Ubuntu the system's libraries too. If those packages have no wheels for this Python, another one is
looked for. This needs only the standard library of Python 3.7 or later.
"""

from __future__ import annotations

import ctypes.util
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import interpreters
from interpreters import Interpreter

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
VENV_MADE = VENV / "made"
MODELS = VENV / "share/woodshed/models"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Debian's package for each library that Qt or PortAudio loads, and the library's own name. With
# what they depend on, these are enough on a minimal Debian 12.
SOUND_AND_QT = {
    "libportaudio2": "portaudio",
    "libegl1": "EGL",
    "libgl1": "GL",
    "libglib2.0-0": "glib-2.0",
    "libdbus-1-3": "dbus-1",
    "libfontconfig1": "fontconfig",
    "libxkbcommon0": "xkbcommon",
}
X11 = {
    "libx11-xcb1": "X11-xcb",
    "libxkbcommon-x11-0": "xkbcommon-x11",
    "libxcb-cursor0": "xcb-cursor",
    "libxcb-icccm4": "xcb-icccm",
    "libxcb-image0": "xcb-image",
    "libxcb-keysyms1": "xcb-keysyms",
    "libxcb-randr0": "xcb-randr",
    "libxcb-render-util0": "xcb-render-util",
    "libxcb-shape0": "xcb-shape",
    "libxcb-sync1": "xcb-sync",
    "libxcb-xfixes0": "xcb-xfixes",
    "libxcb-xkb1": "xcb-xkb",
}
WAYLAND = {"libwayland-client0": "wayland-client", "libwayland-cursor0": "wayland-cursor"}
FONT = "fonts-dejavu-core"
# What each of pyproject.toml's extras needs from the system besides.
FOR_EXTRA = {
    "test": ["git", "pulseaudio", "pulseaudio-utils", "libasound2-plugins", "libspeexdsp1"],
    "bundle": ["binutils", *X11],
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def has_screen() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def installed_debian_packages() -> set[str]:
    """Include the names that packages provide, since releases rename them (libglib2.0-0t64)."""
    listing = subprocess.run(
        ["dpkg-query", "-W", "-f", "${db:Status-Status},${Package},${Provides}\n"],
        capture_output=True,
        text=True,
    ).stdout
    lines = (line for line in listing.splitlines() if line.startswith("installed,"))
    return {name for line in lines for name in re.findall(r",\s*([^\s,]+)", line)}


def install_system_packages(python: Interpreter, extra: str = "") -> None:
    """Carry on if they cannot be had: much of Woodshed works without them."""
    if sys.platform != "linux":
        return  # the wheels for Windows and macOS bring their own libraries
    libraries = {**SOUND_AND_QT, **(X11 if has_screen() else {})}
    libraries.update(WAYLAND if os.environ.get("WAYLAND_DISPLAY") else {})
    if not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        missing = [f"lib{n}" for n in libraries.values() if not ctypes.util.find_library(n)]
        missing += ["pulseaudio"] * (extra == "test" and not shutil.which("pulseaudio"))
        if missing:
            say(f"Please install these with your system's package manager: {', '.join(missing)}")
        return
    wanted = [*libraries, FONT, *FOR_EXTRA.get(extra, [])]
    if not python.has_venv:
        wanted.append(f"python3.{python.version[1]}-venv")
    if extra == "bundle" and python.base_prefix == "/usr":
        wanted.append(f"libpython3.{python.version[1]}")
    installed = installed_debian_packages()
    missing = [name for name in dict.fromkeys(wanted) if name not in installed]
    if missing and not apt_install(missing):
        say(f"Going on without them. To add them: sudo apt-get install {' '.join(missing)}")


def apt_install(packages: list[str]) -> bool:
    say(f"These system packages are needed: {' '.join(packages)}")
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-oDPkg::Lock::Timeout=120"]
    if os.geteuid() != 0:
        if not (shutil.which("sudo") and agrees("Install them with sudo? [y/N] ")):
            return False
        apt.insert(0, "sudo")
    subprocess.run([*apt, "update"])
    install = [*apt, "install", "-y", "--no-install-recommends", *packages]
    return subprocess.run(install, stdout=subprocess.DEVNULL).returncode == 0


def agrees(question: str) -> bool:
    try:
        return sys.stdin.isatty() and input(question).strip().lower() in ("y", "yes")
    except EOFError:
        return False


def choose_python() -> Interpreter:
    """Keep the virtual environment's if it will do, and else find one to make it again with."""
    python = interpreters.describe([str(PYTHON)]) if VENV_MADE.exists() else None
    try:
        if python is None or interpreters.objection(python):
            python = interpreters.choose()
            if VENV_MADE.exists():
                VENV_MADE.unlink()
        interpreters.require_visual_cpp(python)
    except interpreters.Unsupported as error:
        sys.exit(str(error))
    return python


def install_woodshed(python: Interpreter, extra: str = "") -> bool:
    """Return False, with no use of the network, if it was done for these requirements and place."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(recipe).hexdigest()[:16]
    stamps = [VENV / f"installed-{digest}-{name}" for name in ("", extra)]
    if not VENV_MADE.exists():
        say(f"Making a virtual environment in {VENV}, with {python.path}")
        run_step([python.path, "-m", "venv", "--clear", VENV], "make a virtual environment")
        VENV_MADE.touch()
    if stamps[-1].exists():
        return False
    say("Installing Woodshed's Python packages. The first time, this takes a few minutes.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip.append("--prefer-binary")  # an older Mac has wheels only of older releases
    if not sys.dont_write_bytecode:
        pip.append("--no-compile")  # most modules are never used, and the rest compile on use
    run_step([*pip, "--editable", f".[{extra}]" if extra else "."], "install the Python packages")
    for stamp in VENV.glob("installed-*"):
        if digest not in stamp.name:
            stamp.unlink()
    for stamp in stamps:
        stamp.touch()
    return True


def fetch_models() -> bool:
    """Put them in the virtual environment, unless the user has chosen a folder."""
    environment = {"WOODSHED_MODELS": str(MODELS), **os.environ}
    command = [PYTHON, "-m", "tutor_app.cli", "models", "--get"]
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL)
    return done.returncode == 0


def run_step(command: list[str | Path], purpose: str) -> None:
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"Could not {purpose}; the lines above say why.")


def hand_over(arguments: list[str]) -> int:
    """Become the program, so that Ctrl-C and kill reach it and it can keep a take."""
    command = [str(PYTHON), "-P", "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["--test"]
    extra = "test" if testing else ""
    python = choose_python()
    install_system_packages(python, extra)
    is_new = install_woodshed(python, extra)
    if is_new or (testing and not any(MODELS.glob("*.onnx"))):
        say("Fetching the model that hears chords.")
        if not fetch_models():
            say("Going on without it. To add it: python3 packaging/run.py models --get")
    if is_new:
        say("Compiling the room model.")
        subprocess.run([PYTHON, "-m", "tutor_app.cancel.warm_up"], cwd=ROOT)
    if testing:
        os.chdir(ROOT)
        return hand_over(["pytest", *(arguments[1:] or ["-n", "auto", "--maxprocesses", "4"])])
    if not arguments and not has_screen():
        say("There is no screen, so Woodshed will make a demo take without its window.")
        arguments = ["demo"]
    return hand_over(["tutor_app.cli", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run it again to carry on.")
    except OSError as error:
        sys.exit(f"Woodshed could not be set up: {error}")
