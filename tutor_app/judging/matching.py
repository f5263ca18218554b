"""Pairing the notes that were played with the notes that were meant."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tutor_app.judging.results import ExpectedNote, JudgedNote
from tutor_app.music.notes import Unjudged
from tutor_app.music.passes import EARLY_S, Pass

_REACH_S = 0.25
"""In the song's time. Enough for swing against a straight score, and for a loose player."""
_OTHER_PITCH_COST = 0.8
"""As a share of the reach: the right note a little late beats a wrong one on time."""


def compare(
    notes: Sequence[JudgedNote],
    unjudged: Sequence[Unjudged],
    expected: Sequence[ExpectedNote],
    passes: Sequence[Pass],
) -> tuple[list[JudgedNote], list[ExpectedNote]]:
    """Return both with their verdicts. The whole part may be played in another octave."""
    pairs = _pairs(notes, expected, passes)
    intervals = Counter(notes[i].number - expected[j].number for i, j in pairs.items())
    octaves = max((0, -12, 12, -24, 24), key=lambda interval: intervals[interval])
    expected_notes = [replace(note, number=note.number + octaves) for note in expected]
    played = list(notes)
    for i, judged in enumerate(notes):
        note = judged.note
        if i in pairs:
            written = expected_notes[pairs[i]]
            right = judged.number == written.number
            if note.doubt or not (right or note.steady):
                expected_notes[pairs[i]] = replace(written, outcome="not judged")
                continue
            expected_notes[pairs[i]] = replace(written, outcome="right" if right else "wrong")
            played[i] = replace(
                judged, verdict="right" if right else "wrong", expected=written.number
            )
            if len(passes[written.pass_index].beats) < 2 and note.attacked:
                played[i] = replace(played[i], late_ms=1000 * (note.onset_s - written.start_s))
        elif _is_extra(notes, i, expected, passes):
            played[i] = replace(judged, verdict="extra")
    unclear_s = [(passage.start_s, passage.stop_s) for passage in unjudged]
    unclear_s += [
        (n.note.onset_s, n.note.offset_s) for n in notes if n.note.doubt or not n.note.steady
    ]
    for j, written in enumerate(expected_notes):
        time_s = min(written.start_s + 0.1, (written.start_s + written.stop_s) / 2)
        if written.outcome == "missed" and any(
            start <= time_s <= stop for start, stop in unclear_s
        ):
            expected_notes[j] = replace(written, outcome="not judged")
    return played, expected_notes


def _pairs(
    notes: Sequence[JudgedNote], expected: Sequence[ExpectedNote], passes: Sequence[Pass]
) -> dict[int, int]:
    """Pair each note at most once, the most convincing pairs first."""
    onsets_s, candidates = np.array([judged.note.onset_s for judged in notes]), []
    for j, written in enumerate(expected):
        reach_s = _REACH_S / min(passes[written.pass_index].speed, 1)
        for i in range(
            *np.searchsorted(onsets_s, [written.start_s - reach_s, written.start_s + reach_s])
        ):
            other = (notes[i].number - written.number) % 12 != 0
            cost = abs(onsets_s[i] - written.start_s) / reach_s + _OTHER_PITCH_COST * other
            candidates.append((cost, i, j))
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in sorted(candidates):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def _is_extra(
    notes: Sequence[JudgedNote],
    index: int,
    expected: Sequence[ExpectedNote],
    passes: Sequence[Pass],
) -> bool:
    """Neither end of a bend is extra, and nor is what is played outside the part."""
    judged = notes[index]
    bent = not all(other.note.attacked for other in notes[index : index + 2])
    if bent or judged.note.doubt or not judged.note.steady:
        return False
    own = [written for written in expected if written.pass_index == judged.pass_index]
    if not own:
        return False
    # At a pass's very edge, a note may be one of the part's that lies just beyond it.
    one = passes[own[0].pass_index]
    first_s = max(own[0].start_s - 1, one.start_s)
    return first_s <= judged.note.onset_s <= min(own[-1].stop_s + 1, one.stop_s - EARLY_S)
