"""Telling the hands apart in a keyboard track that has both."""

from statistics import median

from tutor_app.scores.sheet import Event

_REACH = 12
_MIDDLE_C = 60
_TOGETHER = 0.1
"""In quarter notes. It allows for the spread of a chord, and for legato."""
_MOST_HELD = 20


def split_hands(notes: list[Event]) -> None:
    """Move the left hand to the lower staff. The notes are in order, with one head each."""
    sounding = _sounding_with(notes)
    wide = [(min(keys), max(keys)) for keys in sounding if max(keys) - min(keys) >= _REACH]
    if len(wide) < 0.2 * len(notes):
        return
    left, right = (float(median(keys)) for keys in zip(*wide, strict=True))
    if left > _MIDDLE_C + 4 or right < _MIDDLE_C - 2:
        return
    for note, keys in zip(notes, sounding, strict=True):
        key, low, high = note.heads[0].number, min(keys), max(keys)
        for_left, for_right = key - low <= _REACH, high - key <= _REACH
        if for_left != for_right:
            note.left_hand = for_left
        else:
            note.left_hand = key - left < right - key
        if note.left_hand:
            note.staff, left = 1, left + 0.2 * (key - left)
        else:
            right += 0.2 * (key - right)


def _sounding_with(notes: list[Event]) -> list[list[int]]:
    """Return for each note the keys that are down as it starts, its own among them."""
    sounding, held, ahead = [], list[Event](), 0
    for note in notes:
        while ahead < len(notes) and notes[ahead].start < note.start + _TOGETHER:
            held.append(notes[ahead])
            ahead += 1
        held = [one for one in held[-_MOST_HELD:] if one.stop > note.start + _TOGETHER]
        sounding.append([one.heads[0].number for one in (note, *held)])
    return sounding
