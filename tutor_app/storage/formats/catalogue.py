"""`library.sqlite`. Its version is in `PRAGMA user_version`. Paths are the system's own bytes."""

from tutor_app.storage.formats.versioning import Format, SqlFormat

_TABLES = (
    "CREATE TABLE folders (path BLOB PRIMARY KEY)",
    """CREATE TABLE entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT, path BLOB UNIQUE, song TEXT,
    removed INTEGER NOT NULL DEFAULT 0, missing INTEGER NOT NULL DEFAULT 0,
    kind TEXT NOT NULL, title TEXT NOT NULL, artist TEXT NOT NULL, album TEXT NOT NULL,
    duration_s REAL, key TEXT NOT NULL, bpm REAL, problem TEXT NOT NULL, stamp TEXT NOT NULL
)""",
    "CREATE INDEX entries_of_song ON entries (song)",
    """CREATE TABLE songs (
    id TEXT PRIMARY KEY, path BLOB, sound_kind TEXT, sound BLOB, position_s REAL NOT NULL DEFAULT 0
)""",
    "CREATE INDEX songs_at_path ON songs (path)",
    "CREATE TABLE files (id TEXT PRIMARY KEY, song TEXT NOT NULL)",
    """CREATE TABLE standings (
    song TEXT PRIMARY KEY, stamp TEXT NOT NULL, key TEXT NOT NULL, bpm REAL,
    bpm_doubtful INTEGER NOT NULL, setup TEXT NOT NULL, practised TEXT,
    score INTEGER, score_before INTEGER, scored TEXT NOT NULL
)""",
    """CREATE TABLE takes (
    folder BLOB PRIMARY KEY, song TEXT NOT NULL, created_s REAL NOT NULL,
    unfinished INTEGER NOT NULL, starred INTEGER NOT NULL, stamp TEXT NOT NULL
)""",
    "CREATE TABLE set_lists (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL)",
    """CREATE TABLE set_songs (
    list INTEGER REFERENCES set_lists ON DELETE CASCADE,
    entry INTEGER REFERENCES entries ON DELETE CASCADE,
    place INTEGER NOT NULL, PRIMARY KEY (list, entry)
)""",
    "CREATE INDEX lists_of_entry ON set_songs (entry)",
)

FORMAT: SqlFormat = Format(_TABLES, version=1, migrations={})
