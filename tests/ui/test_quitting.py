"""However the application is ended in the middle of a take, the take is kept."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from tutor_app.practice.session import Session
from tutor_app.storage.takes.library import Library

RECORD_AND_REPORT = """
import sys
from PySide6.QtCore import QTimer
from tutor_app.cli import main
from tutor_app.ui.app import application

app = application()
ending, sys.argv[1:] = sys.argv[1], ["demo"]

def step():
    (window,) = (each for each in app.topLevelWidgets() if hasattr(each, "session"))
    now = window.session.snapshot()
    if now.recorded_s > 1.2:
        timer.stop()
        print(now.recorded_s, flush=True)
        if ending == "quit":
            window.action["quit"].trigger()
    elif window.action["record"].isEnabled():
        window.session.record()

timer = QTimer(interval=50, timeout=step)
timer.start()
sys.exit(main())
"""


@pytest.mark.parametrize("ending", ["quit", "SIGINT", "SIGTERM"])
def test_the_take_is_kept(ending, tmp_path):
    if ending != "quit" and sys.platform == "win32":
        pytest.skip("Windows cannot send these signals to one process")
    with subprocess.Popen(
        [sys.executable, "-c", RECORD_AND_REPORT, ending],
        env={**os.environ, "WOODSHED_HOME": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            recorded_s = float(process.stdout.readline())
            if ending != "quit":
                process.send_signal(getattr(signal, ending))
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0, errors
    assert "Traceback" not in errors

    # The demo player's own takes may be there too, and would be slow to clean.
    for other in Library(tmp_path / "takes").takes():
        if not other.name.startswith("Take "):
            shutil.rmtree(other.folder)
    session = Session(demo=True, home=tmp_path)
    try:
        (take,) = session.wait_until(lambda now: now.takes and now.takes[0].finished, 120).takes
    finally:
        session.close()
    assert take.duration_s >= recorded_s - 0.05
