"""Regenerate window.png, tutor.png and library.png: the real window in the demo room.

    python docs/make_window_picture.py [NAME.png ...]

It needs Pillow, which comes with the `plots` extra.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import soundfile
from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer

from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.practice.feedback.demo_lesson import record_demo_takes
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.practice.songs.song import load_song
from tutor_app.storage.takes.library import Library
from tutor_app.ui.app import application, shown_window
from tutor_app.ui.window import MainWindow

EARLIER_TAKES_S = (6, 9)
SECTIONS = {"Head": 1, "Turnaround": 5, "Bridge": 9}
PICTURED_AT_S = 21
SONG_RATE = 32_000
SONGS = (
    ("Sawdust.flac", "Sawdust", 0),
    ("Sawdust, faster.flac", "Sawdust, a tone up", 2),
    ("Lesson 1/backing.flac", "", -2),
    ("Lesson 2/backing.flac", "", 3),
)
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


def in_the_library(window: MainWindow) -> None:
    """The songs are the demo tune at other speeds, and the takes are the demo player's."""
    session, music = window.session, window.session.takes_folder.with_name("Music")
    window.resize(1280, 720)
    run_until(session, lambda now: now.song)
    band = demo_tune.backing(SONG_RATE).T
    for name, title, semitones in SONGS:
        (music / name).parent.mkdir(parents=True, exist_ok=True)
        with soundfile.SoundFile(
            music / name, "w", round(SONG_RATE * 2 ** (semitones / 12)), 2
        ) as file:
            if title:
                file.title, file.artist, file.album = title, "Woodshed", "Demo tunes"
            file.write(band)
    song = load_song(music / SONGS[0][0])
    takes = record_demo_takes(Library(session.takes_folder), song, lambda _: None)
    session.add_songs([music])
    session.open_song(song.path)
    for take in takes:
        session.clean_again(take)
    run_until(session, lambda now: len(now.tutor.scores) == len(takes))
    session.set_loop(*demo_tune.sections()["Bridge"], snap=True)
    session.adjust(speed=0.8)
    session.star_take(takes[1], True)
    window.browse()
    shown = window.library.table
    run_until(session, lambda _: shown.songs and shown.songs[0].standing.setup)
    run_until(session, lambda _: not any(one.unanalysed for one in shown.in_view))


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
    stages = {"window.png": in_a_take, "tutor.png": with_feedback, "library.png": in_the_library}
    for name in sys.argv[1:] or stages:
        with tempfile.TemporaryDirectory() as home:
            session = Session(demo=True, home=Path(home), card=DemoCard())
            try:
                with shown_window(session) as window:
                    stages[name](window)
                    photograph(window, Path(__file__).with_name(name))
            finally:
                session.close()


if __name__ == "__main__":
    main()
