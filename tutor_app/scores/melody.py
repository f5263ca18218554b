"""Guessing which of a score's tracks is the tune."""

from collections.abc import Sequence

from tutor_app.music.parts import Part, top_line

_LEAD_WORDS = ("melody", "lead", "solo", "vocal", "voice")


def guess_melody_track(tracks: Sequence[Part]) -> int:
    """Choose by name, or else the highest of the tracks that are single lines."""

    def likeness(index: int) -> tuple[bool, bool, float]:
        track = tracks[index]
        line = top_line(track.notes)
        named = any(word in track.name.lower() for word in _LEAD_WORDS)
        return named, len(line) > 0.9 * len(track.notes), sum(n.number for n in line) / len(line)

    return max(range(len(tracks)), key=likeness)
