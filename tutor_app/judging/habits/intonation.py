"""Habits of intonation: the instrument's tuning, one note that is out, or scatter."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from tutor_app.judging.habits.habit import (
    FEWEST_IN_A_TAKE,
    SCATTER_SHARE,
    Habit,
    scatter,
    sharing_a_bias,
)
from tutor_app.judging.results import IN_TUNE_CENTS, JudgedNote
from tutor_app.music.note_names import Naming, a4_hz

_HABIT_CENTS = 12.0
"""A habit smaller than this is within what good players do, and what a room does to a note."""
_FEWEST_OF_A_PITCH = 4
_TUNED_SCATTER_CENTS, _TUNED_SHARE = 10.0, 0.8
"""When this share of the notes is out alike, to within these cents, the instrument is out."""

_Errors = list[tuple[JudgedNote, float]]


def intonation_habits(
    notes: Sequence[JudgedNote], naming: Naming, song_cents: float
) -> Iterator[Habit]:
    """`song_cents` is the tuning that the notes were judged against."""
    judged = [(n, n.cents) for n in notes if n.cents is not None and not n.slip]
    by_number = defaultdict(list)
    for note, cents in judged:
        by_number[note.number].append((note, cents))
    varied = len(judged) >= FEWEST_IN_A_TAKE and len(by_number) >= 3
    commonest = max(map(len, by_number.values()), default=0)
    varied = varied and commonest < 0.6 * len(judged)
    overall = _lean(judged, "You were") if varied else None
    overall_cents = median(cents for _, cents in judged) if varied else 0
    if overall and (tuning := _other_tuning(judged, overall, song_cents)):
        yield tuning  # until they have tuned, nothing finer is worth saying
        return
    habits = [overall] + [
        _lean(group, f"Your {naming.name(number, group[0][0].key)} was", overall_cents)
        for number, group in by_number.items()
        if len(group) >= _FEWEST_OF_A_PITCH
    ]
    yield from filter(None, habits)
    out = [note for note, _ in judged if note.out_of_tune]
    enough = len(judged) >= FEWEST_IN_A_TAKE and len(out) > SCATTER_SHARE * len(judged)
    if enough and not any(habits):
        text = scatter(len(out), len(judged), f"{IN_TUNE_CENTS:.0f} cents out of tune")
        yield Habit(len(out) ** 0.5, text, "intonation", out)


def _lean(group: _Errors, subject: str, overall_cents: float = 0) -> Habit | None:
    agree = sharing_a_bias([cents - overall_cents for _, cents in group], _HABIT_CENTS)
    cents = median(group[i][1] for i in agree) if agree else 0
    if abs(cents) < _HABIT_CENTS:
        return None
    text = f"{subject} {_size(cents)} in {len(agree)} of {len(group)} notes."
    weight = abs(cents) / _HABIT_CENTS * len(agree) ** 0.5
    return Habit(weight, text, "intonation", [group[i][0] for i in agree])


def _other_tuning(judged: _Errors, lean: Habit, song_cents: float) -> Habit | None:
    usual = median(cents for _, cents in judged)
    alike = sum(abs(cents - usual) <= _TUNED_SCATTER_CENTS for _, cents in judged)
    if alike < _TUNED_SHARE * len(judged):
        return None
    text = (
        f"You are tuned to A = {a4_hz(song_cents + usual):.0f} Hz, {_size(usual)} of "
        f"the song's {a4_hz(song_cents):.0f} Hz. Tune to the song."
    )
    return Habit(lean.weight, text, "intonation", lean.places, big=abs(usual) > IN_TUNE_CENTS)


def _size(cents: float) -> str:
    return f"{abs(cents):.0f} cents {'sharp' if cents > 0 else 'flat'}"
