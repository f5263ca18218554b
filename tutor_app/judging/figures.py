"""Statistics of a take's feedback, for front ends to show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from tutor_app.judging.results import IN_TUNE_CENTS, Feedback

_FEWEST_FOR_A_SHARE = 3
"""With fewer judged notes, "0% in tune" would rest on one slip."""
_MOSTLY_JUDGED_SHARE = 0.8
"""Higher warns of more takes whose figures leave notes out, and so is heeded less."""
_STRAY_SEMITONES = 7
"""A note further than this outside the middle 90% is not part of the take's range."""


@dataclass(frozen=True)
class Coverage:
    """How many of a take's notes could be judged, for pitch or for timing."""

    judged: int
    notes: int

    @property
    def too_few(self) -> bool:
        return self.judged < _FEWEST_FOR_A_SHARE

    @property
    def partial(self) -> bool:
        return 0 < self.judged < _MOSTLY_JUDGED_SHARE * self.notes


@dataclass(frozen=True)
class NoteIntonation:
    number: int
    cents: float
    """The median error."""
    count: int

    @property
    def out_of_tune(self) -> bool:
        return abs(self.cents) > IN_TUNE_CENTS


def coverage(feedback: Feedback) -> Coverage:
    return Coverage(sum(one.judged for one in feedback.notes), len(feedback.notes))


def intonation_by_note(feedback: Feedback, most: int) -> list[NoteIntonation]:
    """Return the `most` commonest pitches, from low to high. Wrong notes are left out."""
    cents = defaultdict(list)
    for one in feedback.notes:
        if one.cents is not None and one.verdict != "wrong":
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
    gaps_s = np.diff([one.note.onset_s for one in feedback.notes])
    return float(np.quantile(gaps_s, 0.1)) if gaps_s.size else None
