"""Statistics of a take's feedback, for front ends to show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from tutor_app.judging.results import IN_TUNE_CENTS, Feedback
from tutor_app.judging.timing import TOGETHER_S

_STRAY_SEMITONES = 7
"""A note further than this outside the middle 90% is not part of the take's range."""


@dataclass(frozen=True)
class NoteIntonation:
    number: int
    cents: float
    """The median error."""
    count: int

    @property
    def out_of_tune(self) -> bool:
        return abs(self.cents) > IN_TUNE_CENTS


def intonation_by_note(feedback: Feedback, most: int) -> list[NoteIntonation]:
    """Return the `most` commonest pitches, from low to high. Wrong notes are left out."""
    cents = defaultdict(list)
    for one in feedback.notes:
        if one.cents is not None and not one.slip:
            cents[one.number].append(one.cents)
    commonest = sorted(cents, key=lambda number: -len(cents[number]))[:most]
    return [NoteIntonation(n, median(cents[n]), len(cents[n])) for n in sorted(commonest)]


def note_range(takes: Sequence[Feedback]) -> tuple[int, int] | None:
    """Return the lowest and highest note played or expected, without far strays."""
    notes = [one for feedback in takes for one in feedback.notes]
    numbers = [one.number for one in notes if not one.note.doubt]
    numbers += [aim.number for feedback in takes for aim in feedback.expected]
    if not (numbers := numbers or [one.number for one in notes]):
        return None
    low, high = np.quantile(numbers, [0.05, 0.95])
    usual = [n for n in numbers if low - _STRAY_SEMITONES <= n <= high + _STRAY_SEMITONES]
    return min(usual or numbers), max(usual or numbers)


def quick_gap_s(feedback: Feedback) -> float | None:
    """Return the time between onsets that nine gaps in ten exceed."""
    gaps_s = np.diff([one.onset_s for one in feedback.notes])
    gaps_s = gaps_s[gaps_s > TOGETHER_S]
    return float(np.quantile(gaps_s, 0.1)) if gaps_s.size else None
