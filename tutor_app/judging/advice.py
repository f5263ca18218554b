"""Choosing the few habits that are worth a sentence, and the passage to loop for each."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from tutor_app.judging.faults import Diagnosis, JudgedPass
from tutor_app.judging.habits.big_faults import explained, fault_habits
from tutor_app.judging.habits.habit import Habit, densest_passage
from tutor_app.judging.habits.intonation import intonation_habits
from tutor_app.judging.habits.notes import chord_habits, extra_habits, outside_habits, part_habits
from tutor_app.judging.habits.timing import timing_habits
from tutor_app.judging.results import ON_TIME_MS, Advice, JudgedNote, JudgedStrum, Topic
from tutor_app.music.bars import Bar
from tutor_app.music.note_names import Naming
from tutor_app.music.passes import Pass
from tutor_app.music.times import minutes_and_seconds

MOST_SENTENCES = 3


def find_habits(
    passes: Sequence[JudgedPass],
    diagnoses: Sequence[Diagnosis | None],
    naming: Naming,
    tuning_cents: float,
) -> list[Habit]:
    """A pass is left out of each topic that its big fault explains, and small habits wait."""

    def on(topic: Topic) -> list[JudgedPass]:
        pairs = zip(passes, diagnoses, strict=True)
        return [one for one, diagnosis in pairs if topic not in explained(diagnosis, one)]

    notes, tuned = (
        [n for one in on(topic) for n in one.notes] for topic in ("notes", "intonation")
    )
    fine_cents = 100 * passes[0].stretch.fine_semitones
    faults = list(fault_habits(passes, diagnoses, naming))
    habits = [
        *intonation_habits(tuned, naming, tuning_cents + fine_cents),
        *timing_habits([onset for one in on("timing") for onset in one.onsets]),
        *part_habits([note for one in on("notes") for note in one.expected]),
        *extra_habits(notes),
        *outside_habits(notes, naming),
        *chord_habits([strum for one in on("chords") for strum in one.strums], naming),
    ]
    if any(fault.weight == math.inf for fault in faults):
        habits = [one for one in habits if one.big or abs(one.late_ms or 0) > ON_TIME_MS]
    return faults + habits


def advise(
    habits: Iterable[Habit],
    notes: Sequence[JudgedNote],
    strums: Sequence[JudgedStrum],
    passes: Sequence[Pass],
    written: Sequence[Bar] = (),
) -> tuple[Advice, ...]:
    """Big faults come first. Then each topic has a turn before any has a second.

    `written` are the bars of the target's score, in the song's time.
    """
    turns: Counter[Topic] = Counter()
    ranked = []
    for habit in sorted(habits, key=lambda habit: (not habit.big, -habit.weight)):
        ranked.append((turns[habit.topic] if not habit.big else -1, habit))
        turns[habit.topic] += 1
    advice = []
    for _, habit in sorted(ranked, key=lambda pair: pair[0])[:MOST_SENTENCES]:
        loop_s, bars = _passage(habit, passes)
        ids = {id(place) for place in habit.places}
        evidence = tuple(
            index
            for index, note in enumerate(notes)
            if id(note) in ids or (note.strum is not None and id(strums[note.strum]) in ids)
        )
        text = habit.text.format(where=_where(loop_s, bars) + _on_the_page(loop_s, bars, written))
        advice.append(Advice(text, habit.topic, loop_s, bars, evidence, habit.late_ms))
    return tuple(advice)


def _passage(
    habit: Habit, passes: Sequence[Pass]
) -> tuple[tuple[float, float], tuple[int, int] | None]:
    places = habit.places if habit.whole else densest_passage(habit.places)
    bars = {p.bar_index: p.bar for p in places if p.bar_index is not None and p.bar is not None}
    if any(place.bar is None for place in places):
        times_s = [place.song_s or 0.0 for place in places]
        return (max(0.0, min(times_s) - 0.5), max(times_s) + 1.5), None
    first, last = min(bars), max(bars)
    beats = [beat for one in passes for beat in one.beats]
    inside_s = [beat.song_s for beat in beats if first <= beat.bar_index <= last]
    after_s = [beat.song_s for beat in beats if beat.bar_index == last + 1 and beat.beat == 1]
    ends_s = [one.song_s(one.stop_s) for one in passes if last in {b.bar_index for b in one.beats}]
    stop_s = after_s[0] if after_s else max(*inside_s, *ends_s)
    return (max(0.0, min(inside_s)), stop_s), (bars[first], bars[last])


def _where(loop_s: tuple[float, float], bars: tuple[int, int] | None) -> str:
    if bars is None:
        start, stop = (minutes_and_seconds(round(time_s)) for time_s in loop_s)
        return f"from {start} to {stop}"
    return f"in {_bar_words(*bars)}"


def _on_the_page(
    loop_s: tuple[float, float], bars: tuple[int, int] | None, written: Sequence[Bar]
) -> str:
    """A recording's bars are counted from its start, and a score's as they are printed."""
    inside = [bar for bar in written if loop_s[0] < (bar.start_s + bar.stop_s) / 2 < loop_s[1]]
    if not inside:
        return ""
    printed = _bar_words(inside[0].number, inside[-1].number)
    words = [f"{printed} of the score"] * (not bars or printed != _bar_words(*bars))
    words += ["on the repeat"] * (inside[0].pass_number > 1)
    return f" ({', '.join(words)})" if words else ""


def _bar_words(first: int, last: int) -> str:
    first, last = max(first, 1), max(last, 1)
    if last < first:
        return f"bar {first} and back to bar {last}"
    return f"bar {first}" if first == last else f"bars {first} to {last}"
