"""However the process ends, the take is kept."""

import os
import signal
import subprocess
import sys
import time

import pytest
from scipy.io import wavfile

from tests.helpers import WOODSHED, read
from tutor_app.practice.session import Session

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and rlimits")
SECOND_BYTES = 48_000 * 2 * 4


def end_in_mid_take(home, number):
    """Return the exit status, the take's folder, and the bytes that it had before."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    folder = home / "takes" / f"Demo - {'0' * 16}" / "Take 1"
    raw = folder / "raw.wav"
    command = [*WOODSHED, "demo", "-o", folder, "--method", "sbw"]
    with subprocess.Popen(command, env=environment) as process:
        try:
            while not raw.exists() or (size := raw.stat().st_size) < SECOND_BYTES:
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(number)
            return process.wait(120), folder, size
        finally:
            process.kill()


def test_after_a_kill_the_raw_file_opens_and_the_next_start_finishes_the_take(tmp_path):
    _, folder, size = end_in_mid_take(tmp_path, signal.SIGKILL)
    assert wavfile.read(folder / "raw.wav")[1].nbytes >= size - 2 * SECOND_BYTES
    session = Session(demo=True, home=tmp_path)
    try:
        (take,) = session.wait_until(lambda now: now.takes and now.takes[0].finished, 120).takes
    finally:
        session.close()
    assert read(folder / "cleaned.wav").shape[1] == take.samples > 0


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_ctrl_c_and_sigterm_end_the_take_and_clean_it(name, tmp_path):
    status, folder, size = end_in_mid_take(tmp_path, getattr(signal, name))
    assert status == 0
    assert read(folder / "raw.wav").nbytes >= size - 100
    assert read(folder / "cleaned.wav").shape[1] == read(folder / "raw.wav").shape[1] < 30 * 48_000


def test_a_write_that_the_system_refuses_stops_the_take_and_keeps_what_fitted(tmp_path):
    limit = 2 * SECOND_BYTES + 3
    code = (
        f"import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}));"
        "from tutor_app.cli import main; sys.exit(main())"
    )
    arguments = ["demo", "-o", tmp_path, "--method", "sbw"]
    done = subprocess.run([sys.executable, "-B", "-c", code, *arguments], capture_output=True)
    assert done.returncode == 1 and b"Recording stopped because" in done.stderr
    assert wavfile.read(tmp_path / "raw.wav")[1].nbytes > SECOND_BYTES


QUIT_WHILE_BUSY = """
import threading, time, numpy, scipy.fft
from tutor_app.cli import main

square = numpy.ones((300, 300), complex)

def transform():
    while True:
        scipy.fft.fft2(square)

threading.Thread(target=transform, daemon=True).start()
time.sleep(0.1)
raise SystemExit(main())
"""


def test_ending_while_a_thread_is_in_native_code_is_silent_and_loses_no_output():
    command = [sys.executable, "-c", QUIT_WHILE_BUSY, "--version"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Woodshed")
