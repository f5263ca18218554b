"""The set-up script decides rightly what to install. CI itself runs it for real."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.packaging.scripts import interpreters, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it is about apt and shell scripts")
PYTHON = interpreters.Interpreter("python", [3, 12], "linux", "x86_64", [2, 36])


@pytest.fixture
def apt(monkeypatch):
    """A Debian that lacks only PortAudio. Returns the commands that were run on it."""
    present = {*run.SOUND_AND_QT, *run.X11, *run.WAYLAND, run.FONT}
    lines = [f"installed,{name}t64,{name} (= 1.0)" for name in present - {"libportaudio2"}]
    listing, commands = "\n".join([*lines, "config-files,libportaudio2,"]), []

    def record(command, **_):
        commands.append(command)
        return SimpleNamespace(returncode=0, stdout=listing)

    monkeypatch.setattr(subprocess, "run", record)
    monkeypatch.setattr("shutil.which", lambda name: name)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    return commands


def test_root_installs_only_what_is_missing(apt, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    run.install_system_packages(PYTHON)
    assert apt[-1][-2:] == ["--no-install-recommends", "libportaudio2"] and "sudo" not in apt[-1]


@pytest.mark.parametrize("answer", ["y", "n", ""])
def test_sudo_is_used_only_after_a_yes(apt, monkeypatch, answer):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    monkeypatch.setattr("builtins.input", lambda _: answer)
    run.install_system_packages(PYTHON)
    assert any("sudo" in command for command in apt) == (answer == "y")


def test_the_venv_package_is_that_of_the_chosen_python(apt, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    run.install_system_packages(PYTHON._replace(has_venv=False))
    assert "python3.12-venv" in apt[-1]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """A computer whose only Pythons are the stand-ins that the returned function adds."""

    def add(name, minor, **facts):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        python = PYTHON._replace(path=str(path), version=[3, minor], **facts)
        path.write_text(f"#!/bin/sh\necho '{json.dumps(python)}'\n")
        path.chmod(0o755)
        return str(path)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "running"))
    monkeypatch.setattr(run, "PYTHON", tmp_path / "venv/python")
    monkeypatch.setattr(run, "VENV_MADE", tmp_path / "venv/made")
    return add


@pytest.mark.parametrize(("minor", "chosen"), [(9, 13), (11, 11), (15, 13)])
def test_the_running_python_is_used_if_it_will_do_and_else_the_newest(install, minor, chosen):
    install("running", minor)
    install("python3.14", 14, standard=False)
    install("python3.13", 13)
    install("python3.12", 12)
    assert run.choose_python().version == [3, chosen]


def test_with_no_suitable_python_it_stops_and_names_the_one_to_install(install, tmp_path):
    install("running", 15)
    install("python3.14", 14)
    (tmp_path / "python3.14").write_text("#!/bin/sh\nexit 127\n")  # as an unselected pyenv shim
    with pytest.raises(SystemExit, match=r"This is Python 3\.15.*Install Python 3\.14"):
        run.main([])


@pytest.mark.parametrize(("minor", "kept"), [(12, True), (15, False)])
def test_a_virtual_environment_is_made_again_only_if_its_python_will_not_do(install, minor, kept):
    install("running", 14)
    install("venv/python", minor)
    run.VENV_MADE.touch()
    assert run.choose_python().version == [3, minor if kept else 14]
    assert run.VENV_MADE.exists() == kept


def test_a_windows_without_the_visual_cpp_runtime_is_told_what_to_install(install):
    install("running", 14, system="win32", release=[], missing_libraries=["msvcp140.dll"])
    with pytest.raises(SystemExit, match=r"lacks msvcp140\.dll.*Redistributable"):
        run.main([])
