"""Practice time and every judged note, in SQLite.

Places are kept in the song's time, so a section that is made later has a history at once.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from tutor_app.errors import WoodshedError
from tutor_app.practice.feedback.lesson import Attempt, Excerpt, Record, Report
from tutor_app.storage.takes.take import Take

if TYPE_CHECKING:
    from tutor_app.judging.results import Mark

VERSION = 1
COVERED = 0.85
"""A pass must span this share of an excerpt to set its fastest clean speed."""
_EARLY_S = 0.12
"""A note this early for an excerpt is its first."""
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS practice (
    song TEXT, day TEXT, song_s INTEGER, seconds REAL NOT NULL, PRIMARY KEY (song, day, song_s)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS takes (
    id INTEGER PRIMARY KEY, song TEXT NOT NULL, created TEXT NOT NULL, folder TEXT NOT NULL,
    name TEXT NOT NULL, basis TEXT NOT NULL, UNIQUE (song, created, folder)
);
CREATE TABLE IF NOT EXISTS passes (
    take INTEGER REFERENCES takes ON DELETE CASCADE, pass INTEGER,
    start_s REAL NOT NULL, stop_s REAL NOT NULL, speed REAL NOT NULL, PRIMARY KEY (take, pass)
);
CREATE TABLE IF NOT EXISTS notes (
    take INTEGER NOT NULL REFERENCES takes ON DELETE CASCADE, pass INTEGER NOT NULL,
    song_s REAL NOT NULL, played INTEGER NOT NULL, cents REAL, late_ms REAL, verdict TEXT
);
CREATE INDEX IF NOT EXISTS notes_of_take ON notes (take);
PRAGMA user_version = {VERSION};
COMMIT;
"""
_THE_TAKE = "song = ? AND created = ? AND folder = ?"


class History:
    """Each call is one transaction, so two running copies of Woodshed can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def add_practice(self, seconds: Mapping[tuple[str, date, int], float]) -> None:
        """Add the time spent on each song, day and whole second of the song."""
        rows = [(song, day.isoformat(), at, spent) for (song, day, at), spent in seconds.items()]
        with self._open() as db:
            db.executemany(
                "INSERT INTO practice VALUES (?, ?, ?, ?) ON CONFLICT (song, day, song_s)"
                " DO UPDATE SET seconds = seconds + excluded.seconds",
                rows,
            )

    def basis(self, song_id: str, take: Take) -> str | None:
        """Return what was given to `put` with this take, if it is here."""
        with self._open() as db:
            row = db.execute(
                f"SELECT basis FROM takes WHERE {_THE_TAKE}", _key(song_id, take)
            ).fetchone()
        return row[0] if row else None

    def put(self, song_id: str, report: Report, basis: str) -> None:
        """Add a take, or replace it. `basis` stands for all that its judgement rests on."""
        from tutor_app.judging.results import marks

        take, feedback = report.take, report.feedback
        with self._open() as db:
            db.execute(f"DELETE FROM takes WHERE {_THE_TAKE}", _key(song_id, take))
            values = *_key(song_id, take), take.name, basis
            row = db.execute("INSERT INTO takes VALUES (NULL, ?, ?, ?, ?, ?)", values).lastrowid
            db.executemany(
                "INSERT INTO passes VALUES (?, ?, ?, ?, ?)",
                (
                    (row, one.number, first.song_start_s, last.song_s(last.stop_s), one.speed)
                    for one in dict.fromkeys(report.rounds)
                    for first, last in [(one.stretches[0], one.stretches[-1])]
                ),
            )
            db.executemany(
                "INSERT INTO notes VALUES (?, ?, ?, ?, ?, ?, ?)",
                (
                    (row, report.rounds[mark.pass_index].number, *mark[1:])
                    for mark in marks(feedback.notes, feedback.expected)
                    if mark.pass_index is not None
                ),
            )

    def forget(self, song_id: str, take: Take) -> None:
        with self._open() as db:
            db.execute(f"DELETE FROM takes WHERE {_THE_TAKE}", _key(song_id, take))

    def records(self, song_id: str, excerpts: Sequence[Excerpt]) -> tuple[Record, ...]:
        attempts: dict[Excerpt, list[Attempt]] = defaultdict(list)
        with self._open() as db:
            takes = "SELECT id, created, name FROM takes WHERE song = ?"
            for row, created, name in db.execute(takes, (song_id,)).fetchall():
                passes, marked = _judged(db, row)
                for excerpt in set(excerpts):
                    if one := _attempt(
                        datetime.fromisoformat(created), name, passes, marked, excerpt
                    ):
                        attempts[excerpt].append(one)
            return tuple(
                Record(
                    excerpt,
                    _practice(db, song_id, excerpt),
                    tuple(sorted(attempts[excerpt], key=lambda attempt: attempt.created)),
                )
                for excerpt in excerpts
            )

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=5)) as db:
                (version,) = db.execute("PRAGMA user_version").fetchone()
                if version > VERSION:
                    raise WoodshedError(
                        "Your progress was kept by a newer Woodshed, so this one leaves it alone."
                    )
                if version < VERSION:
                    db.executescript(_SCHEMA)
                db.execute("PRAGMA foreign_keys = ON")
                with db:
                    yield db
        except (OSError, sqlite3.OperationalError) as error:
            text = f"Your progress cannot be kept in {self.path}: {error}."
            raise WoodshedError(text) from error
        except sqlite3.DatabaseError as error:
            raise WoodshedError(
                f"{self.path} is damaged. Move it away, and your progress will be worked out "
                "again from your takes at the next start."
            ) from error


def _key(song_id: str, take: Take) -> tuple[str, str, str]:
    """A take is the same after the takes folder moves, and in another time zone."""
    folder = take.folder.name.encode(errors="replace").decode()
    return song_id, take.created.astimezone(UTC).isoformat(), folder


def _practice(
    db: sqlite3.Connection, song_id: str, excerpt: Excerpt
) -> tuple[tuple[date, float], ...]:
    rows = db.execute(
        "SELECT day, SUM(seconds) FROM practice"
        " WHERE song = ? AND song_s + 0.5 >= ? AND song_s + 0.5 < ? GROUP BY day ORDER BY day",
        (song_id, excerpt.start_s, excerpt.stop_s),
    )
    return tuple((date.fromisoformat(day), seconds) for day, seconds in rows)


def _judged(db: sqlite3.Connection, take: int) -> tuple[list[tuple], list["Mark"]]:
    from tutor_app.judging.results import Mark

    passes = "SELECT pass, start_s, stop_s, speed FROM passes WHERE take = ?"
    notes = "SELECT pass, song_s, played, cents, late_ms, verdict FROM notes WHERE take = ?"
    return db.execute(passes, (take,)).fetchall(), [Mark(*n) for n in db.execute(notes, (take,))]


def _attempt(
    created: datetime, name: str, passes: list[tuple], marked: list["Mark"], excerpt: Excerpt
) -> Attempt | None:
    from tutor_app.judging.results import summarise

    start_s, stop_s = excerpt.start_s, excerpt.stop_s
    inside = [mark for mark in marked if start_s <= (mark.song_s or 0) + _EARLY_S < stop_s]
    if not any(mark.played for mark in inside):
        return None
    clean_speeds = (
        speed
        for index, first_s, last_s, speed in passes
        if min(last_s, stop_s) - max(first_s, start_s) >= COVERED * (stop_s - start_s)
        and summarise([mark for mark in inside if mark.pass_index == index]).clean
    )
    return Attempt(created.astimezone(), name, summarise(inside), max(clean_speeds, default=None))
