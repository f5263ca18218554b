"""The order in which a MusicXML score's measures are played."""

import re
from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from tutor_app.scores.written import TOO_LONG, BadScore

_MOST_MEASURES = 20_000


def playing_order(columns: Sequence[Sequence[Element]]) -> list[int]:
    """Follow repeats, endings, da capo, dal segno, coda and fine. A column is a measure's parts."""
    sounds = [
        {
            key: value
            for measure in column
            for sound in measure.iter("sound")
            for key, value in sound.items()
        }
        for column in columns
    ]
    repeats = [
        {mark.get("direction"): mark for measure in column for mark in measure.iter("repeat")}
        for column in columns
    ]
    endings = _endings([column[0] for column in columns])

    def find(sign: str, name: str, otherwise: int) -> int:
        marked = [i for i, sound in enumerate(sounds) if sign in sound]
        return next((i for i in marked if sounds[i][sign] == name), (*marked, otherwise)[0])

    order: list[int] = []
    taken: Counter[int] = Counter()
    index, start, repetition, jumped, returning = 0, 0, 1, False, False
    while index < len(columns):
        if len(order) > _MOST_MEASURES:
            raise BadScore(TOO_LONG)
        left_endings = index > 0 and bool(endings[index - 1]) and not endings[index]
        if not returning and ("forward" in repeats[index] or left_endings):
            start, repetition = index, 1
        returning = False
        if (
            endings[index]
            and (_last_repetition(endings, index) if jumped else repetition) not in endings[index]
        ):
            index += 1
            continue
        order.append(index)
        sound, back = sounds[index], repeats[index].get("backward")
        if back is not None and not jumped and taken[index] < _times(back, endings[index]) - 1:
            taken[index] += 1
            index, repetition, returning = start, repetition + 1, True
        elif jumped and "fine" in sound:
            break
        elif jumped and "tocoda" in sound:
            index = max(index + 1, find("coda", sound["tocoda"], index + 1))
        elif not jumped and (sound.get("dacapo") == "yes" or "dalsegno" in sound):
            index, jumped = find("segno", sound["dalsegno"], 0) if "dalsegno" in sound else 0, True
        else:
            index += 1
            if back is not None and not endings[index - 1]:
                start, repetition = index, 1
    return order


def _times(repeat: Element, repetitions: set[int]) -> int:
    times = repeat.get("times", "")
    return len(repetitions) + 1 if repetitions else int(times) if times.isdecimal() else 2


def _last_repetition(endings: list[set[int]], index: int) -> int:
    """After a jump back, repeats are not taken, so only the last ending is played."""
    while index + 1 < len(endings) and endings[index + 1]:
        index += 1
    return max(endings[index])


def _endings(measures: Sequence[Element]) -> list[set[int]]:
    """Return the repetitions in which each measure is played, or none if it is in no ending."""
    endings, current = [], set[int]()
    for measure in measures:
        marks = list(measure.iter("ending"))
        for mark in marks:
            if mark.get("type") == "start":
                current = {int(number) for number in re.findall(r"\d{1,3}", mark.get("number", ""))}
        endings.append(current)
        if any(mark.get("type") != "start" for mark in marks):
            current = set()
    return endings
