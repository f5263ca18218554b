"""A bar's voices as they are drawn: every event with a value, and grouped by tuplet and beam."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from tutor_app.scores.engraving.rhythm import (
    CLOSE,
    single_value,
    values,
)
from tutor_app.scores.sheet import Event, Measure, Value, WrittenBar

_MOST_VOICES, _MOST_EVENTS = 4, 256


class Item(NamedTuple):
    start: float
    value: Value
    event: Event | None
    """None for a gap, in which nothing is drawn."""
    piece: int = 0
    """An event that no one value fits is drawn as several, which are tied."""

    @property
    def is_grace(self) -> bool:
        return bool(self.event and not self.event.length)


def voices(measure: Measure, staff: int, bar: WrittenBar) -> list[list[Item]]:
    """Return those that have notes."""
    by_voice: dict[int, list[Event]] = defaultdict(list)
    for event in measure.events:
        if event.staff == staff and (event.heads or event.length):
            by_voice[event.voice].append(event)
    lines: list[list[Event]] = []
    for _, events in sorted(by_voice.items()):
        own: list[list[Event]] = []
        for event in sorted(events[:_MOST_EVENTS], key=lambda one: one.start):
            if not (free := [line for line in own if line[-1].stop < event.start + CLOSE]):
                own.append([event])  # a file need not name its voices
            else:
                free[0].append(event)
        lines += [line for line in own if any(event.heads for event in line)]
    return [_items(line, bar) for line in lines[:_MOST_VOICES]]


def _items(events: list[Event], bar: WrittenBar) -> list[Item]:
    items: list[Item] = []
    now, end = 0.0, max(bar.length, *(event.stop for event in events if event.heads))

    def add(start: float, length: float, event: Event | None) -> None:
        own = event.value if event else None
        if not (own and (not length or abs(own.length - length) < 2 * CLOSE)):
            own = single_value(length) if length else Value(0.5)
        rest = not (event and event.heads)
        for piece, value in enumerate(
            [own] if own else values(start, start + length, bar, rest=rest)
        ):
            items.append(Item(start, value, event, piece))
            start += value.length

    for event in events:
        if event.start > end - CLOSE and event.length:
            break
        if event.start > now + CLOSE:
            add(now, event.start - now, None)
        if not event.heads and event.stop > end:
            event = replace(event, length=end - event.start)
        add(event.start, event.length, event)
        now = event.stop
    return items


def tuplet_groups(items: list[Item]) -> list[tuple[tuple[int, int], list[Item]]]:
    """Cut a voice into plain stretches and single tuplets."""
    groups: list[tuple[tuple[int, int], list[Item]]] = []
    complete = True
    for item in items:
        tuplet = item.value.tuplet
        if item.is_grace:
            tuplet = (1, 1) if complete else groups[-1][0]
        if not groups or tuplet != groups[-1][0] or (complete and tuplet != (1, 1)):
            groups.append((tuplet, []))
        groups[-1][1].append(item)
        complete = tuplet == (1, 1) or _is_complete(tuplet, groups[-1][1])
    return groups


def _is_complete(tuplet: tuple[int, int], items: list[Item]) -> bool:
    timed = [item.value for item in items if not item.is_grace]
    unit = sum(value.length for value in timed) / tuplet[1]
    whole = abs(math.log2(unit) - round(math.log2(unit))) < 1e-6
    return whole and unit > min(value.quarters for value in timed) - 1e-6


def beam_groups(items: list[Item], bar: WrittenBar, *, in_tuplet: bool) -> list[list[Item]]:
    """Group short notes by beat, and four plain eighths by half a bar. Others stand alone."""
    beat = bar.beat_length
    if beat < 1 and not bar.compound:
        beat = bar.full_length if bar.metre[0] <= 3 else 1.0

    def place(item: Item, span: float) -> int:
        return 0 if in_tuplet else int((item.start + bar.missing + CLOSE) / span)

    def beamed(item: Item) -> bool:
        return bool(item.event and item.event.heads and item.value.quarters < 1)

    eighths = [place(i, 2) for i in items if beamed(i) and i.value == Value(0.5) and not i.is_grace]
    halves = {half for half in eighths if eighths.count(half) == 4 and bar.metre == (4, 4)}

    def group(pair: tuple[int, Item]) -> tuple[object, ...]:
        index, item = pair
        if not beamed(item):
            return (index,)
        half = place(item, 2)
        return item.is_grace, half in halves, half if half in halves else place(item, beat)

    return [[item for _, item in run] for _, run in groupby(enumerate(items), key=group)]
