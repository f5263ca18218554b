"""Waiting for a file that is in use, as by a virus scanner just after it was written."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

OPEN_FILES_ARE_LOCKED = sys.platform == "win32"
"""Whether the system refuses to replace or delete an open file, or to move its folder."""
RETRY_DELAYS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)
"""More outlasts a slower scanner, and holds up the caller longer when the refusal is final."""

Result = TypeVar("Result")


def retry_while_in_use(action: Callable[[], Result]) -> Result:
    """Do something to a file, trying for 2 s. Windows reports a file in use as a denied access."""
    for delay_s in RETRY_DELAYS_S if OPEN_FILES_ARE_LOCKED else ():
        try:
            return action()
        except PermissionError:
            time.sleep(delay_s)
    return action()


def wait_until_free(path: Path, mode: str = "rb") -> None:
    """Call this before libsndfile opens a file, as its errors do not say that a file is in use."""
    if OPEN_FILES_ARE_LOCKED:
        with suppress(OSError):
            retry_while_in_use(lambda: path.open(mode)).close()
