"""Limits that no real score reaches, and the error for a file that cannot be read."""

MOST_BYTES = 30_000_000
MOST_BINARY_BYTES = 4_000_000
"""For MIDI and Guitar Pro 3 to 6, in which a symphony is under 1 MB."""
MOST_BARS = 10_000
MOST_PLAYED_BARS = 20_000
MOST_TRACKS = 256
MOST_SIGNS = 200
"""Bars with a jump, a segno, a coda or a fine."""
MOST_MEASURES = 200_000
"""Bars times tracks."""
MOST_NOTES = 200_000
"""As written, and again with the repeats played out."""
MOST_MIDI_EVENTS = 600_000
MOST_DIRECTIONS = 100_000
LONGEST_S = 3 * 3600


class BadScore(Exception):
    """The message completes "The file ..."."""


def check_count(count: float, most: int, things: str) -> None:
    if not count <= most:
        raise BadScore(f"is too long to practise from: it has more than {most:,} {things}")


def check_bytes(count: int, most: int = MOST_BYTES) -> None:
    if count > most:
        raise BadScore(f"is larger than {most // 1_000_000} MB, which is too large for its kind")


def check_size(bars: int, tracks: int) -> None:
    check_count(bars, MOST_BARS, "bars")
    check_count(tracks, MOST_TRACKS, "parts")
    check_count(bars * tracks, MOST_MEASURES, "bars in all its parts together")
