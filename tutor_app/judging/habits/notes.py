"""Habits of the notes themselves: wrong or left out, outside the key, and wrong or late chords."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from tutor_app.judging.habits.habit import Habit, densest_passage
from tutor_app.judging.results import ON_TIME_MS, ExpectedNote, JudgedNote, JudgedStrum
from tutor_app.music.note_names import Naming

_FEWEST_SLIPS = 3
_LEFT_OUT_SHARE = 0.3
"""Of the part. With more missed, that is the fault, and not the slips in any one passage."""
_LATE_CHANGE_MS = 1.5 * ON_TIME_MS
"""Behind the player's other strums."""


def part_habits(expected: Sequence[ExpectedNote]) -> Iterator[Habit]:
    missed = [note for note in expected if note.outcome == "missed"]
    judged = sum(note.outcome != "not judged" for note in expected)
    if len(missed) >= max(_LEFT_OUT_SHARE * judged, _FEWEST_SLIPS):
        text = f"You left out {len(missed)} of the part's {judged} notes, most of all {{where}}."
        yield Habit(3 * len(missed) ** 0.5, text, "notes", missed, big=True)
        return
    slips = [note for note in expected if note.outcome in ("wrong", "missed")]
    if len(slips) >= _FEWEST_SLIPS:
        together = densest_passage(slips)
        slips, where = (together, " ") if len(together) >= _FEWEST_SLIPS else (slips, ", as ")
        what = " or ".join(
            word for word in ("wrong", "missed") if word in {n.outcome for n in slips}
        )
        text = f"{len(slips)} notes were {what}{where}{{where}}."
        yield Habit(3 * len(together) ** 0.5, text, "notes", together, whole=True)


def extra_habits(notes: Sequence[JudgedNote]) -> Iterator[Habit]:
    extra = [note for note in notes if note.verdict == "extra"]
    if len(extra) >= max(_FEWEST_SLIPS, sum(bool(note.verdict) for note in notes) / 10):
        text = f"{len(extra)} notes are not in the part, most of all {{where}}."
        yield Habit(2 * len(extra) ** 0.5, text, "notes", extra)


def outside_habits(notes: Sequence[JudgedNote], naming: Naming) -> Iterator[Habit]:
    outside = [note for note in notes if note.role == "outside"]
    if len(outside) < _FEWEST_SLIPS:
        return
    ((pitch_class, count),) = Counter(note.number % 12 for note in outside).most_common(1)
    text = f"{len(outside)} notes dwell outside the key and the chord, most of all {{where}}."
    if count >= max(_FEWEST_SLIPS, len(outside) / 2):
        outside = [note for note in outside if note.number % 12 == pitch_class]
        name = naming.letter(pitch_class, outside[0].key)
        text = f"You dwell on {name} {count} times, outside the key and the chord, as {{where}}."
    yield Habit(3 * len(outside) ** 0.5, text, "notes", outside)


def chord_habits(strums: Sequence[JudgedStrum], naming: Naming) -> Iterator[Habit]:
    usual_ms = median([one.late_ms for one in strums if one.late_ms is not None] or [0])
    changes, wrong = defaultdict(list), defaultdict(list)
    for one in strums:
        if one.change_from and one.chord and one.change_late_ms is not None:
            changes[one.change_from, (one.expected or one.chord).triad].append(one)
        if one.role == "outside" and one.chord and one.expected:
            wrong[one.chord.triad, one.expected.triad].append(one)
    for (old, new), group in changes.items():
        late = [one for one in group if (one.change_late_ms or 0) > usual_ms + _LATE_CHANGE_MS]
        if len(late) >= max(2, len(group) / 2):
            late_ms = round(median(one.change_late_ms or 0 for one in late))
            size = f"{late_ms} ms" if late_ms < 300 else f"{late_ms / 1000:.1f} s"
            text = (
                f"Your change from {naming.chord(old)} to {naming.chord(new)} is {size} late, "
                f"{len(late)} times in {len(group)}, as {{where}}."
            )
            yield Habit(5 * len(late) ** 0.5, text, "chords", late, late_ms=late_ms)
            wrong.pop((old, new), None)  # those strums are the late change
    for (played, song), group in wrong.items():
        if len(group) >= _FEWEST_SLIPS:
            text = (
                f"You played {naming.chord(played)} where the song has {naming.chord(song)}, "
                f"in {len(group)} strums, as {{where}}."
            )
            yield Habit(3 * len(group) ** 0.5, text, "chords", group)
