"""Sessions through the real PortAudio, on a sound card with no hardware."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import lag, noise, read, write

RATE = 48_000

SESSION = """
import ctypes
from pathlib import Path
from tutor_app.practice.session import Session
from tutor_app.realtime.devices import portaudio

# Whether the system runs the driver's own threads in time is a matter for the benchmarks.
portaudio.SAFE_INPUT_LATENCY_S = portaudio.SAFE_OUTPUT_LATENCY_S = 0.5

def wait(ready):
    return session.wait_until(ready, 120)

def record(seconds):
    wait(lambda now: now.connection and now.song)
    session.record()
    return wait(lambda now: now.recorded_s > seconds).recorded_s

session = Session(home=Path("home"))
session.configure(method="sbw")
session.open_song(Path("song.wav"))
"""
RECORD_ACROSS_A_FAULT = """
print(record(1), flush=True)
wait(lambda now: any("not responding" in banner.text for banner in now.banners))
print(wait(lambda now: now.takes and now.takes[0].finished).takes[0].duration_s, flush=True)
record(1)
session.stop()
print(len(wait(lambda now: len(now.takes) > 1).takes), flush=True)
session.close()
"""
RECORD_ACROSS_A_STALL = """
for step in range(1, 5):
    record(step / 4)
    session.configure(volume_db=-3 * step)
before_s = record(0)
ctypes.PyDLL(None).usleep(1_500_000)  # which keeps the interpreter's lock
record(before_s + 4.5)
session.close()
"""


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("song.wav", noise(60, 44_100), 44_100)


def test_a_stalled_interpreter_and_changes_of_volume_cost_the_take_no_sample(virtual_card):
    command = [sys.executable, "-c", SESSION + RECORD_ACROSS_A_STALL]
    subprocess.run(command, env=virtual_card.environment, check=True, timeout=300)
    (take,) = Path("home/takes").glob("*/Take 1")
    raw, played = (read(take / name)[0] for name in ("raw.wav", "played.wav"))
    heard = raw[lag(raw, played) :][: played.size]
    assert heard.size > 3.5 * RATE and heard[-RATE:].std() == pytest.approx(0.025, rel=0.1)
    assert np.abs(heard - played[: heard.size]).max() < 1e-4


@pytest.mark.parametrize(("fault", "cure"), [("unplug", "plug_in"), ("freeze", "thaw")])
def test_a_lost_card_keeps_the_take_and_works_when_it_is_back(virtual_card, fault, cure):
    command = [sys.executable, "-c", SESSION + RECORD_ACROSS_A_FAULT]
    with subprocess.Popen(command, env=virtual_card.environment, stdout=subprocess.PIPE) as app:
        try:
            recorded_s = float(app.stdout.readline())
            getattr(virtual_card, fault)()
            assert float(app.stdout.readline()) >= recorded_s
            getattr(virtual_card, cure)()
            assert int(app.stdout.readline()) == 2
            assert app.wait(60) == 0
        finally:
            app.kill()
