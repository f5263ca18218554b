"""Regenerate window.png and tutor.png: the real window in the demo room.

    python docs/make_window_picture.py

It needs Pillow, which comes with the `plots` extra.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer

from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.app import application, shown_window
from tutor_app.ui.window import MainWindow

EARLIER_TAKES_S = (6, 9)
SECTIONS = {"Head": 1, "Turnaround": 5, "Bridge": 9}
PICTURED_AT_S = 21
PATIENCE_S = 300
"""Long enough for the cancellers to be compiled on a first run."""


def run_until(session: Session, ready: Callable[[Snapshot], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    loop = QEventLoop()
    while not ready(session.snapshot()):
        if time.monotonic() > deadline:
            sys.exit("The demo room did not get as far as the picture.")
        QTimer.singleShot(50, loop.quit)
        loop.exec()


def in_a_take(window: MainWindow) -> None:
    session = window.session
    window.resize(1280, 720)
    run_until(session, lambda now: now.state.grid and now.method == now.settings.method)
    for count, seconds in enumerate(EARLIER_TAKES_S, start=1):
        session.record()
        run_until(session, lambda now, seconds=seconds: now.recorded_s >= seconds)
        session.stop()
        run_until(session, lambda now, count=count: sum(t.finished for t in now.takes) == count)
    for name, bar in SECTIONS.items():
        session.seek(session.snapshot().state.grid.bar_start_s(bar))
        session.add_marker()
        session.rename_marker(session.wait_until(bool).state.markers[-1], name)
    session.jump(forward=False)
    session.loop_section()
    session.adjust(click=True)
    session.set_training(True)
    session.record()
    run_until(session, lambda now: now.recorded_s >= PICTURED_AT_S)


def with_feedback(window: MainWindow) -> None:
    window.resize(1280, 720)
    window.commands.give_demo_lesson()
    run_until(window.session, lambda now: now.takes and not (now.jobs or now.tutor.busy))
    window.refresh()
    roll = window.tabs.feedback.roll
    roll.zoom(-0.6)
    roll.scroll_to(demo_tune.bar_start_s(14) - 0.4)


def photograph(window: MainWindow, path: Path) -> None:
    window.grab().save(str(path))
    # The spectrograms' noise makes a full-colour file several times as large.
    with Image.open(path) as picture:
        reduced = picture.convert("RGB").quantize(
            256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE
        )
    reduced.save(path, optimize=True)


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    for name, stage in (("window.png", in_a_take), ("tutor.png", with_feedback)):
        with tempfile.TemporaryDirectory() as home:
            session = Session(demo=True, home=Path(home), card=DemoCard())
            try:
                with shown_window(session) as window:
                    stage(window)
                    photograph(window, Path(__file__).with_name(name))
            finally:
                session.close()


if __name__ == "__main__":
    main()
