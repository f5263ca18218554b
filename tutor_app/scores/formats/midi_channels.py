"""One MIDI channel's notes, instrument and pitch bends."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, field

from tutor_app.scores.formats.midi_events import Message
from tutor_app.scores.limits import check_count
from tutor_app.scores.sheet import Bend, Event, Head

_NOTE_OFF, _NOTE_ON, _CONTROL, _PROGRAM, _BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
BANK, VOLUME, PAN, PROGRAM = 0, 7, 10, -1
_DATA, _DATA_FINE, _RESET, _ALL_OFF = 6, 38, 121, (120, 123)
_MOST_BEND_POINTS = 32
_MOST_POINTS = 300_000
"""In all of a channel's notes together."""
_SHORTEST = 1 / 16
"""Drum machines end a note as it starts."""


@dataclass
class Channel:
    """Places are in quarter notes from the start of the file."""

    notes: list[Event] = field(default_factory=list)
    settings: dict[int, int] = field(default_factory=dict)
    """The controllers and the program, as they are at the first note."""
    _bend_places: list[float] = field(default_factory=lambda: [-1.0])
    _bends: list[float] = field(default_factory=lambda: [0.0])

    @classmethod
    def of(cls, messages: list[Message], end: float) -> "Channel":
        channel = cls()
        channel._read_notes(messages, end)
        channel._read_controls(messages)
        points = 0
        for note in channel.notes if len(channel._bends) > 1 else ():
            note.heads[0].bend = channel._bend(note)
            points += len(note.heads[0].bend)
            check_count(points, _MOST_POINTS, "steps of pitch bend")
        return channel

    def _read_notes(self, messages: list[Message], end: float) -> None:
        held: dict[int, deque[Event]] = defaultdict(deque)
        for at, status, data in messages:
            ended: list[Event] = []
            if status & 0xF0 == _NOTE_ON and data[1]:
                note = Event(at, max(end - at, 1), [Head(data[0])], velocity=data[1])
                self.notes.append(note)
                held[data[0]].append(note)
            elif status & 0xF0 in (_NOTE_ON, _NOTE_OFF) and held[data[0]]:
                ended = [held[data[0]].popleft()]
            elif status & 0xF0 == _CONTROL and data[0] in _ALL_OFF:
                ended = [note for notes in held.values() for note in notes]
                held.clear()
            for note in ended:
                note.length = at - note.start or _SHORTEST

    def _read_controls(self, messages: list[Message]) -> None:
        first = self.notes[0].start if self.notes else 0.0
        chosen, semitones, cents = {100: 127, 101: 127}, 2, 0
        for at, status, data in messages:
            kind = status & 0xF0
            if kind == _BEND or (kind == _CONTROL and data[0] == _RESET):
                share = (data[1] * 128 + data[0]) / 8192 - 1 if kind == _BEND else 0.0
                self._bend_places.append(at)
                self._bends.append(share * (semitones + cents / 100))
            elif kind in (_CONTROL, _PROGRAM):
                key, value = (PROGRAM, data[0]) if kind == _PROGRAM else data
                if at <= first or key not in self.settings:
                    self.settings[key] = value
                elif key == VOLUME:  # so that a fade in does not leave the track silent
                    self.settings[key] = max(self.settings[key], value)
                if key in chosen:
                    chosen[key] = value
                elif key in (98, 99):
                    chosen = {100: 127, 101: 127}
                elif key in (_DATA, _DATA_FINE) and not any(chosen.values()):  # the bend's range
                    semitones, cents = (value, 0) if key == _DATA else (semitones, value)

    def _bend(self, note: Event) -> Bend:
        places = self._bend_places
        first, stop = bisect_right(places, note.start) - 1, bisect_left(places, note.stop)
        step = 1 + (stop - first) // _MOST_BEND_POINTS
        points = [(0.0, self._bends[first])]
        for index in reversed(range(stop - 1, first, -step)):
            share = (places[index] - note.start) / note.length
            points += [(share, points[-1][1]), (share, self._bends[index])]
        return tuple(points) if any(abs(up) > 0.02 for _, up in points) else ()
