"""What an export can be asked for."""

from dataclasses import dataclass
from enum import Enum

FORMATS = ("wav", "flac", "mp3", "ogg")
"""An export's format is chosen by its file name's ending."""


class Content(Enum):
    CLEANED = "cleaned"
    RAW = "raw"
    MIX = "mix"  # cleaned, over the original backing


@dataclass(frozen=True)
class ExportOptions:
    content: Content = Content.CLEANED
    from_song_start: bool = False
    """Pad it, and bring it to the song's own speed and key, so that it lines up with the song when
    both start at 0:00 in a DAW."""
    backing_db: float = 0.0
    """In a mix, the backing's loudness relative to the solo's."""
    pass_number: int | None = None
    """One pass alone, and not the whole take."""
