"""The library's database: which songs there are, what each is known by, and the set lists."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from tutor_app.errors import WoodshedError
from tutor_app.storage import database
from tutor_app.storage.formats.catalogue import FORMAT

Kind = Literal["recording", "stems", "score", "folder"]
"""A `folder` is one that could not be searched for songs."""


class Details(NamedTuple):
    """What a file says of itself."""

    kind: Kind
    title: str
    artist: str = ""
    album: str = ""
    duration_s: float | None = None
    key: str = ""
    bpm: float | None = None
    problem: str = ""
    """Why it cannot be read."""
    stamp: str = ""
    """Its size and time when it was read. Empty until then."""


class Entry(NamedTuple):
    """A line of the library."""

    id: int
    path: Path | None
    """None for a song that is built in, or that is known only by its takes' folder."""
    song: str | None
    """The id that its takes and settings are kept under. None until it has been opened."""
    removed: bool
    missing: bool
    details: Details

    @property
    def analysis_id(self) -> str:
        """Names the `Standing` that has the key and tempo that were found without opening it."""
        return f"entry {self.id}"


class Standing(NamedTuple):
    """What is known of a song from practising it."""

    song: str
    stamp: str = ""
    key: str = ""
    bpm: float | None = None
    bpm_doubtful: bool = False
    setup: str = ""
    """Its remembered speed, key and loop, in words."""
    practised: str | None = None
    """The last day, in ISO 8601."""
    score: int | None = None
    score_before: int | None = None
    """Of the take before that had the same passage and speed."""
    scored: str = ""
    """The passage and the speed of `score`, in words."""


class TakeRow(NamedTuple):
    folder: str
    """Within the takes folder."""
    song: str
    created_s: float
    unfinished: bool
    starred: bool
    stamp: str

    def order(self) -> tuple[float, int, str]:
        """Takes of the same second are in the order of their numbers."""
        return self.created_s, len(self.folder), self.folder


class SetList(NamedTuple):
    id: int
    name: str
    entries: tuple[int, ...]


_DETAILS = ", ".join(Details._fields)


