"""Opening a versioned SQLite file."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tutor_app.storage.formats.versioning import SqlFormat


class NewerDatabase(Exception):
    """Its version is higher than this release knows."""


@contextmanager
def transaction(path: Path, format: SqlFormat) -> Iterator[sqlite3.Connection]:
    """Open the database at its present version, and commit if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path, timeout=5)) as db:
        if _version(db) < format.version:
            _upgrade(db, format)
        if _version(db) > format.version:
            raise NewerDatabase
        # Only after any migration: one that rebuilds a table would set off its cascades.
        db.execute("PRAGMA foreign_keys = ON")
        with db:
            yield db


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _upgrade(db: sqlite3.Connection, format: SqlFormat) -> None:
    """Create or migrate the tables, wholly or not at all."""
    with db:
        db.execute("BEGIN IMMEDIATE")
        version = _version(db)  # another running copy may have got the lock first
        if version < format.version:
            for statements in format.migrations_from(version) if version > 0 else [format.schema]:
                for statement in statements:
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {format.version}")
