"""A home folder that release 0.1.0 wrote opens whole. `make_home.py` says how it was made."""

import hashlib
import json
import os
import shutil
import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QWidget

from tests.helpers import level_db, read
from tests.released import program, values
from tests.released.values import SONG_ID

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

HERE = Path(__file__).parent
TAKE = f"takes/song - {SONG_ID}/Take 1"
METRONOME_TAKE = "takes/Metronome - ffffffffffffffff/Take 1"


@pytest.fixture
def home(tmp_path):
    """A copy. Notes are tied to the time of their `cleaned.wav`, which git does not keep."""
    home = shutil.copytree(HERE / "home", tmp_path / "home")
    for path in home.rglob("notes.json"):
        written_ns = int(json.loads(path.read_bytes())["cleaning"].split()[1])
        os.utime(path.with_name("cleaned.wav"), ns=(written_ns, written_ns))
    return home


def digest(data):
    return hashlib.sha256(data).hexdigest()[:16]


def digests(home, pattern="*"):
    files = (path for path in home.rglob(pattern) if path.is_file())
    return {path.relative_to(home).as_posix(): digest(path.read_bytes()) for path in files}


def describe(room):
    return {name: (str(a.dtype), a.shape, digest(a.tobytes())) for name, a in room.items()}


def like(found, expected):
    """Return the parts of `found` that `expected` names, as it may since have gained more."""
    if isinstance(expected, dict) and not isinstance(found, dict):
        return {name: like(getattr(found, name), value) for name, value in expected.items()}
    if isinstance(expected, dict):
        return {name: like(found[name], value) for name, value in expected.items()}
    if isinstance(expected, list):
        return [like(*pair) for pair in zip(found, expected, strict=True)]
    return found


def test_the_files_are_as_they_were_written():
    assert digests(HERE / "home") == values.FILES
    assert digest((HERE / "song.flac").read_bytes()) == SONG_ID


def test_the_settings(home):
    settings, warning = program.load_settings(home / "settings.json")
    assert (like(settings, values.SETTINGS), warning) == (values.SETTINGS, None)


def test_the_song(home):
    state, warning = program.load_state(home / "songs", SONG_ID)
    assert (like(state, values.SONG), warning) == (values.SONG, None)


def test_the_target(home):
    target = program.load_target(home / "songs" / f"{SONG_ID}.target.json")
    assert like(target, values.TARGET) == values.TARGET


@pytest.mark.parametrize(
    ("folder", "expected"), [(TAKE, values.TAKE), (METRONOME_TAKE, values.METRONOME_TAKE)]
)
def test_a_take(home, folder, expected):
    take = program.load_take(home / folder)
    assert (like(take, expected), take.read_only) == (expected, False)


@pytest.mark.parametrize(
    ("folder", "expected"), [(TAKE, values.NOTES), (METRONOME_TAKE, values.METRONOME_NOTES)]
)
def test_a_takes_notes(home, folder, expected):
    heard = program.load_notes(program.load_take(home / folder))
    for name in ("notes", "unjudged"):
        assert like(getattr(heard, name), expected[name]) == expected[name]
    assert 100 * np.nan_to_num(heard.pitch.midi) == pytest.approx(expected["pitch_cents"])
    assert np.diff(heard.pitch.times_s) == pytest.approx(0.016)


def test_the_history(home):
    record = program.progress(home, SONG_ID, 0, 7)
    seconds = sum(row["seconds"] for row in values.HISTORY["practice"])
    assert list(record.practice_s) == [(date(2026, 12, 23), pytest.approx(seconds))]
    (attempt,) = record.takes
    assert (attempt.name, attempt.created) == ("Première prise ♪", values.TAKE["created"])
    assert attempt.summary.notes == sum(row["played"] for row in values.HISTORY["notes"])
    with closing(sqlite3.connect(home / "progress.sqlite")) as db:
        for table, expected in values.HISTORY.items():
            found = db.execute(f"SELECT {', '.join(expected[0])} FROM {table}").fetchall()
            assert found == [tuple(row.values()) for row in expected]


def test_the_learned_room(home):
    assert describe(program.learned_room(home)) == values.ROOM


def test_what_is_written_today_is_what_the_release_reads(home):
    """Until a format's version is raised, it may only gain fields."""
    program.save_again(home, SONG_ID)
    for path in (HERE / "home").rglob("*.json"):
        released = json.loads(path.read_bytes())
        today = json.loads((home / path.relative_to(HERE / "home")).read_bytes())
        for document in (released, today):
            if "created" in document:  # it is written in the computer's own time zone
                document["created"] = datetime.fromisoformat(document["created"])
        assert today.pop("version") >= released.pop("version")
        assert like(today, released) == released
    (path,) = (HERE / "home").rglob("*.npz")
    with np.load(home / "rooms" / path.name) as room:
        assert describe(room) == values.ROOM


def test_the_live_canceller_starts_from_the_learned_room(home):
    names = "raw.wav", "played.wav", "cleaned.wav"
    mic, played, solo = (read(home / TAKE / name)[:, : 2 * program.RATE] for name in names)
    early = slice(program.RATE)  # within a second, a fresh canceller learns this room too
    fresh_db, learned_db = (
        level_db((program.clean_live(mic, played, room) - solo[0])[early])
        for room in (None, program.learned_room(home))
    )
    print(f"{fresh_db - learned_db:.1f} dB less error with the room")
    assert learned_db < fresh_db - 10


def test_a_session_opens_it_all_and_changes_no_audio(home, qtbot):
    session = program.open_session(home)
    try:
        session.open_song(HERE / "song.flac")
        now = session.wait_until(
            lambda now: now.takes and now.tutor.target and not (now.jobs or now.tutor.busy), 300
        )
        qtbot.addWidget(widget := QWidget())
        keys = program.window_keys(session, widget)
    finally:
        session.close()
    assert session.log_path.read_text() == ""
    assert like(now.state, values.SONG) == values.SONG
    relinked = [values.TAKE | {"song_path": (HERE / "song.flac").absolute()}]
    assert like(now.takes, relinked) == relinked
    assert (now.tutor.target.source, now.tutor.target.semitones) == ("part.mid", -12)
    assert (now.settings.volume_db, keys["record"], keys["play_pause"]) == (-3, "F9", "Ctrl+P")
    assert digests(home, "*.wav") == digests(HERE / "home", "*.wav")
    assert not digests(home, "*.damaged-*")
