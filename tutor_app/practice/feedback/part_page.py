"""An engraved part laid on the song: where a moment is on the page, and which notes to mark."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tutor_app.judging.results import ExpectedNote
from tutor_app.music.bars import Bar
from tutor_app.music.parts import TargetPart
from tutor_app.scores.engraving.lines import DrawnBar, DrawnNote, Engraving, Order, Style

_SAME_NOTE_S = 0.25
"""A note of a MIDI file is drawn up to this far from when it sounds."""
_SAME_S, _EDGE_S = 1e-3, 0.05


class Heard(NamedTuple):
    """How a note of the target was played."""

    song_s: float
    number: int
    """In the song's own key, and in the player's octave."""
    outcome: str

    @classmethod
    def of(cls, note: ExpectedNote, semitones: float) -> list["Heard"]:
        """Return it, if it is in the song. `semitones` is the key that its pass was played in."""
        number = note.number - round(semitones)
        return [] if note.song_s is None else [cls(note.song_s, number, note.outcome)]


class Mark(NamedTuple):
    note: DrawnNote
    outcome: str


Marks = Mapping[int, tuple[Mark, ...]]
"""By line."""


def order_for(part: TargetPart, semitones: int, written_above: int, style: Style) -> Order | None:
    """`semitones` is the key that the song is played in. A part with no score has no order."""
    if not (part.file and part.placed.bars):
        return None
    bars = tuple((bar.index, bar.pass_number) for bar in part.placed.bars)
    return Order(part.file, part.track, bars, shift_of(part) + semitones, written_above, style)


def shift_of(part: TargetPart) -> int:
    """Return the semitones from the score's pitch to the song's."""
    bars, notes = part.placed.bars, part.tracks[part.track].notes if part.tracks else ()
    written = {(bar.index, bar.pass_number): bar for bar in part.bars}
    own_s, placed_s = ([n.start_s for n in one] for one in (notes, part.placed.notes))
    shifts: Counter[int] = Counter()
    for bar in bars:
        if own := written.get((bar.index, bar.pass_number)):
            before = [n.number for n in notes[_within(own_s, own)]]
            after = [n.number for n in part.placed.notes[_within(placed_s, bar)]]
            shifts.update([max(after) - max(before)] if before and after else [])
    return part.semitones + max(shifts, key=shifts.__getitem__, default=0)


def _within(times_s: list[float], bar: Bar) -> slice:
    return slice(*(bisect_left(times_s, time_s - _SAME_S) for time_s in (bar.start_s, bar.stop_s)))


class PartPage:
    """It never changes. While the engraving is incomplete, later bars are on no line."""

    def __init__(self, part: TargetPart, engraving: Engraving) -> None:
        self.part, self.engraving, self.lines = part, engraving, engraving.lines
        self.bars = tuple(bar.retimed(lambda s: s + part.nudge_s) for bar in part.placed.bars)
        self._written = {(bar.index, bar.pass_number): bar for bar in part.bars}
        self._starts_s = [bar.start_s for bar in self.bars]
        self._drawn = [(at, bar) for at, line in enumerate(self.lines) for bar in line.bars]
        self.headroom = max(line.top for line in self.lines)
        self.tallest = self.headroom + max(line.height - line.top for line in self.lines)
        """With the lines side by side, and their staves level."""

    def bar_at(self, song_s: float) -> int:
        """Return the bar that is being played, or in a gap the next one."""
        index = max(bisect_right(self._starts_s, song_s + _SAME_S) - 1, 0)
        index += song_s + _SAME_S >= self.bars[index].stop_s
        return min(index, len(self._drawn) - 1)

    def bars_in(self, start_s: float, stop_s: float) -> range:
        """Return the drawn bars that a passage reaches into."""
        stop = bisect_left(self._starts_s, stop_s - _EDGE_S)
        return range(self.bar_at(start_s + _EDGE_S), min(stop, len(self._drawn)))

    def drawn(self, index: int) -> tuple[int, DrawnBar]:
        """Return a bar's line, and its place in it."""
        return self._drawn[index]

    def share(self, index: int, song_s: float) -> float:
        """Return how far a moment is through a bar, in the score's own time."""
        return float(np.interp(song_s, *self._beats(index)))

    def x_at(self, index: int, share: float) -> float:
        bar = self._drawn[index][1]
        stops = bar.stops if bar.stops and not bar.stops[0][0] else ((0, bar.left), *bar.stops)
        shares, places = np.array([*stops, (1, bar.right)]).T
        return float(np.interp(share, shares, places))

    def marks(self, heard: Iterable[Heard]) -> Marks:
        """Find each note on the page. Of several at one place, the last one counts."""
        _, notes = self._notes
        found = [(one, choices) for one in heard if (choices := self._choices(one))]
        octaves = Counter(interval for _, choices in found for interval in choices.values())
        octave = max(octaves, key=lambda one: (octaves[one], -abs(one)), default=0)
        outcomes = {min(c, key=lambda i: abs(c[i] - octave)): one.outcome for one, c in found}
        by_line: dict[int, list[Mark]] = defaultdict(list)
        for index, outcome in sorted(outcomes.items()):
            by_line[notes[index][0]].append(Mark(notes[index][1], outcome))
        return {line: tuple(marks) for line, marks in by_line.items()}

    def _choices(self, one: Heard) -> dict[int, int]:
        """Return the nearest drawn notes of the same name, and how far under this one each is."""
        (times_s, notes), song_s = self._notes, one.song_s
        near = range(*(bisect_left(times_s, song_s + side * _SAME_NOTE_S) for side in (-1, 1)))
        under = {i: one.number - self._shift - notes[i][1].number for i in near}
        apart_s = {i: abs(times_s[i] - song_s) for i in near if under[i] % 12 == 0}
        return {i: under[i] for i in apart_s if apart_s[i] < min(apart_s.values()) + _SAME_S}

    @cached_property
    def _shift(self) -> int:
        return shift_of(self.part)

    @cached_property
    def _notes(self) -> tuple[list[float], list[tuple[int, DrawnNote]]]:
        """The song's time of every drawn note, in order, and its line and itself."""
        timed = sorted(
            (float(np.interp(note.share, *self._beats(note.bar)[::-1])), at, note)
            for at, line in enumerate(self.lines)
            for note in line.notes
        )
        return [one[0] for one in timed], [one[1:] for one in timed]

    def _beats(self, index: int) -> tuple[list[float], list[float]]:
        """Return some times in a bar of the song, and their shares of the score's bar."""
        bar = self.bars[index]
        own = self._written.get((bar.index, bar.pass_number), bar)
        own = own if len(own.beats_s) == len(bar.beats_s) else bar
        shares = [(beat_s - own.start_s) / (own.stop_s - own.start_s) for beat_s in own.beats_s]
        return [bar.start_s, *bar.beats_s, bar.stop_s], [0.0, *shares, 1.0]
