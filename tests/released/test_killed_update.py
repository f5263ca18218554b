"""The first start after the update can be killed at any of its writes."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.released import program, values
from tests.released.test_home import HERE, TAKE, digests, like
from tests.released.values import SONG_ID


def copies_before_each_write(home, monkeypatch):
    """A kill leaves the files as they are at that moment, half-done transactions included."""
    copies, connect, replace = [], sqlite3.connect, os.replace

    def copy():
        copies.append(shutil.copytree(home, home.with_name(f"killed {len(copies)}")))

    def traced(*arguments, **options):
        def trace(statement):
            committing = statement == "COMMIT" and db.total_changes
            if committing or statement.startswith(("ALTER", "PRAGMA user_version =")):
                copy()

        db = connect(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")  # so that uncommitted pages reach the file
        db.set_trace_callback(trace)
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", traced)
        patch.setattr(os, "replace", lambda *paths: (copy(), replace(*paths)))
        program.migrate_everything(home, HERE / "song.flac")
    return copies


def test_nothing_is_lost_and_the_next_start_finishes_it(tmp_path, monkeypatch):
    whole = Path(shutil.copytree(HERE / "home", tmp_path / "home"))
    killed = copies_before_each_write(whole, monkeypatch)
    assert len(killed) >= 10 and any(any(home.glob("*-journal")) for home in killed)
    for home in killed:
        songs = program.migrate_everything(home, HERE / "song.flac")
        assert {song.song_id: song.takes for song in songs} == {SONG_ID: 1, "f" * 16: 1}
        assert like(program.load_state(home / "songs", SONG_ID)[0], values.SONG) == values.SONG
        assert like(program.load_take(home / TAKE), values.TAKE) == values.TAKE
        with closing(sqlite3.connect(home / "progress.sqlite")) as db:
            for table, expected in values.HISTORY.items():
                found = db.execute(f"SELECT {', '.join(expected[0])} FROM {table}").fetchall()
                assert found == [tuple(row.values()) for row in expected]
        assert digests(home, "*.wav") == digests(HERE / "home", "*.wav")
