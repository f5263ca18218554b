"""File names made from the user's text, and titles made from file names."""

import re
import unicodedata

from pathvalidate import sanitize_filename

MAX_BYTES = 120


def plain_title(text: str) -> str:
    """Return one line of valid text. A file's name can hold bytes that are in no encoding."""
    return " ".join(text.split())[:200].encode(errors="replace").decode()


def safe_name(text: str, fallback: str) -> str:
    """Return one path component that every system accepts, and no program takes for a command."""
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
    short = printable.encode()[:MAX_BYTES].decode(errors="ignore")
    name = re.sub(r'[\s/\\<>:"|?*]+', " ", short).lstrip(" .-=+@~").rstrip(" .")
    return str(sanitize_filename(name, platform="universal")) or fallback