class Tables:
    """The catalogue within one transaction."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    # Folders and entries

    def folders(self) -> list[Path]:
        rows = self._db.execute("SELECT path FROM folders ORDER BY path")
        return [Path(os.fsdecode(path)) for (path,) in rows]

    def watch(self, folder: Path) -> None:
        self._db.execute("INSERT OR IGNORE INTO folders VALUES (?)", (_blob(folder),))

    def unwatch(self, folder: Path) -> None:
        self._db.execute("DELETE FROM folders WHERE path = ?", (_blob(folder),))

    def entries(self) -> list[Entry]:
        return self._entries("")

    def entries_of(self, song_id: str) -> list[Entry]:
        return self._entries("WHERE song = ?", song_id)

    def entry_at(self, path: Path) -> Entry | None:
        return next(iter(self._entries("WHERE path = ?", _blob(path))), None)

    def add_entry(self, path: Path | None, details: Details, song_id: str | None = None) -> int:
        """Return its id. One that is there already gains only a song that it lacked."""
        values = _blob(path), song_id, *details
        (entry_id,) = self._db.execute(
            f"INSERT INTO entries (path, song, {_DETAILS}) VALUES ({_marks(values)})"
            " ON CONFLICT (path) DO UPDATE SET song = COALESCE(song, excluded.song) RETURNING id",
            values,
        ).fetchone()
        return int(entry_id)

    def change_entry(self, entry_id: int, **columns: object) -> None:
        """The columns are the fields of `Entry` and of `Details`, but for the path."""
        assignments = ", ".join(f"{name} = ?" for name in columns)
        self._db.execute(
            f"UPDATE entries SET {assignments} WHERE id = ?", (*columns.values(), entry_id)
        )

    def merge_entry(self, old_id: int, new_id: int) -> None:
        """Give the new entry the old one's places in the set lists, and drop the old."""
        self._db.execute(
            "UPDATE OR IGNORE set_songs SET entry = ? WHERE entry = ?", (new_id, old_id)
        )
        self._db.execute("DELETE FROM entries WHERE id = ?", (old_id,))

    def drop_unused(self, entry_ids: Iterable[int]) -> None:
        """Drop those that were never opened and are in no set list."""
        self._db.executemany(
            "DELETE FROM entries WHERE id = ? AND song IS NULL"
            " AND NOT EXISTS (SELECT 1 FROM set_songs WHERE entry = entries.id)",
            ((entry_id,) for entry_id in entry_ids),
        )

    # What songs are known by

    def songs(self) -> dict[str, bool]:
        """Return each song's id, and whether its sound is known."""
        return dict(self._db.execute("SELECT id, sound IS NOT NULL FROM songs"))

    def has_song(self, song_id: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM songs WHERE id = ?", (song_id,)).fetchone())

    def songs_at(self, path: Path) -> dict[str, bool]:
        """Return the part of `songs` that was last seen at a path, oldest first."""
        query = "SELECT id, sound IS NOT NULL FROM songs WHERE path = ? ORDER BY rowid"
        return dict(self._db.execute(query, (_blob(path),)))

    def song_of_file(self, file_id: str) -> str | None:
        row = self._db.execute("SELECT song FROM files WHERE id = ?", (file_id,)).fetchone()
        return row[0] if row else None

    def sounds(self, sound_kind: str) -> Iterator[tuple[str, bytes]]:
        return self._db.execute("SELECT id, sound FROM songs WHERE sound_kind = ?", (sound_kind,))

    def place_song(self, song_id: str, path: Path | None) -> None:
        self._db.execute(
            "INSERT INTO songs (id, path) VALUES (?, ?)"
            " ON CONFLICT (id) DO UPDATE SET path = excluded.path",
            (song_id, _blob(path)),
        )

    def know_song(self, song_id: str, file_id: str, sound_kind: str, sound: bytes) -> None:
        self._db.execute("INSERT OR REPLACE INTO files VALUES (?, ?)", (file_id, song_id))
        self._db.execute(
            "UPDATE songs SET sound_kind = ?, sound = ? WHERE id = ?", (sound_kind, sound, song_id)
        )

    def position_s(self, song_id: str) -> float:
        row = self._db.execute("SELECT position_s FROM songs WHERE id = ?", (song_id,)).fetchone()
        return float(row[0]) if row else 0.0

    def put_position(self, song_id: str, position_s: float) -> None:
        self._db.execute("UPDATE songs SET position_s = ? WHERE id = ?", (position_s, song_id))

    # Caches

    def standings(self) -> dict[str, Standing]:
        rows = self._db.execute(f"SELECT {', '.join(Standing._fields)} FROM standings")
        return {row[0]: Standing(*row) for row in rows}

    def put_standing(self, standing: Standing) -> None:
        self._db.execute(f"INSERT OR REPLACE INTO standings VALUES ({_marks(standing)})", standing)

    def takes(self) -> dict[str, TakeRow]:
        rows = self._db.execute(f"SELECT {', '.join(TakeRow._fields)} FROM takes")
        return {(name := os.fsdecode(folder)): TakeRow(name, *rest) for folder, *rest in rows}

    def take_counts(self) -> dict[str, tuple[int, float]]:
        """Return how many takes each song has, and when the last was made."""
        rows = self._db.execute("SELECT song, COUNT(*), MAX(created_s) FROM takes GROUP BY song")
        return {song_id: (takes, last_s) for song_id, takes, last_s in rows}

    def put_take(self, row: TakeRow) -> None:
        values = os.fsencode(row.folder), *row[1:]
        self._db.execute(f"INSERT OR REPLACE INTO takes VALUES ({_marks(values)})", values)

    def drop_takes(self, folders: Iterable[str]) -> None:
        rows = ((os.fsencode(folder),) for folder in folders)
        self._db.executemany("DELETE FROM takes WHERE folder = ?", rows)

    # Set lists

    def set_lists(self) -> list[SetList]:
        query = "SELECT entry FROM set_songs WHERE list = ? ORDER BY place"
        return [
            SetList(list_id, name, tuple(entry for (entry,) in self._db.execute(query, (list_id,))))
            for list_id, name in self._db.execute("SELECT id, name FROM set_lists").fetchall()
        ]

    def add_set_list(self, name: str) -> int:
        return self._db.execute("INSERT INTO set_lists (name) VALUES (?)", (name,)).lastrowid or 0

    def rename_set_list(self, list_id: int, name: str) -> None:
        self._db.execute("UPDATE set_lists SET name = ? WHERE id = ?", (name, list_id))

    def delete_set_list(self, list_id: int) -> None:
        self._db.execute("DELETE FROM set_lists WHERE id = ?", (list_id,))

    def fill_set_list(self, list_id: int, entry_ids: Sequence[int]) -> None:
        """Each song is in it once. One that has left the library meanwhile is passed over."""
        self._db.execute("DELETE FROM set_songs WHERE list = ?", (list_id,))
        self._db.executemany(
            "INSERT OR IGNORE INTO set_songs SELECT ?, id, ? FROM entries WHERE id = ?",
            ((list_id, place, entry_id) for place, entry_id in enumerate(entry_ids)),
        )

    def _entries(self, where: str, *values: object) -> list[Entry]:
        query = f"SELECT id, path, song, removed, missing, {_DETAILS} FROM entries {where}"
        return [
            Entry(row[0], row[1] and Path(os.fsdecode(row[1])), *row[2:5], Details(*row[5:]))  # type: ignore[call-arg]
            for row in self._db.execute(query, values)
        ]


class Catalogue:
    """Any thread may use it, and two running copies of Woodshed can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def open(self, *, write: bool = False) -> Iterator[Tables]:
        """Do nothing slow within it, because a writer holds up every other."""
        try:
            with database.transaction(self.path, FORMAT) as db:
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield Tables(db)
        except database.NewerDatabase:
            raise WoodshedError(
                "Your library was kept by a newer Woodshed, so this one leaves it alone."
            ) from None
        except (OSError, sqlite3.OperationalError) as error:
            raise WoodshedError(f"Your library cannot be kept in {self.path}: {error}.") from error
        except sqlite3.DatabaseError as error:
            raise DamagedCatalogue(f"{self.path} is damaged, and cannot be moved away.") from error

    def set_aside(self) -> Path:
        """Keep a damaged file under another name, so that a new one can be made."""
        spares = (self.path.with_name(f"{self.path.name}.damaged-{n}") for n in count(1))
        return self.path.rename(next(spare for spare in spares if not spare.exists()))


class DamagedCatalogue(WoodshedError):
    """SQLite cannot make sense of the file."""


def _blob(path: Path | None) -> bytes | None:
    return os.fsencode(path) if path else None


def _marks(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))
