"""A habit, and what the searches for each kind share."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

import numpy as np

from tutor_app.judging.results import Placed, Topic

SCATTER_SHARE = 0.3
"""Of the notes, which must be out for that to be said when they share no lean."""
FEWEST_IN_A_TAKE = 10
"""Notes of evidence for a sentence. Fewer gives advice on shorter takes, and more by chance."""
LOOP_BARS, _LOOP_S = 4, 8.0
"""The passage to practise. Longer covers more of the faults, and repeats each less often."""
_HABIT_SHARE = 0.7
"""Of the notes, which must err the same way. Lower finds more habits, and some in mere scatter."""

P = TypeVar("P", bound=Placed)


@dataclass(frozen=True)
class Habit:
    weight: float
    """Roughly how much a listener would mind: the error over its threshold, times √notes."""
    text: str
    """`{where}` stands for the passage."""
    topic: Topic
    places: Sequence[Placed]
    whole: bool = False
    """Loop all of the places, and not only where they are densest."""
    late_ms: float | None = None
    big: bool = False
    """It is a fault of the whole take, and is said before any other."""


def sharing_a_bias(errors: Sequence[float], habit: float) -> list[int]:
    """Return the indices of the errors that share a bias of at least `habit`, if most do."""
    usual = median(errors)
    agree = [i for i, error in enumerate(errors) if error * np.sign(usual) >= 0.6 * habit]
    return agree if abs(usual) >= habit and len(agree) >= _HABIT_SHARE * len(errors) else []


def scatter(count: int, total: int, fault: str) -> str:
    return f"{count} of {total} notes were over {fault}, most of all {{where}}."


def densest_passage(places: Sequence[P]) -> list[P]:
    """Return the places in the loop-sized passage that holds most of them."""
    by_bar = all(place.bar_index is not None for place in places)
    keys = np.array([place.bar_index if by_bar else place.song_s for place in places], float)
    if not keys.size:
        return []
    width, rising = LOOP_BARS if by_bar else _LOOP_S, np.sort(keys)
    first = rising[
        np.argmax(np.searchsorted(rising, rising + width) - np.searchsorted(rising, rising))
    ]
    return [place for place, key in zip(places, keys, strict=True) if first <= key < first + width]
