"""Guessing which of a score's tracks is the tune."""

import re
from collections.abc import Sequence
from statistics import fmean

from tutor_app.music.parts import Part, top_line
from tutor_app.scores.sheet import Track

_NOT_THE_TUNE = re.compile(
    r"\b(back(ing|ground|up)?|bk?g?vs?|bk?g|harm(ony|onies|onie)?|choir|chorus|coros?|ch[oœ]e?urs?"
    r"|rhythm|bass[eo]?|bajo|left|l ?h|accomp\w*|pad|chords?|counter\w*|descant|echo|click)\b"
    r"|コーラス|ベース|伴奏"
)
_NAMES = (
    (re.compile(r"\b(m[eé]lod\w*|melo|tune|theme)\b|メロ|旋律|мелод"), 7.0),
    (re.compile(r"\b(vocals?|voice|vo[xz]|voi?[cx]e?|gesang|chant|canto|singer)\b|ボーカル"), 4.0),
    (re.compile(r"\b(lead|solo|main|soprano)\b"), 3.0),
    (re.compile(r"\b(2|ii|2nd|second)\b"), -0.5),
)
_BASSES = range(32, 40)


def guess_melody_track(parts: Sequence[Part], tracks: Sequence[Track]) -> int:
    """Weigh each track's name and lyrics, and whether it is a high, moving line that goes on."""

    def likeness(index: int) -> float:
        part, measures = parts[index], tracks[index].measures
        line = top_line(part.notes)
        playing = sum(any(event.heads for event in measure.events) for measure in measures)
        sung = sum(bool(event.lyrics) for measure in measures for event in measure.events)
        height = min(max(fmean(note.number for note in line) - 48, -12), 30) / 16
        return (
            _by_name(part.name)
            + 4 * min(2 * sung / len(line), 1)
            + 2 * len(line) / max(sum(not note.accompanies for note in part.notes), 1)
            + 3 * playing / len(measures)
            + min(len({note.number for note in line}), 6) / 4
            + min(len(line) / playing, 3) / 3
            + height
            - 3 * (part.program in _BASSES)
        )

    return max((index for index, part in enumerate(parts) if part.notes), key=likeness)


def _by_name(name: str) -> float:
    name = re.sub(r"(?<=[a-z])(?=[A-Z\d])|[_.]", " ", name).lower()
    if _NOT_THE_TUNE.search(name):
        return -5.0
    return sum(weight for words, weight in _NAMES if words.search(name))
