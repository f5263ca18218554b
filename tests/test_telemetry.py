"""onnxruntime keeps no device id and no events, however Woodshed is entered."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

import tutor_app
from tests.helpers import WOODSHED, tone, write
from tutor_app.telemetry import switch_off_telemetry

RATE = 16_000


@pytest.fixture
def traces_after(tmp_path):
    """Run a command as a new user. Returns the files that onnxruntime then has in their home."""
    home = tmp_path / "home"
    home.mkdir()
    # onnxruntime is silent where CI's variables are set, so next to nothing is inherited.
    kept = ("PATH", "SYSTEMROOT", "NUMBA_CACHE_DIR")
    environment = {name: os.environ[name] for name in kept if name in os.environ}
    environment |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA"), str(home))
    environment |= {
        "PYTHONPATH": str(Path(tutor_app.__file__).parents[1]),
        "ORT_DISABLE_TELEMETRY": "0",
    }

    def run(*command):
        subprocess.run(command, env=environment, cwd=tmp_path, check=True)
        return [path for path in home.rglob("*") if "onnxruntime" in str(path.relative_to(home))]

    return run


@pytest.mark.parametrize("entry", ["command", "module"])
def test_reading_notes_leaves_no_trace(entry, traces_after, tmp_path):
    command = [shutil.which("woodshed", path=sysconfig.get_path("scripts"))]
    if entry == "command" and not command[0]:
        pytest.skip("the command is not installed")
    write(tmp_path / "solo.wav", tone(440, 1, RATE), RATE)
    program = command if entry == "command" else WOODSHED
    assert not traces_after(*program, "notes", "solo.wav", "-o", "notes.csv")
    assert len((tmp_path / "notes.csv").read_text().splitlines()) == 2  # so the model did run


def test_importing_the_package_covers_a_process_and_its_children(traces_after):
    child = "subprocess.run([sys.executable, '-c', 'import onnxruntime'], check=True)"
    program = f"import subprocess, sys, tutor_app, onnxruntime; {child}"
    assert not traces_after(sys.executable, "-c", program)


def test_an_onnxruntime_that_was_loaded_first_is_told_to_stop(monkeypatch):
    """The real one would report its own import, so this is a stand-in."""
    calls = []
    loaded = SimpleNamespace(disable_telemetry_events=lambda: calls.append("off"))
    monkeypatch.setitem(sys.modules, "onnxruntime", loaded)
    switch_off_telemetry()
    assert calls == ["off"]
