"""Practice time and every judged note, as plain rows.

Places are kept in the song's time, so a section that is made later has a history at once.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

from tutor_app.errors import WoodshedError
from tutor_app.storage import database
from tutor_app.storage.formats.history import FORMAT
from tutor_app.storage.takes.take import Take

_THE_TAKE = "song = ? AND created = ? AND folder = ?"
_PASS_COLUMNS = "pass, start_s, stop_s, speed"
_NOTE_COLUMNS = "pass, song_s, played, cents, late_ms, verdict, evidence, fault, leeway_ms"


class PassRow(NamedTuple):
    number: int
    start_s: float
    stop_s: float
    speed: float


class NoteRow(NamedTuple):
    """A note or strum that was played, or that the target expected."""

    pass_number: int
    song_s: float | None
    played: bool
    cents: float | None
    late_ms: float | None
    verdict: str | None
    evidence: float = 0.0
    fault: str | None = None
    leeway_ms: float = 0.0


class JudgedTake(NamedTuple):
    created: datetime
    name: str
    passes: list[PassRow]
    notes: list[NoteRow]


class History:
    """Each call is one transaction, so two running copies of Woodshed can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def add_practice(self, seconds: Mapping[tuple[str, date, int], float]) -> None:
        """Add the time spent on each song, day and whole second of the song."""
        rows = [(song, day.isoformat(), at, spent) for (song, day, at), spent in seconds.items()]
        with self._open() as db:
            db.executemany(
                "INSERT INTO practice (song, day, song_s, seconds) VALUES (?, ?, ?, ?)"
                " ON CONFLICT (song, day, song_s)"
                " DO UPDATE SET seconds = seconds + excluded.seconds",
                rows,
            )

    def practice_s(
        self, song_id: str, start_s: float, stop_s: float
    ) -> tuple[tuple[date, float], ...]:
        """Return the time spent on a part of a song on each day, oldest first."""
        with self._open() as db:
            rows = db.execute(
                "SELECT day, SUM(seconds) FROM practice WHERE song = ?"
                " AND song_s + 0.5 >= ? AND song_s + 0.5 < ? GROUP BY day ORDER BY day",
                (song_id, start_s, stop_s),
            )
            return tuple((date.fromisoformat(day), seconds) for day, seconds in rows)

    def put(
        self,
        song_id: str,
        take: Take,
        basis: str,
        passes: Iterable[PassRow],
        notes: Iterable[NoteRow],
    ) -> None:
        """Add a take, or replace it. `basis` stands for all that its judgement rests on."""
        with self._open() as db:
            db.execute(f"DELETE FROM takes WHERE {_THE_TAKE}", _key(song_id, take))
            take_id = db.execute(
                "INSERT INTO takes (song, created, folder, name, basis) VALUES (?, ?, ?, ?, ?)",
                (*_key(song_id, take), take.name, basis),
            ).lastrowid
            db.executemany(
                f"INSERT INTO passes (take, {_PASS_COLUMNS}) VALUES (?, ?, ?, ?, ?)",
                ((take_id, *row) for row in passes),
            )
            db.executemany(
                f"INSERT INTO notes (take, {_NOTE_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                ((take_id, *row) for row in notes),
            )

    def basis(self, song_id: str, take: Take) -> str | None:
        """Return what was given to `put` with this take, if it is here."""
        with self._open() as db:
            row = db.execute(
                f"SELECT basis FROM takes WHERE {_THE_TAKE}", _key(song_id, take)
            ).fetchone()
        return row[0] if row else None

    def forget(self, song_id: str, take: Take) -> None:
        with self._open() as db:
            db.execute(f"DELETE FROM takes WHERE {_THE_TAKE}", _key(song_id, take))

    def takes(self, song_id: str, *, newest_first: bool = False) -> Iterator[JudgedTake]:
        """Yield a song's takes, oldest first. Only one take's rows are in memory at a time."""
        takes = "SELECT id, created, name FROM takes WHERE song = ? ORDER BY created, folder"
        with self._open() as db:
            rows = db.execute(takes, (song_id,)).fetchall()
            for row in reversed(rows) if newest_first else rows:
                yield _judged_take(db, *row)

    def changed_takes(
        self, song_id: str, bases: Mapping[Take, str | None]
    ) -> Iterator[tuple[Take, str, JudgedTake | None]]:
        """Yield each take whose basis is not the given one. One that is not here has "" for it."""
        query = f"SELECT basis, id, created, name FROM takes WHERE {_THE_TAKE}"
        with self._open() as db:
            for take, before in bases.items():
                basis, *row = db.execute(query, _key(song_id, take)).fetchone() or [""]
                if basis != before:
                    yield take, basis, _judged_take(db, *row) if row else None

    def activity(self, song_ids: Iterable[str]) -> dict[str, tuple[date | None, str]]:
        """Return each song's last day of practice, and a text that changes with its takes."""
        query = (
            "SELECT (SELECT MAX(day) FROM practice WHERE song = :song),"
            " (SELECT GROUP_CONCAT(basis) FROM takes WHERE song = :song)"
        )
        found = {}
        with self._open() as db:
            for song_id in song_ids:
                day, bases = db.execute(query, {"song": song_id}).fetchone()
                judged = f"{zlib.crc32(bases.encode()):x}" if bases else ""
                found[song_id] = date.fromisoformat(day) if day else None, judged
        return found

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with database.transaction(self.path, FORMAT) as db:
                yield db
        except database.NewerDatabase:
            raise WoodshedError(
                "Your progress was kept by a newer Woodshed, so this one leaves it alone."
            ) from None
        except (OSError, sqlite3.OperationalError) as error:
            text = f"Your progress cannot be kept in {self.path}: {error}."
            raise WoodshedError(text) from error
        except sqlite3.DatabaseError as error:
            raise WoodshedError(
                f"{self.path} is damaged. Move it away, and your progress will be worked out "
                "again from your takes at the next start."
            ) from error


def _judged_take(db: sqlite3.Connection, take_id: int, created: str, name: str) -> JudgedTake:
    passes = db.execute(f"SELECT {_PASS_COLUMNS} FROM passes WHERE take = ?", (take_id,))
    notes = db.execute(f"SELECT {_NOTE_COLUMNS} FROM notes WHERE take = ?", (take_id,))
    return JudgedTake(
        datetime.fromisoformat(created).astimezone(),
        name,
        [PassRow(*row) for row in passes],
        [NoteRow(*row) for row in notes],
    )


def _key(song_id: str, take: Take) -> tuple[str, str, str]:
    """A take is the same after the takes folder moves, and in another time zone."""
    folder = take.folder.name.encode(errors="replace").decode()
    return song_id, take.created.astimezone(UTC).isoformat(), folder
