"""`progress.sqlite`. Its version is in `PRAGMA user_version`."""

from tutor_app.storage.formats.versioning import Format, SqlFormat

_TABLES = (
    """CREATE TABLE IF NOT EXISTS practice (
    song TEXT, day TEXT, song_s INTEGER, seconds REAL NOT NULL, PRIMARY KEY (song, day, song_s)
) WITHOUT ROWID""",
    """CREATE TABLE IF NOT EXISTS takes (
    id INTEGER PRIMARY KEY, song TEXT NOT NULL, created TEXT NOT NULL, folder TEXT NOT NULL,
    name TEXT NOT NULL, basis TEXT NOT NULL, UNIQUE (song, created, folder)
)""",
    """CREATE TABLE IF NOT EXISTS passes (
    take INTEGER REFERENCES takes ON DELETE CASCADE, pass INTEGER,
    start_s REAL NOT NULL, stop_s REAL NOT NULL, speed REAL NOT NULL, PRIMARY KEY (take, pass)
)""",
    """CREATE TABLE IF NOT EXISTS notes (
    take INTEGER NOT NULL REFERENCES takes ON DELETE CASCADE, pass INTEGER NOT NULL,
    song_s REAL NOT NULL, played INTEGER NOT NULL, cents REAL, late_ms REAL, verdict TEXT,
    evidence REAL NOT NULL DEFAULT 0, fault TEXT, leeway_ms REAL NOT NULL DEFAULT 0
)""",
    "CREATE INDEX IF NOT EXISTS notes_of_take ON notes (take)",
)

_WITH_HARMONY = (
    "ALTER TABLE notes ADD COLUMN evidence REAL NOT NULL DEFAULT 0",
    "ALTER TABLE notes ADD COLUMN fault TEXT",
    "ALTER TABLE notes ADD COLUMN leeway_ms REAL NOT NULL DEFAULT 0",
    # Takes with no target were held to nothing, and have no score until they are judged again.
    """UPDATE notes SET fault = 'unchecked'
    WHERE take NOT IN (SELECT take FROM notes WHERE verdict IS NOT NULL)""",
)

FORMAT: SqlFormat = Format(_TABLES, version=2, migrations={1: _WITH_HARMONY})
