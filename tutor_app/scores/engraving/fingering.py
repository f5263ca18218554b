"""Strings and frets for tablature, where the score has none or its key was changed."""

from collections.abc import Iterator, Sequence
from itertools import islice

from tutor_app.scores.sheet import Event, Head, Sound, Track
from tutor_app.scores.strings import GUITAR_TUNING

Place = tuple[int, int]
"""A string and a fret."""

_HIGHEST_FRET, _STRETCH = 24, 4
_GUITARS, _BASSES = range(24, 32), range(32, 38)
_GUITAR_TUNINGS = (GUITAR_TUNING, (*GUITAR_TUNING[:5], 38), (*GUITAR_TUNING, 35))
_BASS_TUNINGS = ((43, 38, 33, 28), (43, 38, 33, 28, 23))
_KEPT = 8
"""The fingerings followed at a time. More find slightly easier ones, and take longer."""


def tuning_of(track: Track) -> tuple[int, ...]:
    """Return the track's own, or for a guitar or a bass a usual one that reaches its notes."""
    if track.tuning or (track.program not in _GUITARS and track.program not in _BASSES):
        return track.tuning
    lowest = min((head.number for head in track.heads()), default=127)
    tunings = _GUITAR_TUNINGS if track.program in _GUITARS else _BASS_TUNINGS
    return next((tuning for tuning in tunings if min(tuning) <= lowest), tunings[0])


def places(events: Sequence[Event], strings: Sequence[int], semitones: int) -> dict[int, Place]:
    """Return the place of each head, by its id. A note that is out of reach has none.

    `events` are in order, and `strings` are as they sound open. The score's own strings are kept
    if every note can move along its string. Otherwise the hand moves as little as it can.
    """
    heads = [head for event in events for head in event.heads if head.sound is not Sound.SILENT]
    own = {
        id(head): (head.string, head.fret + semitones * (head.sound is Sound.PITCHED))
        for head in heads
        if 0 < head.string <= len(strings)
    }
    if semitones and not all(0 <= fret <= _HIGHEST_FRET for _, fret in own.values()):
        own = {}
    chords = [
        chord
        for event in events
        if (chord := [h for h in event.heads if h.sound is Sound.PITCHED and id(h) not in own])
    ]
    return own | _easiest(chords, strings, semitones)


def _easiest(chords: list[list[Head]], strings: Sequence[int], semitones: int) -> dict[int, Place]:
    paths: list[tuple[float, float, tuple]] = [(0.0, 2.0, ())]  # cost, the hand's fret, the steps
    for chord in chords:
        reach = range(min(strings), max(strings) + _HIGHEST_FRET + 1)
        chord = sorted((h for h in chord if h.number + semitones in reach), key=lambda h: -h.number)
        del chord[len(strings) :]
        while not (shapes := list(islice(_shapes(chord, strings, semitones, ()), 40))):
            chord.pop()
        tied = bool(chord) and all(head.tied for head in chord)
        grown = [min((_step(p, chord, s, tied) for p in paths), key=_cost) for s in shapes]
        paths = sorted(grown, key=_cost)[:_KEPT]
    found, steps = dict[int, Place](), paths[0][2]
    while steps:
        steps, chord, shape = steps
        found.update(zip(map(id, chord), shape, strict=True))
    return found


def _cost(path: tuple[float, float, tuple]) -> float:
    return path[0]


def _step(
    path: tuple[float, float, tuple], chord: list[Head], shape: tuple[Place, ...], tied: bool
) -> tuple[float, float, tuple]:
    cost, hand, steps = path
    frets = [fret for _, fret in shape if fret]
    moved = min(max(hand, max(frets) - 3), min(frets)) if frets else hand
    cost += abs(moved - hand) + 0.15 * max(frets, default=0)
    cost += 0.5 * (max(frets) - min(frets)) if frets else 0
    cost += 2.5 * (hand > _STRETCH and len(frets) < len(shape))  # an open string, far up the neck
    cost += 3 * any(head.bend and not fret for head, (_, fret) in zip(chord, shape, strict=True))
    if tied and steps and not set(shape) <= set(steps[2]):
        cost += 20
    return cost, moved, (steps, chord, shape)


def _shapes(
    chord: list[Head], strings: Sequence[int], semitones: int, shape: tuple[Place, ...]
) -> Iterator[tuple[Place, ...]]:
    """Yield the ways to hold a chord, with its lower notes on lower strings."""
    if len(shape) == len(chord):
        yield shape
        return
    for string in range(shape[-1][0] + 1 if shape else 1, len(strings) + 1):
        fret = chord[len(shape)].number + semitones - strings[string - 1]
        near = all(abs(fret - other) <= _STRETCH for _, other in shape if other and fret)
        if 0 <= fret <= _HIGHEST_FRET and near:
            yield from _shapes(chord, strings, semitones, (*shape, (string, fret)))
