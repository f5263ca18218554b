"""Open the window on a large library, and record while it is being scanned.

    python benchmarks/library.py [--songs 2000] [--takes 10000] [--runs 5]

The songs are short tagged FLAC files, three of them unreadable, and the home folder has their
takes, settings and history but no library yet, as after an update. Devices are simulated. The
first start is killed twice in mid-scan. Opening is timed from the start of a new process until the
window has been painted with its songs. It exits 1 if that takes more than 1.5 times as long as with
no songs, if the scan keeps the window or a take waiting, or if a song or a take is not listed.
"""

import argparse
import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import soundfile

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import SongState
from tutor_app.practice.library.scanning import add_to_library
from tutor_app.practice.songs.song import load_song
from tutor_app.storage.catalogue import Catalogue
from tutor_app.storage.history import History
from tutor_app.storage.home import Home
from tutor_app.storage.settings import save_settings
from tutor_app.storage.songs import save_state
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW, RECORD
from tutor_app.storage.takes.folder import save_take
from tutor_app.storage.takes.library import describe_take

GOAL_RATIO = 1.5
MOST_STALL_S = 0.25
"""More than the longest wait in an idle window, on the same machine."""
RATE, UNREADABLE, NOTES_PER_TAKE, TAKE_S = 8000, 3, 50, 3

WINDOW = """
import json, os, sys, time
from PySide6.QtCore import Qt, QTimer
from tutor_app.cli import main
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.controllers import wiring
from tutor_app.ui.app import application

wiring.PortAudioCard = lambda: DemoCard(Scene(16_000, reverb_s=0.05))
app, (task, take_s, sys.argv[1:]) = application(), (sys.argv[1], float(sys.argv[2]), [])

def steps(window):
    session, page = window.session, window.library
    now = session.snapshot
    while not now().library.listing or len(page.table.songs) < len(now().library.listing.songs):
        yield
    window.repaint()
    say(cpu_s=time.process_time())
    if task == "open":
        return
    while not (now().connection and (now().song or task == "idle")):
        yield
    if task == "record":
        under_way, asked_s = now().library.scanning is not None, time.perf_counter()
        session.record()
        while not now().recorded_s:
            yield
        waited_s = time.perf_counter() - asked_s
        while now().recorded_s < take_s:
            yield
        session.pause()
        while not (now().takes and now().takes[0].simulated):
            yield
        say(under_way=under_way, waited_s=waited_s, stalls=len(now().takes[0].stalls_s))
        session.delete_take(now().takes[0])
        session.wait_until(lambda now: now.can_undo_delete)
        return
    gaps_s, began_s = [], time.perf_counter()
    while now().library.scanning is not None or time.perf_counter() < began_s + take_s:
        before_s = time.perf_counter()
        yield
        gaps_s.append(time.perf_counter() - before_s)
    songs = now().library.listing.songs.values()
    say(
        scan_s=time.perf_counter() - began_s,
        cpu_s=time.process_time(),
        stall_s=max(gaps_s),
        usual_s=sorted(gaps_s)[len(gaps_s) * 99 // 100],
        songs=len(songs),
        takes=sum(song.takes for song in songs),
        scored=sum(song.standing.score is not None for song in songs),
        problems=[song.problem for song in songs if song.problem],
    )

def say(**figures):
    print(json.dumps(figures), flush=True)

def look(running=[]):
    running += [] if running else [steps(w) for w in app.topLevelWidgets() if hasattr(w, "session")]
    if running and next(running[0], "done"):
        os._exit(0)

timer = QTimer(interval=10, timeout=look, timerType=Qt.TimerType.PreciseTimer)
timer.start()
main()
"""


def make_home(root: Path, songs: int, takes: int) -> Path:
    home, music = Home.find(root / "home"), root / "music"
    save_settings(home.settings, {"method": "sbw", "window": {"tab": "sound"}})
    if not songs:
        return root / "home"
    random, sound = np.random.default_rng(0), root / "take.wav"
    soundfile.write(sound, random.normal(0, 0.1, RATE), RATE, "FLOAT")
    save_state(root, "state", SongState(beats_sought=True, grid=BeatGrid.steady(120, 200)))
    History(home.history).add_practice({})
    home.songs.mkdir()
    with closing(sqlite3.connect(home.history)) as db, db:
        for number in range(songs):
            (path := music / f"Album {number // 10}" / f"{number}.flac").parent.mkdir(
                parents=True, exist_ok=True
            )
            with soundfile.SoundFile(path, "w", RATE, 1) as file:
                file.title, file.artist = f"Song {number}", f"Artist {number // 30}"
                file.write(random.normal(0, 0.1, RATE * (20 if number == songs - 1 else 1)))
            song = load_song(path)
            (home.songs / f"{song.id}.json").write_bytes((root / "state.json").read_bytes())
            _add_takes(db, home, song, sound, len(range(number, takes, songs)), age=number)
    for number in range(UNREADABLE):
        (music / f"broken {number}.flac").write_bytes(random.bytes(1000 * number))
    save_settings(home.settings, {"recent_songs": (path,)})
    add_to_library(Catalogue(home.catalogue), home, [music])
    return root / "home"


