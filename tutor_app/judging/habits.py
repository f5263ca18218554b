"""Finding habits: faults of intonation, timing or notes that recur often enough to mention."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np

from tutor_app.judging.results import IN_TUNE_CENTS, ON_TIME_MS, ExpectedNote, JudgedNote
from tutor_app.music.note_names import Naming

_HABIT_CENTS, _HABIT_MS = 12.0, 22.0
"""A habit smaller than this is within what good players do, and what a room does to a note."""
_HABIT_SHARE = 0.7
"""Of the notes, which must err the same way. Lower finds more habits, and some in mere scatter."""
_SCATTER_SHARE = 0.3
"""Of the notes, which must be out for that to be said when they share no lean."""
_FEWEST_OF_A_PITCH, _FEWEST_IN_A_PASSAGE, _FEWEST_IN_A_TAKE, _FEWEST_SLIPS = 4, 6, 10, 3
"""Notes of evidence for a sentence. Fewer gives advice on shorter takes, and more by chance."""
_LOOP_BARS, _LOOP_S = 4, 8.0
"""The passage to practise. Longer covers more of the faults, and repeats each less often."""

_Place = JudgedNote | ExpectedNote


@dataclass(frozen=True)
class Habit:
    weight: float
    """Roughly how much a listener would mind: the error over its threshold, times √notes."""
    text: str
    """`{where}` stands for the passage."""
    topic: Literal["intonation", "timing", "notes"]
    places: Sequence[_Place]
    whole: bool = False
    """Loop all of the places, and not only where they are densest."""


def _sharing_a_bias(errors: Sequence[float], habit: float) -> list[int]:
    """Return the indices of the errors that share a bias of at least `habit`, if most do."""
    usual = median(errors)
    agree = [i for i, error in enumerate(errors) if error * np.sign(usual) >= 0.6 * habit]
    return agree if abs(usual) >= habit and len(agree) >= _HABIT_SHARE * len(errors) else []


def intonation_habits(notes: Sequence[JudgedNote], naming: Naming) -> Iterator[Habit]:
    judged = [(n, n.cents) for n in notes if n.cents is not None and n.verdict != "wrong"]

    def habit(
        group: list[tuple[JudgedNote, float]], subject: str, overall_cents: float = 0
    ) -> Habit | None:
        agree = _sharing_a_bias([cents - overall_cents for _, cents in group], _HABIT_CENTS)
        cents = median(group[i][1] for i in agree) if agree else 0
        if abs(cents) < _HABIT_CENTS:
            return None
        way = "sharp" if cents > 0 else "flat"
        text = f"{subject} {abs(cents):.0f} cents {way} in {len(agree)} of {len(group)} notes."
        weight = abs(cents) / _HABIT_CENTS * len(agree) ** 0.5
        return Habit(weight, text, "intonation", [group[i][0] for i in agree])

    by_number = defaultdict(list)
    for note, cents in judged:
        by_number[note.number].append((note, cents))
    varied = len(judged) >= _FEWEST_IN_A_TAKE and len(by_number) >= 3
    commonest = max(map(len, by_number.values()), default=0)
    overall = habit(judged, "You were") if varied and commonest < 0.6 * len(judged) else None
    overall_cents = median(cents for _, cents in judged) if overall else 0
    habits = [overall] + [
        habit(group, f"Your {naming.name(number)} was", overall_cents)
        for number, group in by_number.items()
        if len(group) >= _FEWEST_OF_A_PITCH
    ]
    yield from filter(None, habits)
    out = [note for note, _ in judged if note.out_of_tune]
    if (
        not any(habits)
        and len(judged) >= _FEWEST_IN_A_TAKE
        and len(out) > _SCATTER_SHARE * len(judged)
    ):
        text = _scatter(len(out), len(judged), f"{IN_TUNE_CENTS:.0f} cents out of tune")
        yield Habit(len(out) ** 0.5, text, "intonation", out)


def timing_habits(notes: Sequence[JudgedNote]) -> Iterator[Habit]:
    judged = [(n, n.late_ms) for n in notes if n.late_ms is not None and n.bar is not None]
    # Erratic timing leans one way in some bars by chance, which is not rushing or dragging.
    steps_ms = np.abs(np.diff([late_ms for _, late_ms in judged]))
    erratic = steps_ms.size >= _FEWEST_IN_A_TAKE and np.median(steps_ms) > ON_TIME_MS
    found = False
    for sign, verb in () if erratic else ((-1, "rush"), (1, "drag")):
        group = _worst_bars(judged, sign)
        errors = [late_ms for _, late_ms in group]
        if len(group) < _FEWEST_IN_A_PASSAGE or not (agree := _sharing_a_bias(errors, _HABIT_MS)):
            continue
        found, size = True, abs(median(errors))
        bars = {note.bar for note, _ in group}
        throughout = len(group) > 0.85 * len(judged) and len(bars) > 2 * _LOOP_BARS
        text = f"You {verb} by {size:.0f} ms {'throughout' if throughout else '{where}'}."
        weight = size / _HABIT_MS * len(agree) ** 0.5
        yield Habit(weight, text, "timing", [group[i][0] for i in agree], not throughout)
    out = [note for note, _ in judged if note.off_beat]
    if not found and len(judged) >= _FEWEST_IN_A_TAKE and len(out) > _SCATTER_SHARE * len(judged):
        text = _scatter(len(out), len(judged), f"{ON_TIME_MS:.0f} ms off the beat")
        yield Habit(len(out) ** 0.5, text, "timing", out)


def _scatter(count: int, total: int, fault: str) -> str:
    return f"{count} of {total} notes were over {fault}, most of all {{where}}."


def _worst_bars(
    judged: list[tuple[JudgedNote, float]], sign: int
) -> list[tuple[JudgedNote, float]]:
    """Return the notes of the run of bars that leans most one way, over all passes."""
    excess: dict[int, float] = defaultdict(float)
    for note, late_ms in judged:
        excess[note.bar or 0] += float(np.clip(sign * late_ms / _HABIT_MS - 0.8, -1, 1))
    best, run, first, bars = 0.0, 0.0, 0, range(0)
    for bar in sorted(excess):
        if run <= 0:
            run, first = 0.0, bar
        run += excess[bar]
        if run > best:
            best, bars = run, range(first, bar + 1)
    return [pair for pair in judged if pair[0].bar in bars]


def note_slips(expected: Sequence[ExpectedNote]) -> Iterator[Habit]:
    if not any(note.outcome in ("right", "wrong") for note in expected):
        return  # the player only listened
    slips = densest_passage([note for note in expected if note.outcome in ("wrong", "missed")])
    if len(slips) >= _FEWEST_SLIPS:
        counts = Counter(note.outcome for note in slips if isinstance(note, ExpectedNote))
        what = " or ".join(word for word in ("wrong", "missed") if word in counts)
        yield Habit(
            3 * len(slips) ** 0.5,
            f"{len(slips)} notes were {what} {{where}}.",
            "notes",
            slips,
            True,
        )


def densest_passage(places: Sequence[_Place]) -> list[_Place]:
    """Return the places in the loop-sized passage that holds most of them."""
    by_bar = all(place.bar is not None for place in places)
    keys = np.array([place.bar if by_bar else place.song_s for place in places], float)
    if not keys.size:
        return []
    width, rising = _LOOP_BARS if by_bar else _LOOP_S, np.sort(keys)
    first = rising[
        np.argmax(np.searchsorted(rising, rising + width) - np.searchsorted(rising, rising))
    ]
    return [place for place, key in zip(places, keys, strict=True) if first <= key < first + width]
