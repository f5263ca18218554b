"""Where a score asks for notes that it does not spell out: ornaments, slashes and dead notes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tutor_app.judging.matching import inside
from tutor_app.judging.results import JudgedNote
from tutor_app.music.parts import Target

_GRACE_S, _EARLY_S = 0.3, 0.08
"""In the song's time: how long before its note a grace note may come, and any other note."""


def with_liberties(notes: Sequence[JudgedNote], target: Target) -> list[JudgedNote]:
    """No note there is extra. An ornament is not timed, and a slash is left to the harmony."""
    times_s = np.array([one.song_s for one in notes], float)
    ornamented = (note for note in target.notes if note.ornamented)
    in_ornament = inside(times_s, [(n.start_s - _GRACE_S, n.stop_s - _EARLY_S) for n in ornamented])
    strokes_s = [(n.start_s - _EARLY_S, n.stop_s - _EARLY_S) for n in target.unpitched]
    judged = []
    for one, ornament, stroke in zip(notes, in_ornament, inside(times_s, strokes_s), strict=True):
        unwritten = one.verdict in (None, "extra")
        if ornament:
            verdict = None if unwritten else one.verdict
            one = replace(one, verdict=verdict, note=replace(one.note, attacked=False))
        elif stroke and unwritten:
            one = replace(one, verdict=None, in_part=False)
        judged.append(one)
    return judged