def _add_takes(db, home: Home, song, sound: Path, count: int, age: int) -> None:
    record = b""
    for number in range(1, count + 1):
        folder = home.takes / f"{song.title} - {song.id}" / f"Take {number}"
        folder.mkdir(parents=True)
        take = describe_take(folder, song, RATE)
        take = replace(take, created=take.created - timedelta(hours=age + 1), finished=True)
        if not record:
            save_take(take)
            record = (folder / RECORD).read_bytes()
        (folder / RECORD).write_bytes(record)
        for name in (RAW, PLAYED, BACKING, CLEANED):
            os.link(sound, folder / name)
        row = db.execute(
            "INSERT INTO takes (song, created, folder, name, basis) VALUES (?, ?, ?, '', 'x')",
            (song.id, take.created.isoformat(), folder.name),
        ).lastrowid
        db.execute("INSERT INTO passes VALUES (?, 1, 0, 20, 1)", (row,))
        db.executemany(
            "INSERT INTO notes (take, pass, song_s, played, verdict) VALUES (?, 1, ?, 1, 'right')",
            ((row, index / 4) for index in range(NOTES_PER_TAKE)),
        )


def window(
    home: Path, task: str, *, kill_after_s: float | None = None
) -> tuple[float, float, dict]:
    """Return the seconds and the processor's seconds until it is open, and the task's figures."""
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "WOODSHED_HOME": str(home)}
    command, started = [sys.executable, "-c", WINDOW, task, str(TAKE_S)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        cpu_s = json.loads(process.stdout.readline())["cpu_s"]
        opened_s = time.perf_counter() - started
        if kill_after_s:
            time.sleep(kill_after_s)
            process.kill()
        return opened_s, cpu_s, json.loads(process.stdout.readline() or "{}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("songs", 2000), ("takes", 10_000), ("runs", 5)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        empty = make_home(Path(folder, "empty"), 0, 0)
        full = make_home(Path(folder, "full"), asked.songs, asked.takes)
        idle = window(empty, "idle")[2]
        first_s, _, take = window(full, "record")
        for seconds in (2, 5):
            window(full, "scan", kill_after_s=seconds)
        scan, again = window(full, "scan")[2], window(full, "scan")[2]
        runs = [[window(home, "open")[:2] for home in (empty, full)] for _ in range(asked.runs)]
    print(f"first start: open in {first_s:.2f} s; a take during its scan: {take}")
    for name, found in (("idle", idle), ("first scan", scan), ("later scan", again)):
        print(
            f"{name:11} {found['scan_s']:.1f} s, {found['cpu_s']:.1f} s of processor in all; the "
            f"window waited {found['usual_s'] * 1000:.0f} ms at the 99th percentile, "
            f"and {found['stall_s'] * 1000:.0f} ms at worst"
        )
    print(*(f"{scan[name]} {name}" for name in ("songs", "takes", "scored")), *scan["problems"])
    ratios = []
    for index, clock in enumerate(("by the clock", "in processor time")):
        small, large = (statistics.median(run[i][index] for run in runs) for i in (0, 1))
        worst = max(run[1][index] / run[0][index] for run in runs)
        ratios.append(large / small)
        print(f"opening {clock}: {large:.2f} s / {small:.2f} s = {ratios[-1]:.2f}", end=" ")
        print(f"(worst run {worst:.2f}, goal at most {GOAL_RATIO})")
    listed = scan["songs"], scan["takes"], len(scan["problems"])
    most_s = idle["stall_s"] + MOST_STALL_S
    return int(
        max(ratios) > GOAL_RATIO
        or listed != (asked.songs + UNREADABLE, asked.takes, UNREADABLE)
        or max(scan["stall_s"], again["stall_s"]) > most_s
        or take["stalls"] > 0
        or not take["under_way"]
    )


if __name__ == "__main__":
    sys.exit(main())
