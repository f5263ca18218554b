"""Choosing the few habits that are worth a sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np

from tutor_app.judging.results import (
    IN_TUNE_CENTS,
    ON_TIME_MS,
    Advice,
    ExpectedNote,
    JudgedNote,
)
from tutor_app.music.note_names import Naming
from tutor_app.music.passes import Pass

MOST_SENTENCES = 3
_HABIT_CENTS, _HABIT_MS = 12.0, 22.0
"""A habit smaller than this is within what good players do, and what a room does to a note."""
_HABIT_SHARE = 0.7
_FEWEST_OF_A_PITCH, _FEWEST_IN_A_PASSAGE, _FEWEST_IN_A_TAKE, _FEWEST_SLIPS = 4, 6, 10, 3
_LOOP_BARS, _LOOP_S = 4, 8.0

_Place = JudgedNote | ExpectedNote


@dataclass(frozen=True)
class _Habit:
    weight: float
    """Roughly how much a listener would mind: the error in units of a habit, by √notes."""
    text: str
    """`{where}` stands for the passage."""
    topic: Literal["intonation", "timing", "notes"]
    places: Sequence[_Place]
    whole: bool = False
    """Loop all of the places, and not only where they are thickest."""


def advise(
    notes: Sequence[JudgedNote],
    expected: Sequence[ExpectedNote],
    passes: Sequence[Pass],
    naming: Naming,
) -> tuple[Advice, ...]:
    """Return the weightiest habits, giving each topic a turn before any has a second."""
    placed = [note for note in notes if note.song_s is not None]
    topics = [
        sorted(habits, key=lambda habit: -habit.weight)
        for habits in (_intonation(placed, naming), _timing(placed), _slips(expected))
    ]
    ranked = sorted(
        ((turn, habit) for habits in topics for turn, habit in enumerate(habits)),
        key=lambda pair: (pair[0], -pair[1].weight),
    )
    indices = {id(note): index for index, note in enumerate(notes)}
    advice = []
    for _, habit in ranked[:MOST_SENTENCES]:
        loop_s, bars = _passage(habit, passes)
        evidence = tuple(indices[id(place)] for place in habit.places if id(place) in indices)
        text = habit.text.format(where=_where(loop_s, bars))
        advice.append(Advice(text, habit.topic, loop_s, bars, evidence))
    return tuple(advice)


def _leaning(errors: Sequence[float], habit: float) -> list[int]:
    """Return which errors share a lean, or none if there is no habit."""
    usual = median(errors)
    agree = [i for i, error in enumerate(errors) if error * np.sign(usual) >= 0.6 * habit]
    return agree if abs(usual) >= habit and len(agree) >= _HABIT_SHARE * len(errors) else []


def _intonation(notes: Sequence[JudgedNote], naming: Naming) -> Iterator[_Habit]:
    judged = [(n, n.cents) for n in notes if n.cents is not None and n.verdict != "wrong"]

    def habit(
        group: list[tuple[JudgedNote, float]], subject: str, allowed: float = 0
    ) -> _Habit | None:
        agree = _leaning([cents - allowed for _, cents in group], _HABIT_CENTS)
        cents = median(group[i][1] for i in agree) if agree else 0
        if abs(cents) < _HABIT_CENTS:
            return None
        way = "sharp" if cents > 0 else "flat"
        text = f"{subject} {abs(cents):.0f} cents {way} in {len(agree)} of {len(group)} notes."
        weight = abs(cents) / _HABIT_CENTS * len(agree) ** 0.5
        return _Habit(weight, text, "intonation", [group[i][0] for i in agree])

    by_number = defaultdict(list)
    for note, cents in judged:
        by_number[note.number].append((note, cents))
    varied = len(judged) >= _FEWEST_IN_A_TAKE and len(by_number) >= 3
    commonest = max(map(len, by_number.values()), default=0)
    overall = habit(judged, "You were") if varied and commonest < 0.6 * len(judged) else None
    allowed = median(cents for _, cents in judged) if overall else 0
    habits = [overall] + [
        habit(group, f"Your {naming.name(number)} was", allowed)
        for number, group in by_number.items()
        if len(group) >= _FEWEST_OF_A_PITCH
    ]
    yield from filter(None, habits)
    out = [note for note, cents in judged if abs(cents) > IN_TUNE_CENTS]
    if not any(habits) and len(judged) >= _FEWEST_IN_A_TAKE and len(out) > 0.3 * len(judged):
        text = _scatter(len(out), len(judged), f"{IN_TUNE_CENTS:.0f} cents out of tune")
        yield _Habit(len(out) ** 0.5, text, "intonation", out)


def _timing(notes: Sequence[JudgedNote]) -> Iterator[_Habit]:
    judged = [(n, n.late_ms) for n in notes if n.late_ms is not None and n.bar is not None]
    # A player who is all over the beat leans both ways by chance, which is not the thing to say.
    steps_ms = np.abs(np.diff([late_ms for _, late_ms in judged]))
    erratic = steps_ms.size >= _FEWEST_IN_A_TAKE and np.median(steps_ms) > ON_TIME_MS
    found = False
    for sign, verb in () if erratic else ((-1, "rush"), (1, "drag")):
        group = _worst_bars(judged, sign)
        errors = [late_ms for _, late_ms in group]
        if len(group) < _FEWEST_IN_A_PASSAGE or not (agree := _leaning(errors, _HABIT_MS)):
            continue
        found, size = True, abs(median(errors))
        bars = {note.bar for note, _ in group}
        throughout = len(group) > 0.85 * len(judged) and len(bars) > 2 * _LOOP_BARS
        text = f"You {verb} by {size:.0f} ms {'throughout' if throughout else '{where}'}."
        weight = size / _HABIT_MS * len(agree) ** 0.5
        yield _Habit(weight, text, "timing", [group[i][0] for i in agree], not throughout)
    out = [note for note, late_ms in judged if abs(late_ms) > ON_TIME_MS]
    if not found and len(judged) >= _FEWEST_IN_A_TAKE and len(out) > 0.3 * len(judged):
        text = _scatter(len(out), len(judged), f"{ON_TIME_MS:.0f} ms off the beat")
        yield _Habit(len(out) ** 0.5, text, "timing", out)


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


def _slips(expected: Sequence[ExpectedNote]) -> Iterator[_Habit]:
    if not any(note.outcome in ("right", "wrong") for note in expected):
        return  # the player only listened
    slips = _thickest([note for note in expected if note.outcome in ("wrong", "missed")])
    if len(slips) >= _FEWEST_SLIPS:
        counts = Counter(note.outcome for note in slips if isinstance(note, ExpectedNote))
        what = " or ".join(word for word in ("wrong", "missed") if word in counts)
        yield _Habit(
            3 * len(slips) ** 0.5,
            f"{len(slips)} notes were {what} {{where}}.",
            "notes",
            slips,
            True,
        )


def _thickest(places: Sequence[_Place]) -> list[_Place]:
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


def _passage(
    habit: _Habit, passes: Sequence[Pass]
) -> tuple[tuple[float, float], tuple[int, int] | None]:
    places = habit.places if habit.whole else _thickest(habit.places)
    bars = [place.bar for place in places if place.bar is not None]
    if len(bars) < len(places):
        times_s = [place.song_s or 0.0 for place in places]
        return (max(0.0, min(times_s) - 0.5), max(times_s) + 1.5), None
    first, last = min(bars), max(bars)
    beats = [beat for one in passes for beat in one.beats]
    inside_s = [beat.song_s for beat in beats if first <= beat.bar <= last]
    after_s = [beat.song_s for beat in beats if beat.bar == last + 1 and beat.beat == 1]
    stop_s = (
        after_s[0]
        if after_s
        else max(
            max(inside_s),
            *(one.song_s(one.stop_s) for one in passes if any(b.bar == last for b in one.beats)),
        )
    )
    return (max(0.0, min(inside_s)), stop_s), (first, last)


def _where(loop_s: tuple[float, float], bars: tuple[int, int] | None) -> str:
    if bars is None:
        start, stop = (f"{round(time_s) // 60}:{round(time_s) % 60:02}" for time_s in loop_s)
        return f"from {start} to {stop}"
    first, last = (max(bar, 1) for bar in bars)
    return f"in bar {first}" if first == last else f"in bars {first} to {last}"
