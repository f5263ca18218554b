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
    leaps = Counter(notes[i].number - expected[j].number for i, j in pairs.items())
    octaves = max((0, -12, 12, -24, 24), key=lambda leap: leaps[leap])
    meant = [replace(note, number=note.number + octaves) for note in expected]
    played = list(notes)
    for i, judged in enumerate(notes):
        note = judged.note
        if i in pairs:
            aim = meant[pairs[i]]
            right = judged.number == aim.number
            if note.doubt or not (right or note.steady):
                meant[pairs[i]] = replace(aim, outcome="not judged")
                continue
            meant[pairs[i]] = replace(aim, outcome="right" if right else "wrong")
            played[i] = replace(judged, verdict="right" if right else "wrong", expected=aim.number)
            if len(passes[aim.pass_index].beats) < 2 and note.attacked:
                played[i] = replace(played[i], late_ms=1000 * (note.onset_s - aim.start_s))
        elif _is_extra(notes, i, expected, passes):
            played[i] = replace(judged, verdict="extra")
    hidden = [(passage.start_s, passage.stop_s) for passage in unjudged]
    hidden += [
        (n.note.onset_s, n.note.offset_s) for n in notes if n.note.doubt or not n.note.steady
    ]
    for j, aim in enumerate(meant):
        time_s = min(aim.start_s + 0.1, (aim.start_s + aim.stop_s) / 2)
        if aim.outcome == "missed" and any(start <= time_s <= stop for start, stop in hidden):
            meant[j] = replace(aim, outcome="not judged")
    return played, meant


def _pairs(
    notes: Sequence[JudgedNote], expected: Sequence[ExpectedNote], passes: Sequence[Pass]
) -> dict[int, int]:
    """Pair each note at most once, the most convincing pairs first."""
    onsets_s, candidates = np.array([judged.note.onset_s for judged in notes]), []
    for j, aim in enumerate(expected):
        reach_s = _REACH_S / min(passes[aim.pass_index].speed, 1)
        for i in range(*np.searchsorted(onsets_s, [aim.start_s - reach_s, aim.start_s + reach_s])):
            other = (notes[i].number - aim.number) % 12 != 0
            cost = abs(onsets_s[i] - aim.start_s) / reach_s + _OTHER_PITCH_COST * other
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
    own = [aim for aim in expected if aim.pass_index == judged.pass_index]
    if not own:
        return False
    # At a pass's very edge, a note may be one of the part's that lies just beyond it.
    one = passes[own[0].pass_index]
    first_s = max(own[0].start_s - 1, one.start_s)
    return first_s <= judged.note.onset_s <= min(own[-1].stop_s + 1, one.stop_s - EARLY_S)
