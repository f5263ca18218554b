"""The log of unexpected errors."""

import tempfile
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from tutor_app.errors import library_fault
from tutor_app.storage.home import Home

MAX_BYTES = 1_000_000
"""A log that has grown past this is renamed to end in `.old`, and begun again."""


def usable_log(path: Path) -> Path:
    """Create the log if need be, in the temporary folder if its own cannot be written."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a").close()
    except OSError:
        with (
            suppress(OSError),
            tempfile.NamedTemporaryFile(prefix="woodshed-", suffix=".log", delete=False) as file,
        ):
            return Path(file.name)
    return path


def log_error(path: Path, error: BaseException) -> None:
    """Append an error with its traceback. This never raises."""
    with suppress(OSError):
        if path.stat().st_size > MAX_BYTES:
            path.replace(path.with_suffix(".old"))
    with suppress(OSError), path.open("a", encoding="utf-8", errors="backslashreplace") as file:
        print(datetime.now().astimezone().isoformat(timespec="seconds"), file=file)
        print(*traceback.format_exception(error), sep="", file=file)


def explain_unexpected(error: Exception) -> str:
    """Log an error where there is no session, and return the sentence that says where it went."""
    log_error(log := usable_log(Home.find().log), error)
    if isinstance(error, ImportError):
        return library_fault("A library that Woodshed needs", error)
    return f"Something unexpected went wrong ({type(error).__name__}); {log} has the details."
