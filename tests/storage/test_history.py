import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

from tutor_app.judging.results import Mark
from tutor_app.storage.history import History, NoteRow, PassRow
from tutor_app.storage.takes.take import Take

TAKE = Take(Path("Take 1"), "First", datetime(2026, 1, 2, tzinfo=UTC), 8000)
PASS = PassRow(number=2, start_s=1.0, stop_s=3.0, speed=0.75)
NOTE = NoteRow(
    2, 1.5, played=True, cents=-7.0, late_ms=12.0, verdict="fits", evidence=1, fault="key"
)


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "progress.sqlite")


def table(history, name):
    with closing(sqlite3.connect(history.path)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(f"SELECT * FROM {name}")]


def test_a_row_has_all_that_a_mark_has():
    """A mark that gains a field needs a column, or progress would be summed up without it."""
    assert Mark._fields[1:] == NoteRow._fields[1:]


def test_each_field_goes_to_its_column(history):
    history.put("song", TAKE, "basis", [PASS], [NOTE])
    keys = {"take": 1, "pass": 2}
    assert table(history, "passes") == [keys | {"start_s": 1, "stop_s": 3, "speed": 0.75}]
    assert table(history, "notes") == [
        keys
        | {"song_s": 1.5, "played": 1, "cents": -7, "late_ms": 12, "verdict": "fits"}
        | {"evidence": 1, "fault": "key", "leeway_ms": 0}
    ]


def test_takes_come_back_oldest_first_and_can_be_replaced_and_forgotten(history):
    earlier = replace(TAKE, name="Earlier", created=TAKE.created - timedelta(days=1))
    history.put("song", TAKE, "old", [], [NOTE, NOTE])
    history.put("song", TAKE, "new", [PASS], [NOTE])
    history.put("song", earlier, "", [], [])
    history.put("other song", TAKE, "", [], [])
    assert list(history.takes("song")) == [
        (earlier.created, "Earlier", [], []),
        (TAKE.created, "First", [PASS], [NOTE]),
    ]
    assert history.basis("song", TAKE) == "new"
    history.forget("song", TAKE)
    assert (history.basis("song", TAKE), table(history, "notes")) == (None, [])


def test_a_take_of_the_first_version_has_no_score_unless_it_had_a_target(history):
    history.put("song", TAKE, "", [PASS], [NOTE._replace(verdict=None)])
    history.put(
        "song", replace(TAKE, folder=Path("Take 2")), "", [PASS], [NOTE._replace(verdict="right")]
    )
    with closing(sqlite3.connect(history.path)) as db:
        for column in ("evidence", "fault", "leeway_ms"):
            db.execute(f"ALTER TABLE notes DROP COLUMN {column}")
        db.execute("PRAGMA user_version = 1")
    assert [take.notes[0].fault for take in history.takes("song")] == ["unchecked", None]


def test_practice_time_adds_up_by_day_within_a_part_of_the_song(history):
    monday, tuesday = date(2026, 1, 5), date(2026, 1, 6)
    history.add_practice({("song", tuesday, 3): 1.0, ("song", monday, 3): 2.0})
    history.add_practice({("song", monday, 3): 0.5, ("song", monday, 4): 8.0})
    assert history.practice_s("song", 3, 4) == ((monday, 2.5), (tuesday, 1.0))
