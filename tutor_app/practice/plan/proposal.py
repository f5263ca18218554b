"""Choosing what to practise in the time that there is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from tutor_app.judging.wording import pass_verdict
from tutor_app.practice.feedback.progress import Excerpt, TakeResult
from tutor_app.practice.plan.items import Item, Kind
from tutor_app.practice.plan.mastery import STEP, is_good, is_measure, mastery_of
from tutor_app.practice.plan.records import SongRecord

ROUND_S = 45.0
"""Of playing. Longer rounds give a steadier score, and change the speed less often."""
FEWEST_PASSES, MOST_PASSES, CHECK_PASSES = 2, 4, 2
MOST_ROUNDS = 3
"""On one passage in a day. More turns into drill, and tomorrow teaches more."""
MOST_WEAK = 4
"""Passages of one song."""
_THROUGH_SHARE = 0.6
"""Of the time. A longer play-through is left out, if there are passages to work on."""


def propose(records: Sequence[SongRecord], time_s: float, today: date) -> tuple[Item, ...]:
    """Return items song by song, in the order of the records. They may need less than the time.

    The time goes first to the first song's play-through, then to passages that are weak and due
    in turn, then to more rounds of the weak ones, and then to the other play-throughs.
    """
    weak = [item for record in records for item in weak_items(record, today)]
    due = [item for record in records for item in _due_items(record, today)]
    throughs = [play_through(record, today) for record in records]
    first = [one for one in throughs[:1] if one.duration_s <= _THROUGH_SHARE * time_s]
    passages = [one for _, one in sorted([*enumerate(weak), *enumerate(due)], key=lambda p: p[0])]
    chosen = fitted([*first, *passages], time_s)
    spare_s = time_s - sum(item.duration_s for item in chosen)
    chosen += fitted(throughs[len(first) :], spare_s)
    songs, kinds = [record.song for record in records], list(Kind)
    chosen.sort(key=lambda item: (songs.index(item.song), kinds.index(item.kind)))
    return tuple(chosen or (passages + throughs)[:1])


def fitted(items: Sequence[Item], time_s: float) -> list[Item]:
    """Take each that there is time for, and give what is left to more rounds of the weak ones."""
    chosen = []
    for item in items:
        if item.round_s <= time_s:
            chosen.append(item)
            time_s -= item.round_s
    for _ in range(MOST_ROUNDS - 1):
        for index, item in enumerate(chosen):
            if item.kind is Kind.WEAK and item.round_s <= time_s:
                chosen[index] = replace(item, rounds=item.rounds + 1)
                time_s -= item.round_s
    return chosen


def weak_items(record: SongRecord, today: date) -> list[Item]:
    """Return a song's weakest passages, worst first."""
    found = []
    for phrase in record.phrases:
        mastery = mastery_of(phrase.takes)
        if mastery.weak and (latest := mastery.latest):
            why = f"Weak {_played(latest, today)}: {pass_verdict(latest.summary)}."
            if is_good(latest):
                why = f"Good {_played(latest, today)}, and not yet at full speed."
            passes = passes_for(phrase.excerpt, mastery.speed)
            item = Item(record.song, Kind.WEAK, phrase.excerpt, mastery.speed, why, passes)
            found.append((mastery.weak.summary.score or 0, item))
    return [item for _, item in sorted(found, key=lambda pair: pair[0])[:MOST_WEAK]]


def play_through(record: SongRecord, today: date) -> Item:
    """It is at the speed of the last one, or a step faster if that was good."""
    last = next((one for one in reversed(record.whole.takes) if one.whole), None)
    if not last:
        speed, why = record.speed, "Not played through yet. This finds what needs work."
    else:
        faster = is_measure(last) and is_good(last) and last.speed < 1
        speed = min(round(last.speed + STEP, 2), 1.0) if faster else last.speed
        why = f"To put it all together. Last played {_played(last, today)}"
        why += f", with a score of {last.summary.score}." if is_measure(last) else "."
    return Item(record.song, Kind.THROUGH, record.whole.excerpt, speed, why)


def passes_for(excerpt: Excerpt, speed: float) -> int:
    pass_s = (excerpt.stop_s - excerpt.start_s) / speed
    return min(max(round(ROUND_S / pass_s), FEWEST_PASSES), MOST_PASSES)


def _due_items(record: SongRecord, today: date) -> Iterator[Item]:
    for phrase in record.phrases:
        mastery = mastery_of(phrase.takes)
        if mastery.checked and mastery.due and mastery.due <= today:
            since = "was last checked" if mastery.checks else "came good at full speed"
            why = f"Due again: it was once weak, and {since} {_ago(mastery.checked, today)}."
            yield Item(record.song, Kind.DUE, phrase.excerpt, 1.0, why, CHECK_PASSES)


def _played(result: TakeResult, today: date) -> str:
    return f"{_ago(result.created.date(), today)} at {result.speed:.0%}"


def _ago(day: date, today: date) -> str:
    days = max((today - day).days, 0)
    return ("today", "yesterday")[days] if days < 2 else f"{days} days ago"
