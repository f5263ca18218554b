"""Habits of timing: a steady lag, a passage that rushes or drags, or scatter."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, median

import numpy as np

from tutor_app.judging.habits.habit import (
    FEWEST_IN_A_TAKE,
    LOOP_BARS,
    SCATTER_SHARE,
    Habit,
    scatter,
    sharing_a_bias,
)
from tutor_app.judging.results import ON_TIME_MS, Played

_HABIT_MS = 22.0
"""A habit smaller than this is within what good players do, and what a room does to a note."""
_FEWEST_IN_A_PASSAGE = 6
_THROUGHOUT_SHARE = 0.85

_Errors = list[tuple[Played, float]]


def timing_habits(played: Sequence[Played]) -> Iterator[Habit]:
    judged = [(one, one.late_ms) for one in played if one.late_ms is not None]
    if lag := _steady_lag(judged):
        yield lag  # a passage that leans is only a part of it
        return
    judged = [pair for pair in judged if pair[0].bar_index is not None]
    # The wide leeway of notes timed by attacks must not hide a lean that sure beats show.
    by_beats = [pair for pair in judged if not pair[0].by_attacks]
    leans = [
        _worst_lean(judged, sign, len(judged)) or _worst_lean(by_beats, sign, len(judged))
        for sign in (-1, 1)
    ]
    yield from filter(None, leans)
    out = [one for one, _ in by_beats if one.off_beat]
    enough = len(by_beats) >= FEWEST_IN_A_TAKE and len(out) > SCATTER_SHARE * len(by_beats)
    if enough and not any(leans) and _least_ms(by_beats) <= ON_TIME_MS:  # or it is the beats' own
        text = scatter(len(out), len(by_beats), f"{ON_TIME_MS:.0f} ms off the beat")
        yield Habit(len(out) ** 0.5, text, "timing", out)


def _steady_lag(judged: _Errors) -> Habit | None:
    errors = [late_ms for _, late_ms in judged]
    if len(errors) < FEWEST_IN_A_TAKE or not (
        agree := sharing_a_bias(errors, max(ON_TIME_MS, _least_ms(judged)))
    ):
        return None
    if len(agree) < _THROUGHOUT_SHARE * len(errors) and abs(median(errors)) < 2 * ON_TIME_MS:
        return None
    return _habit(median(errors), [judged[i][0] for i in agree], throughout=True)


def _worst_lean(judged: _Errors, sign: int, total: int) -> Habit | None:
    # Erratic timing leans one way in some bars by chance, which is not rushing or dragging.
    steps_ms = np.abs(np.diff([late_ms for _, late_ms in judged]))
    if steps_ms.size >= FEWEST_IN_A_TAKE and np.median(steps_ms) > ON_TIME_MS:
        return None
    group = _worst_bars(judged, sign)
    errors = [late_ms for _, late_ms in group]
    if len(group) < _FEWEST_IN_A_PASSAGE or not (agree := sharing_a_bias(errors, _least_ms(group))):
        return None
    bars = {one.bar_index for one, _ in group}
    throughout = len(group) > _THROUGHOUT_SHARE * total and len(bars) > 2 * LOOP_BARS
    return _habit(median(errors), [group[i][0] for i in agree], throughout=throughout)


def _least_ms(group: _Errors) -> float:
    """A beat's own error is shared by its neighbours, and does not average out over a passage."""
    rough = [one for one, _ in group if one.by_attacks] or [one for one, _ in group]
    return _HABIT_MS + 1.5 * fmean(one.leeway_ms for one in rough)


def _habit(late_ms: float, places: list[Played], *, throughout: bool) -> Habit:
    verb, where = "drag" if late_ms > 0 else "rush", "throughout" if throughout else "{where}"
    return Habit(
        abs(late_ms) / _HABIT_MS * len(places) ** 0.5,
        f"You {verb} by {abs(late_ms):.0f} ms {where}.",
        "timing",
        places,
        whole=not throughout,
        late_ms=round(late_ms),
        big=throughout and abs(late_ms) > ON_TIME_MS,
    )


def _worst_bars(judged: _Errors, sign: int) -> _Errors:
    """Return the notes of the run of bars that leans most one way, over all passes."""
    excess: dict[int, float] = defaultdict(float)
    for one, late_ms in judged:
        excess[one.bar_index or 0] += float(np.clip(sign * late_ms / _HABIT_MS - 0.8, -1, 1))
    best, run, first, bars = 0.0, 0.0, 0, range(0)
    for bar in range(min(excess, default=0), max(excess, default=0) + 1):
        if run <= 0:
            run, first = 0.0, bar
        run += excess.get(bar, -0.5)  # a passage should not reach over bars that were not judged
        if run > best:
            best, bars = run, range(first, bar + 1)
    return [pair for pair in judged if pair[0].bar_index in bars]
