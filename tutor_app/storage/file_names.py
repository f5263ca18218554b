"""File names made from the user's text."""

import re
import unicodedata

from pathvalidate import sanitize_filename

MAX_BYTES = 120


def safe_name(text: str, fallback: str) -> str:
    """Return one path component that every system accepts, and no program takes for a command."""
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
    short = printable.encode()[:MAX_BYTES].decode(errors="ignore")
    name = re.sub(r'[\s/\\<>:"|?*]+', " ", short).lstrip(" .-=+@~").rstrip(" .")
    return str(sanitize_filename(name, platform="universal")) or fallback
