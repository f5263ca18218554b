"""However the process ends, the take is kept."""

import signal
import subprocess
import sys

import pytest
from scipy.io import wavfile

from tests.helpers import read
from tutor_app.practice.session import Session

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and rlimits")
SECOND_BYTES = 48_000 * 2 * 4

SIGNAL_AFTER_A_SECOND = """
import os, sys
from tutor_app.audio.growing_wav import GrowingWav
from tutor_app.cli import main

number, append, written = int(sys.argv.pop(1)), GrowingWav.append, 0

def append_then_signal(file, audio):
    global written
    append(file, audio)
    if file.path.name == "raw.wav" and written < 48_000:
        written += audio.shape[1]
        if written >= 48_000:
            print(written, flush=True)
            os.kill(os.getpid(), number)

GrowingWav.append = append_then_signal
raise SystemExit(main())
"""
ASKED_S = 300
"""Far more than can be recorded before the signal is noticed."""


def end_in_mid_take(home, number):
    """Return the exit status, the take's folder, and the samples written before the signal."""
    folder = home / "takes" / f"Demo - {'0' * 16}" / "Take 1"
    arguments = ["demo", "-o", folder, "--method", "sbw", "--seconds", str(ASKED_S)]
    command = [sys.executable, "-c", SIGNAL_AFTER_A_SECOND, str(number.value), *arguments]
    done = subprocess.run(command, stdout=subprocess.PIPE)
    return done.returncode, folder, int(done.stdout.split()[0])


@needs_posix
def test_a_kill_loses_nothing_that_was_written_and_the_next_start_finishes_the_take(tmp_path):
    status, folder, written = end_in_mid_take(tmp_path, signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert len(wavfile.read(folder / "raw.wav")[1]) == written
    session = Session(demo=True, home=tmp_path)
    try:
        (take,) = session.wait_until(lambda now: now.takes and now.takes[0].finished, 120).takes
    finally:
        session.close()
    assert read(folder / "cleaned.wav").shape[1] == take.samples == written


@needs_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_ctrl_c_and_sigterm_end_the_take_and_clean_it(name, tmp_path):
    status, folder, written = end_in_mid_take(tmp_path, getattr(signal, name))
    assert status == 0
    samples = read(folder / "raw.wav").shape[1]
    assert written <= samples == read(folder / "cleaned.wav").shape[1] < ASKED_S * 48_000


@needs_posix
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
import threading, numpy, scipy.fft
from tutor_app.cli import main

square = numpy.ones((300, 300), complex)
busy = threading.Event()

def transform():
    while True:
        scipy.fft.fft2(square)
        busy.set()

threading.Thread(target=transform, daemon=True).start()
busy.wait()
raise SystemExit(main())
"""


def test_ending_while_a_thread_is_in_native_code_is_silent_and_loses_no_output():
    command = [sys.executable, "-c", QUIT_WHILE_BUSY, "--version"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Woodshed")
