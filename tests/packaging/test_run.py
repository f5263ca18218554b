"""The set-up script decides rightly what to install. CI itself runs it for real."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it is about apt")
SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "packaging/run.py"))


@pytest.fixture
def apt(monkeypatch):
    """A Debian that lacks only PortAudio. Returns the commands that were run on it."""
    present = {*SCRIPT["SOUND_AND_QT"], *SCRIPT["X11"], *SCRIPT["WAYLAND"], SCRIPT["FONT"]}
    lines = [f"installed,{name}t64,{name} (= 1.0)" for name in present - {"libportaudio2"}]
    listing, commands = "\n".join([*lines, "config-files,libportaudio2,"]), []

    def run(command, **_):
        commands.append(command)
        return SimpleNamespace(returncode=0, stdout=listing)

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr("shutil.which", lambda name: name)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    return commands


def test_root_installs_only_what_is_missing(apt, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    SCRIPT["install_system_packages"]()
    assert apt[-1][-2:] == ["--no-install-recommends", "libportaudio2"] and "sudo" not in apt[-1]


@pytest.mark.parametrize("answer", ["y", "n", ""])
def test_sudo_is_used_only_after_a_yes(apt, monkeypatch, answer):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    monkeypatch.setattr("builtins.input", lambda _: answer)
    SCRIPT["install_system_packages"]()
    assert any("sudo" in command for command in apt) == (answer == "y")
