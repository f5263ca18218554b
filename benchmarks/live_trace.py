"""Record through PortAudio on a virtual card with the Tuner showing, and count the dropouts.

    python benchmarks/live_trace.py [SECONDS]

The card wires the speakers to the mic, and another program plays the demo guitar into it, so the
recording must be exactly the sum of the two. It exits 1 if any second is not, or if the tuner
does not follow the guitar. It needs PulseAudio, and a machine that is otherwise idle.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil
import soundfile
from scipy.signal import correlate
from window_take import RATE, PaintTimes, VirtualCard, clocks_s, run_until, write_song

from tutor_app.demo import tune as demo_tune
from tutor_app.practice.session import Session
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.ui.app import application, shown_window
from tutor_app.ui.window import MainWindow

LEAST_FOLLOWED = 0.7
"""The guitar sounds for about nine tenths of the time."""


def damaged_seconds(take: Path, solo: np.ndarray) -> int:
    """Take each sound out at its first delay, and count the seconds in which something is left."""
    left, played = (
        soundfile.read(take / name, dtype="float32", always_2d=True)[0][:, 0]
        for name in (RAW, PLAYED)
    )
    for sound in (played, solo):
        delay = int(correlate(left[: 12 * RATE], sound[: 6 * RATE], "valid").argmax())
        part = left[delay:][: sound.size]
        part -= sound[: part.size]
    seconds = left.size // RATE
    return int((np.abs(left[: seconds * RATE]).reshape(seconds, RATE).max(axis=1) > 1e-3).sum())


def record(window: MainWindow, card: VirtualCard, solo: Path, seconds: int) -> tuple[bool, Path]:
    session, paints = window.session, PaintTimes(window)
    window.resize(1280, 720)
    window.tabs.choose("tuner")
    before = run_until(session, lambda now: now.state.grid and now.method == "live")
    psutil.cpu_percent()
    session.record()
    run_until(session, lambda now: now.recorded_s >= 1)
    guitar = card.play(solo)
    try:
        window.tabs.tuner.trace.installEventFilter(paints)
        started_s, followed = clocks_s(), []
        for second in range(10, seconds + 1):
            now = run_until(session, lambda now, second=second: now.recorded_s >= second)
            pitch = now.tutor.pitch
            followed.append(np.mean(~np.isnan(pitch.trace)) if pitch else 0)
        wall_s, all_s, window_s = clocks_s() - started_s
        busy = psutil.cpu_percent() / 100 * psutil.cpu_count()
        session.stop()
        (take,) = session.wait_until(lambda now: now.takes).takes
    finally:
        guitar.terminate()
    dropouts = now.connection.dropouts - before.connection.dropouts
    print(f"take      {take.duration_s:.0f} s, with a pitch for {np.mean(followed):.0%} of it")
    print(f"frames    {len(paints.times_s) / wall_s:.1f} a second")
    print(f"CPU       {all_s / wall_s:.0%} of one core, {window_s / wall_s:.0%} in the window")
    print(f"others    {busy - all_s / wall_s:.0%} of one core, in other programs")
    print(f"dropouts  {dropouts} flagged, {len(take.stalls_s)} marked in the take")
    return np.mean(followed) >= LEAST_FOLLOWED and not dropouts and not take.stalls_s, take.folder


def main() -> int:
    seconds = max(int(sys.argv[1]) if sys.argv[1:] else 120, 15)
    if not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    solo = np.resize(demo_tune.solo(RATE), (seconds + 10) * RATE)
    with VirtualCard() as card, tempfile.TemporaryDirectory() as name:
        os.environ.update(card.environment)
        folder = Path(name)
        write_song(folder / "song.wav", seconds + 10)
        soundfile.write(folder / "solo.wav", np.column_stack([solo, solo]), RATE)
        session = Session(home=folder / "home")
        try:
            session.open_song(folder / "song.wav")
            if session.wait_until(lambda now: now.connection).demo:
                sys.exit("PortAudio did not find the virtual card.")
            with shown_window(session) as window:
                good, take = record(window, card, folder / "solo.wav", seconds)
        finally:
            session.close()
        damaged = damaged_seconds(take, solo)
    print(f"samples   {damaged} seconds differ from the backing plus the guitar")
    return int(damaged > 0 or not good)


if __name__ == "__main__":
    sys.exit(main())
