"""Time a long score's first page against the window's opening, and its scrolling.

    python benchmarks/notation.py [--seconds N] [--format musicxml|gp5|mid]

The score has 200 bars of 8 tracks. The window runs in the demo room, and marks the notes as it
plays. It exits 1 if the first page takes more than three times as long as the window, if fewer
than 30 frames are painted a second, or if the sound skips.
"""

import argparse
import gc
import io
import os
import random
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from window_start import PROGRAMS, seconds_to_open

BARS, TRACKS, GOAL_RATIO, GOAL_FRAMES = 200, 8, 3.0, 30
PATIENCE_S = 30
STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


def tracks() -> list[list[list[str]]]:
    """Return eight eighth notes to each bar of each track."""
    choose = random.Random(0)
    return [[choose.choices(list(STEPS), k=8) for _ in range(BARS)] for _ in range(TRACKS)]


def musicxml() -> bytes:
    note = (
        "<note><pitch><step>{}</step><octave>4</octave></pitch><duration>1</duration>"
        "<voice>1</voice><type>eighth</type><stem>up</stem><beam>continue</beam></note>"
    )
    opening = "<attributes><divisions>2</divisions></attributes>"
    parts = (
        f'<part id="P{index}"><measure>{opening}'
        + "</measure><measure>".join("".join(map(note.format, bar)) for bar in track)
        + "</measure></part>"
        for index, track in enumerate(tracks())
    )
    return f"<score-partwise><part-list/>{''.join(parts)}</score-partwise>".encode()


def gp5() -> bytes:
    import guitarpro as gp

    song, out = gp.Song(), io.BytesIO()
    for _ in range(BARS - 1):
        song.newMeasure()
    song.tracks += [gp.Track(song, number) for number in range(2, TRACKS + 1)]
    for track, bars in zip(song.tracks, tracks(), strict=True):
        for measure, steps in zip(track.measures, bars, strict=True):
            for step in steps:
                beat = gp.Beat(measure.voices[0], [], gp.Duration(8), status=gp.BeatStatus.normal)
                beat.notes.append(gp.Note(beat, STEPS[step] + 1, string=2, type=gp.NoteType.normal))
                measure.voices[0].beats.append(beat)
    gp.write(song, out, version=(5, 1, 0))
    return out.getvalue()


def mid() -> bytes:
    import mido

    file, out = mido.MidiFile(), io.BytesIO()
    for channel, bars in enumerate(tracks()):
        track = file.add_track()
        for step in (step for bar in bars for step in bar):
            on = mido.Message("note_on", channel=channel, note=60 + STEPS[step])
            track += [on, on.copy(velocity=0, time=240)]
    file.save(file=out)
    return out.getvalue()


def measure(path: Path, home: Path, seconds: float) -> tuple[float, list[float], float, int]:
    """Return the wait for the first page, the frames' times and their cost, and the skips."""
    from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer

    from tutor_app.demo.card import DemoCard
    from tutor_app.practice.session import Session
    from tutor_app.ui.app import application
    from tutor_app.ui.window import MainWindow

    app, session = application(), Session(demo=True, home=home, card=DemoCard())
    window, painted = MainWindow(session), list[float]()

    class Counter(QObject):
        def eventFilter(self, view: QObject, event: QEvent) -> bool:
            if event.type() is QEvent.Type.Paint and view.page:
                painted.append(time.perf_counter())
            return False

    def run_until(ready: object) -> None:
        loop = QEventLoop()
        timer = QTimer(interval=5, timeout=lambda: ready(session.snapshot()) and loop.quit())
        timer.start()
        QTimer.singleShot(round(1000 * (PATIENCE_S + seconds)), loop, lambda: loop.exit(1))
        if loop.exec():
            banners = [banner.text for banner in session.snapshot().banners]
            session.close()
            sys.exit(f"The window did not get on. It says: {banners}")

    gc.freeze()  # as the command that opens the window does
    window.show()
    window.resize(1280, 720)
    run_until(lambda now: now.method == "live" and now.tutor.song_a4_hz and not now.jobs)
    window.tabs.notation.view.installEventFilter(counter := Counter(app))
    started = time.perf_counter()
    session.open_song(path)
    run_until(lambda now: painted)
    first_s = painted[0] - started
    session.play()
    run_until(lambda now: now.position_s > 2)
    painted.clear()
    spent_s = time.thread_time()
    run_until(lambda now: now.position_s > 2 + seconds)
    spent_s = time.thread_time() - spent_s
    frames, skips = list(painted), session.snapshot().connection.dropouts
    window.tabs.notation.view.removeEventFilter(counter)
    window.close()
    session.close()
    return first_s, frames, spent_s, skips


def main() -> int:
    formats = {"musicxml": musicxml, "gp5": gp5, "mid": mid}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--format", choices=formats, default="musicxml")
    arguments = parser.parse_args()
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "WOODSHED_HOME": f"{folder}/opening"}
        openings_s = [seconds_to_open(PROGRAMS["woodshed"], environment) for _ in range(4)]
        (path := Path(folder, f"long.{arguments.format}")).write_bytes(formats[arguments.format]())
        first_s, frames, spent_s, skips = measure(path, Path(folder, "home"), arguments.seconds)
    opening_s = statistics.median(openings_s[1:])
    gaps_ms = [1000 * (after - before) for before, after in pairwise(frames)]
    rate, ratio = 1000 / statistics.fmean(gaps_ms), first_s / opening_s
    print(f"window      {opening_s:.2f} s")
    print(f"first page  {first_s:.2f} s, {ratio:.2f} times that (goal: at most {GOAL_RATIO:g})")
    print(f"scrolling   {rate:.1f} frames a second, longest gap {max(gaps_ms):.0f} ms")
    print(f"a frame     {1000 * spent_s / len(frames):.1f} ms of the window's thread")
    print(f"skips       {skips}")
    return int(ratio > GOAL_RATIO or round(rate) < GOAL_FRAMES or skips > 0)


if __name__ == "__main__":
    sys.exit(main())
