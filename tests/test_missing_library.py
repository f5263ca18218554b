"""A library that cannot be loaded is named as the cause, and the user's file is not."""

import subprocess
import sys

import pytest

from tests.helpers import tone, write
from tutor_app.practice.controllers.notices import Notices


@pytest.mark.parametrize("library", ["onnxruntime", "soundfile"])
def test_a_command_names_the_library(library, tmp_path):
    solo = write(tmp_path / "solo.wav", tone(440, 1, 16_000), 16_000)
    hide = f"import runpy, sys; sys.modules[{library!r}] = None"
    program = [sys.executable, "-c", f"{hide}; runpy.run_module('tutor_app.cli')"]
    done = subprocess.run(
        [*program, "notes", solo, "-o", tmp_path / "notes.csv"], capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "missing or broken" in line and library in line


def test_the_window_names_the_library(tmp_path):
    notices = Notices(tmp_path / "log")
    notices.report(ImportError("DLL load failed while importing Signalsmith"))
    (banner,) = notices.banners()
    assert "Signalsmith" in banner.text and "Visual C++" in banner.text
