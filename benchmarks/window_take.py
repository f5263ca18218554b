"""Record a long take through PortAudio on a virtual card, with the window painting.

    python benchmarks/window_take.py [MINUTES] [--method live|sbw] [--tab sound|tuner] [--busy N]

It exits 1 unless the window paints 30 frames a second, the take costs at most 25% of a core, no
sample is lost and memory stays flat. Beside N busy programs, only the samples count.
The card wires the speakers to the mic, so every sample that was played must be in the recording.
It needs PulseAudio. With no screen Qt paints off screen; `xvfb-run` adds the cost of a display.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil
import soundfile
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from scipy.signal import correlate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.virtual_card import VirtualCard
from tutor_app.demo import tune as demo_tune
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.ui.app import application, shown_window
from tutor_app.ui.window import MainWindow

RATE = 48_000
LEAST_FRAMES_PER_S = 29.5
MOST_CPU_SHARE = 0.25
MOST_GROWTH_MB = 10.0
"""The allocator wanders by a few MB. Holding one channel of the take would add 11.5 a minute."""
WARM_UP_S = 15
PATIENCE_S = 300
"""Long enough for the cancellers to be compiled on a first run."""


class PaintTimes(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.times_s: list[float] = []

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Paint:
            self.times_s.append(time.perf_counter())
        return False


def run_until(session: Session, ready: Callable[[Snapshot], object]) -> Snapshot:
    deadline, loop = time.monotonic() + PATIENCE_S, QEventLoop()
    timer = QTimer(interval=100, timeout=loop.quit)
    timer.start()
    while not ready(now := session.snapshot()):
        if time.monotonic() > deadline:
            sys.exit(f"The take got stuck: {[banner.text for banner in now.banners]}")
        loop.exec()
    return now


def clocks_s() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time(), time.thread_time()])


def write_song(path: Path, seconds: float) -> None:
    """The same on both speakers, so that a mono mic hears it unchanged."""
    tune = np.resize(demo_tune.backing(RATE).mean(axis=0), round(seconds * RATE))
    soundfile.write(path, np.column_stack([tune, tune]), RATE)


def damaged_seconds(take: Path) -> int:
    """Count the seconds in which the mic differs from what was played, at the first delay."""
    raw, played = (
        soundfile.read(take / name, dtype="float32", always_2d=True)[0][:, 0]
        for name in (RAW, PLAYED)
    )
    delay = int(correlate(raw[: 6 * RATE], played[: 4 * RATE], "valid").argmax())
    seconds = min(raw.size - delay, played.size) // RATE
    error = raw[delay:][: seconds * RATE] - played[: seconds * RATE]
    return int((np.abs(error).reshape(seconds, RATE).max(axis=1) > 1e-3).sum())


@contextmanager
def busy_programs(count: int) -> Iterator[None]:
    with ExitStack() as running:
        for _ in range(count):
            spinning = subprocess.Popen([sys.executable, "-c", "while True: pass"])
            running.callback(running.enter_context(spinning).terminate)
        yield


def record(window: MainWindow, seconds: int, tab: str, busy: int) -> tuple[bool, Path]:
    """Print the take's figures, and return whether they meet the goals, and its folder."""
    session, paints, process = window.session, PaintTimes(window), psutil.Process()
    window.resize(1280, 720)
    before = run_until(
        session, lambda now: now.song and now.connection and now.method == now.settings.method
    )
    window.tabs.choose(tab)
    window.refresh()
    view = window.tabs.tuner.trace if tab == "tuner" else window.sound.cleaned
    with busy_programs(busy):
        window.action["record"].trigger()
        run_until(session, lambda now: now.recorded_s >= 1)
        view.installEventFilter(paints)
        started_s, memory_mb = clocks_s(), []
        for second in range(WARM_UP_S, seconds + 1):
            now = run_until(session, lambda now, s=second: not 0 < now.recorded_s < s)
            if now.mode is not Mode.RECORDING:
                sys.exit(f"The take ended early: {[banner.text for banner in now.banners]}")
            memory_mb.append(process.memory_info().rss / 1e6)
        wall_s, all_s, window_s = clocks_s() - started_s
    session.stop()
    (take,) = session.wait_until(lambda now: now.takes, PATIENCE_S).takes

    frames_per_s = len(paints.times_s) / wall_s
    gaps_ms = 1000 * np.diff(paints.times_s)
    first_mb, last_mb = np.median(memory_mb[:5]), np.median(memory_mb[-5:])
    dropouts = now.connection.dropouts - before.connection.dropouts
    print(f"take      {take.duration_s:.0f} s with {now.method}")
    print(f"frames    {frames_per_s:.1f} a second, longest gap {gaps_ms.max():.0f} ms")
    print(f"CPU       {all_s / wall_s:.0%} of one core, {window_s / wall_s:.0%} in the window")
    print(f"painting  {1000 * window_s / len(paints.times_s):.1f} ms a frame")
    print(f"memory    {first_mb:.0f} MB at {WARM_UP_S} s, {last_mb - first_mb:+.1f} MB by the end")
    print(f"dropouts  {dropouts} flagged, {len(take.stalls_s)} marked in the take")
    whole = not dropouts and not take.stalls_s
    light = frames_per_s >= LEAST_FRAMES_PER_S and all_s / wall_s <= MOST_CPU_SHARE
    flat = last_mb - first_mb <= MOST_GROWTH_MB
    return whole and (busy > 0 or (light and flat)), take.folder


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("minutes", type=float, nargs="?", default=10)
    parser.add_argument("--method", choices=("live", "sbw"), default="live")
    parser.add_argument("--tab", choices=("sound", "tuner"), default="sound")
    parser.add_argument("--busy", type=int, default=0)
    arguments = parser.parse_args()
    seconds = round(60 * arguments.minutes)
    if seconds < 2 * WARM_UP_S:
        parser.error(f"the take must last at least {2 * WARM_UP_S} s")
    if not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    with VirtualCard() as card, tempfile.TemporaryDirectory() as folder:
        os.environ.update(card.environment)
        write_song(song := Path(folder, "song.wav"), seconds + 10)
        session = Session(home=Path(folder, "home"))
        try:
            session.configure(method=arguments.method)
            session.open_song(song)
            if session.wait_until(lambda now: now.connection).demo:
                sys.exit("PortAudio did not find the virtual card.")
            with shown_window(session) as window:
                good, take = record(window, seconds, arguments.tab, arguments.busy)
        finally:
            session.close()
        damaged = damaged_seconds(take)
    print(f"samples   {damaged} seconds differ from what was played")
    return int(damaged > 0 or not good)


if __name__ == "__main__":
    sys.exit(main())
