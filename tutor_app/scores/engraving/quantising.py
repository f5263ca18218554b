"""Rounding a track that was timed by hand into rhythms that can be read."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate

from tutor_app.scores.engraving.rhythm import CLOSE, values
from tutor_app.scores.performance import Performance, Sounding
from tutor_app.scores.sheet import Event, Head, Measure, Sheet, Track, WrittenBar

_DIVISIONS = {1: 0.0, 2: 0.02, 4: 0.05, 3: 0.08, 6: 0.14, 8: 0.17}
_COMPOUND_DIVISIONS = {1: 0.0, 3: 0.02, 6: 0.07, 12: 0.17}
"""What each way to cut a beat costs, as so much error in beats. Higher gives plainer rhythms."""
_MERGING_COST = 0.25
_STRUM_GAP, _STRUM = 0.07, 0.25
"""In quarter notes: the most between the notes of a spread chord, and from first to last."""
_HELD_SHARE = 0.6
"""A note that fills this much of the time until the next is written up to it."""


@dataclass
class _Chord:
    start: float
    stop: float
    notes: list[Sounding]


def quantised(sheet: Sheet, track: Track) -> Track:
    """Return the track with one voice on each staff, in which a note ends when the next starts."""
    notes = Performance(sheet).notes(track)
    measures = [Measure(key=measure.key) for measure in track.measures]
    for staff in sorted({note.event.staff for note in notes}):
        grid = _Grid(sheet.bars)
        chords = grid.rounded(_chords([note for note in notes if note.event.staff == staff]))
        now = 0.0
        for chord in chords:
            grid.write(measures, staff, _Chord(now, chord.start, []))
            grid.write(measures, staff, chord)
            now = chord.stop
        grid.write(measures, staff, _Chord(now, grid.starts[-1], []))
    return replace(track, measures=measures)


def _chords(notes: list[Sounding]) -> list[_Chord]:
    chords: list[_Chord] = []
    for note in notes:
        last = chords[-1] if chords else None
        if (
            last
            and note.start - last.notes[-1].start < _STRUM_GAP
            and note.start - last.start < _STRUM
        ):
            last.notes.append(note)
            last.stop = max(last.stop, note.stop)
        else:
            chords.append(_Chord(note.start, note.stop, [note]))
    return chords


class _Grid:
    """Places count from the start of the piece."""

    def __init__(self, bars: list[WrittenBar]) -> None:
        self._bars = bars
        self.starts = [0.0, *accumulate(bar.length for bar in bars)]
        self._divisions: dict[tuple[int, int], int] = {}
        self._triplets: dict[int, dict[int, int]] = defaultdict(dict)

    def rounded(self, chords: list[_Chord]) -> list[_Chord]:
        by_beat: dict[tuple[int, int], list[float]] = defaultdict(list)
        for chord in chords:
            index, count, share = self._beat(chord.start)
            by_beat[index, count].append(share)
        for (index, count), shares in by_beat.items():
            compound = self._bars[index].compound
            parts = self._divisions[index, count] = _best_division(shares, compound)
            if parts % 3 == 0 and not compound:
                self._triplets[index][count] = parts
        placed: dict[float, _Chord] = {}
        for chord in chords:
            start = round(self._snap(chord.start), 6)
            same = placed.setdefault(start, _Chord(start, start, []))
            same.stop = max(same.stop, start + chord.stop - chord.start)
            same.notes += chord.notes
        result = [chord for chord in placed.values() if chord.start < self.starts[-1] - CLOSE]
        for chord, until in zip(result, [*(c.start for c in result[1:]), None], strict=False):
            chord.stop = self._stop(chord, until)
        return result

    def write(self, measures: list[Measure], staff: int, chord: _Chord) -> None:
        """Add a chord or a rest, tied over bar lines and beats."""
        numbers = sorted({note.number for note in chord.notes})
        at, tied = chord.start, False
        while at < chord.stop - CLOSE:
            index = self._bar_at(at + CLOSE)
            start, stop = self.starts[index], min(chord.stop, self.starts[index + 1])
            bar, triplets, now = self._bars[index], self._triplets[index], at - start
            for value in values(now, stop - start, bar, rest=not numbers, triplets=triplets):
                heads = [Head(number, tied=tied) for number in numbers]
                event = Event(now, value.length, heads, value, staff, left_hand=staff > 0)
                if not tied:
                    event.lyrics = max((note.event.lyrics for note in chord.notes), default=())
                measures[index].events.append(event)
                now, tied = event.stop, True
            at = stop

    def _stop(self, chord: _Chord, until: float | None) -> float:
        """Players let go early, so an end is rounded up, and coarsely."""
        if until and chord.stop - chord.start >= _HELD_SHARE * (until - chord.start):
            gap = until - chord.stop
            if gap < 0.75 * self._bars[self._bar_at(chord.stop)].beat_length:
                return until
        index, count, share = self._beat(chord.stop)
        bar = self._bars[index]
        parts = 3 if bar.compound or count in self._triplets[index] else 2
        parts = 1 if chord.stop - chord.start > 0.7 * bar.beat_length and share > 0.6 else parts
        stop = self._place(index, count + math.ceil(share * parts - 0.3) / parts)
        if stop < chord.start + CLOSE:
            stop = self._place(index, count + math.floor(share * parts + 1) / parts)
        return min(stop, until or self.starts[-1])

    def _snap(self, at: float) -> float:
        index, count, share = self._beat(at)
        parts = self._divisions[index, count]
        return self._place(index, count + round(share * parts) / parts)

    def _bar_at(self, at: float) -> int:
        return min(max(bisect_right(self.starts, at) - 1, 0), len(self._bars) - 1)

    def _beat(self, at: float) -> tuple[int, int, float]:
        """Return the bar, the beat in it, and the share of that beat."""
        bar = self._bars[index := self._bar_at(at + 1e-6)]
        beats = (at - self.starts[index] + bar.missing) / bar.beat_length
        return index, int(beats + 1e-6), beats - int(beats + 1e-6)

    def _place(self, index: int, beats: float) -> float:
        bar = self._bars[index]
        return self.starts[index] + min(max(beats * bar.beat_length - bar.missing, 0), bar.length)


def _best_division(shares: list[float], compound: bool) -> int:
    costs = _COMPOUND_DIVISIONS if compound else _DIVISIONS

    def cost(parts: int) -> float:
        steps = [round(share * parts) for share in shares]
        error = sum(abs(share - step / parts) for share, step in zip(shares, steps, strict=True))
        whole_triplet = parts == 3 and {1, 2} <= set(steps)  # likelier than one with a gap
        own = costs[parts] / (1 + whole_triplet)
        return own + error + _MERGING_COST * (len(steps) - len(set(steps)))

    return min(costs, key=cost)
