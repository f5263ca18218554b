"""Choosing the few habits that are worth a sentence, and the passage to loop for each."""

from collections.abc import Sequence

from tutor_app.judging.habits import (
    Habit,
    densest_passage,
    intonation_habits,
    note_slips,
    timing_habits,
)
from tutor_app.judging.results import (
    Advice,
    ExpectedNote,
    JudgedNote,
)
from tutor_app.music.note_names import Naming
from tutor_app.music.passes import Pass

MOST_SENTENCES = 3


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
        for habits in (
            intonation_habits(placed, naming),
            timing_habits(placed),
            note_slips(expected),
        )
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


def _passage(
    habit: Habit, passes: Sequence[Pass]
) -> tuple[tuple[float, float], tuple[int, int] | None]:
    places = habit.places if habit.whole else densest_passage(habit.places)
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
