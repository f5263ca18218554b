"""Turning a score's quarter notes into seconds, within limits that no real score reaches."""

from collections.abc import Mapping, Sequence

import numpy as np

from tutor_app.music.parts import Part, PartNote

MOST_BYTES = 30_000_000
MOST_NOTES = 200_000
TOO_LONG = "is too long to be a part to practise"
_MOST_QUARTERS, _LONGEST_S = 50_000, 3 * 3600
_USUAL_QUARTER_S = 0.5
"""120 quarters a minute, which MIDI assumes until a tempo is given."""

Written = tuple[float, float, int]
"""A note's start and stop in quarter notes, and its sounding MIDI number."""


class BadScore(Exception):
    """The message completes "The file ..."."""


def timed_parts(
    tracks: Sequence[tuple[str, Sequence[Written]]], tempi: Mapping[float, float]
) -> tuple[Part, ...]:
    """Return the tracks that have notes. `tempi` gives the seconds of a quarter from each place."""
    tracks = [(name, notes) for name, notes in tracks if notes]
    if not tracks:
        raise BadScore("has no pitched notes in it")
    end = max(stop for _, notes in tracks for _, stop, _ in notes)
    if not end <= _MOST_QUARTERS or sum(len(notes) for _, notes in tracks) > MOST_NOTES:
        raise BadScore(TOO_LONG)
    changes = {0.0: _USUAL_QUARTER_S} | {
        at: s for at, s in tempi.items() if 0 <= at < end and s > 0
    }
    places = np.array([*sorted(changes), end + 2])
    times_s = np.append(0, np.cumsum(np.diff(places) * [changes[at] for at in places[:-1]]))
    if not times_s[-1] <= _LONGEST_S:
        raise BadScore(TOO_LONG)
    quarters_s = tuple(np.interp(np.arange(int(end) + 2), places, times_s).tolist())
    parts = []
    for name, notes in tracks:
        spans_s = np.interp([note[:2] for note in notes], places, times_s).tolist()
        timed = (PartNote(a, b, note[2]) for (a, b), note in zip(spans_s, notes, strict=True))
        parts.append(Part(" ".join(name.split()), tuple(sorted(timed)), quarters_s))
    return tuple(parts)
