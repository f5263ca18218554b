"""A made-up database in three versions."""

import sqlite3
from contextlib import closing

import pytest

from tutor_app.storage.database import NewerDatabase, transaction
from tutor_app.storage.formats.versioning import Format

RENAME = ("ALTER TABLE laps RENAME COLUMN ms TO time_ms",)
TO_SECONDS = (
    "ALTER TABLE laps RENAME COLUMN time_ms TO time_s",
    "UPDATE laps SET time_s = time_s / 1000",
)
FIRST = Format(("CREATE TABLE laps (ms REAL)",), 1, {})
SECOND = Format(("CREATE TABLE laps (time_ms REAL)",), 2, {1: RENAME})
THIRD = Format(("CREATE TABLE laps (time_s REAL)",), 3, {1: RENAME, 2: TO_SECONDS})


def add_lap(path, format, value):
    with transaction(path, format) as db:
        db.execute("INSERT INTO laps VALUES (?)", (value,))


def contents(path):
    with closing(sqlite3.connect(path)) as db:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        rows = db.execute("SELECT * FROM laps")
        return version, rows.description[0][0], [value for (value,) in rows]


@pytest.mark.parametrize(("format", "value"), [(FIRST, 1500), (SECOND, 1500), (THIRD, 1.5)])
def test_every_version_is_brought_to_the_present_one_once(tmp_path, format, value):
    add_lap(path := tmp_path / "laps.sqlite", format, value)
    add_lap(path, THIRD, 2)
    add_lap(path, THIRD, 3)
    assert contents(path) == (3, "time_s", [1.5, 2, 3])


def test_a_migration_that_fails_changes_nothing(tmp_path):
    add_lap(path := tmp_path / "laps.sqlite", FIRST, 1500)
    with pytest.raises(sqlite3.OperationalError):
        add_lap(path, Format(THIRD.schema, 3, {1: RENAME, 2: ("DROP TABLE absent",)}), 2)
    assert contents(path) == (1, "ms", [1500])


def test_a_newer_database_is_left_alone(tmp_path):
    add_lap(path := tmp_path / "laps.sqlite", THIRD, 1.5)
    before = path.read_bytes()
    with pytest.raises(NewerDatabase):
        add_lap(path, SECOND, 2)
    assert path.read_bytes() == before
