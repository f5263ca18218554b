"""Playing a sheet through: its repeats written out, its ties joined, and its times in seconds."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from tutor_app.music.bars import Bar
from tutor_app.music.parts import Part, PartNote, in_order
from tutor_app.scores.form import playing_order
from tutor_app.scores.limits import LONGEST_S, MOST_MEASURES, MOST_NOTES, check_count
from tutor_app.scores.sheet import SAME, Bend, Event, Head, Measure, Sheet, Sound, Track, WrittenBar

USUAL_BPM = 120.0
"""What MIDI assumes until a tempo is given."""
_MOST_BEATS = 100_000
_STEADY_SEMITONES = 0.3
"""A stretch of a bend that moves less than this is a held pitch."""
_ORNAMENTS = {
    "trill-mark", "wavy-line", "shake", "tremolo", "mordent", "inverted-mordent",
    "turn", "inverted-turn", "delayed-turn",
}  # fmt: skip


@dataclass(slots=True)
class Sounding:
    """A note as it is played. Its places are in quarter notes from the start of the piece."""

    start: float
    stop: float
    event: Event
    heads: list[tuple[int, Head]]
    """Its head and each that is tied to it, with the count of bars played before."""
    bend: list[tuple[float, float]]
    """Places, and semitones up."""
    accompanies: bool = False
    ornamented: bool = False

    @property
    def unbent(self) -> int:
        head = self.heads[0][1]
        return head.number + (head.harmonic or 0)

    @property
    def pitched(self) -> bool:
        return self.heads[0][1].sound is Sound.PITCHED

    @property
    def number(self) -> int:
        return min(max(self.unbent + _held(self.bend, self.stop), 0), 127)


class Performance:
    def __init__(self, sheet: Sheet, order: Sequence[int] | None = None) -> None:
        """`order` lists the bars to play, if not as the score's form has them."""
        self._sheet, self._order = sheet, order or playing_order(sheet.bars)
        self._check_size()
        self._starts = [0.0, *accumulate(sheet.bars[index].length for index in self._order)]
        check_count(self._starts[-1], _MOST_BEATS, "beats")
        self._places, self._quarter_s = self._tempo_map()
        spans = zip(pairwise(self._places), self._quarter_s, strict=False)
        self._times_s = [0.0, *accumulate((b - a) * quarter_s for (a, b), quarter_s in spans)]
        check_count(self.time_s(self._starts[-1]) / 3600, LONGEST_S // 3600, "hours of music")

    def time_s(self, place: float) -> float:
        index = max(bisect_right(self._places, place) - 1, 0)
        return self._times_s[index] + (place - self._places[index]) * self._quarter_s[index]

    def time_in_bar_s(self, position: int, at: float) -> float:
        """Return the time of a place in a played bar, or of its nearer end if it is outside."""
        start, stop = self._starts[position : position + 2]
        return self.time_s(min(max(start + at, start), stop))

    def bars(self) -> tuple[Bar, ...]:
        bars, passes = [], Counter[int]()
        for index, (start, stop) in zip(self._order, pairwise(self._starts), strict=True):
            bar = self._sheet.bars[index]
            passes[index] += 1
            beat = bar.beat_length
            missing = bar.missing
            beats = range(*(math.ceil(at / beat - SAME) for at in (missing, missing + bar.length)))
            beats_s = tuple(self.time_s(start + count * beat - missing) for count in beats)
            span_s = self.time_s(start), self.time_s(stop)
            bars.append(
                Bar(*span_s, beats_s, index, bar.number, passes[index], bar.metre, beats.start + 1)
            )
        return tuple(bars)

    def parts(self) -> tuple[Part, ...]:
        quarters_s = tuple(map(self.time_s, range(int(self._starts[-1]) + 2)))
        parts = []
        for track in self._sheet.tracks:
            notes: list[PartNote] = []
            unpitched: list[PartNote] = []
            for note in self.notes(track):
                (notes if note.pitched and not track.drums else unpitched).append(self._timed(note))
            played = in_order(notes), quarters_s, track.program, track.drums
            parts.append(Part(track.name, *played, tuple(unpitched), track.volume, track.pan))
        return tuple(parts)

    def notes(self, track: Track) -> list[Sounding]:
        """Return a track's notes in order. Grace notes are shown, but not played."""
        notes: list[Sounding] = []
        latest: dict[int, Sounding] = {}
        graced: set[int] = set()  # the voices whose last note was a grace note
        for position, (index, bar_start) in enumerate(zip(self._order, self._starts, strict=False)):
            bar, measure = self._sheet.bars[index], track.measures[index]
            scale = self._squeeze(bar, measure)
            for event in sorted(measure.events, key=lambda event: event.start):
                start = bar_start + _swung(event.start * scale, bar, event)
                stop = bar_start + _swung(event.stop * scale, bar, event)
                if stop <= start:
                    graced |= {event.voice} if event.heads else set()
                    continue
                ornamented = event.voice in graced or not _ORNAMENTS.isdisjoint(event.signs)
                graced.discard(event.voice)
                for head in event.heads:
                    if head.sound is Sound.SILENT:
                        continue
                    note = latest.get(head.number)
                    same = note and note.event is not event and abs(note.start - start) < SAME
                    if note and ((head.tied and note.stop > start - 0.05) or same):
                        note.stop = max(note.stop, stop)
                        note.heads.append((position, head))
                    else:
                        note = latest[head.number] = Sounding(
                            start, stop, event, [(position, head)], []
                        )
                        notes.append(note)
                    note.ornamented |= ornamented
                    if head.bend and not same:
                        _add_bend(note, head.bend, start, stop)
        if not track.drums:
            _mark_accompaniment([note for note in notes if note.pitched])
        return notes

    def share(self, track: Track, position: int, at: float, event: Event) -> float:
        """Return how much of a played bar's time has gone by at a written place in it."""
        index, start = self._order[position], self._starts[position]
        bar = self._sheet.bars[index]
        at = _swung(at * self._squeeze(bar, track.measures[index]), bar, event)
        start_s, at_s, stop_s = (self.time_s(start + part) for part in (0, at, bar.length))
        return (at_s - start_s) / (stop_s - start_s)

    def _squeeze(self, bar: WrittenBar, measure: Measure) -> float:
        overfull = not self._sheet.performed and measure.notes_stop > bar.length + SAME
        return bar.length / measure.notes_stop if overfull else 1.0

    def _timed(self, note: Sounding) -> PartNote:
        number, length = note.number, note.stop - note.start
        bend = tuple(
            (round((at - note.start) / length, 4), round(up + note.unbent - number, 3))
            for at, up in note.bend
        )
        if bend and bend[-1][0] < 1:
            bend += ((1.0, bend[-1][1]),)
        span_s = self.time_s(note.start), self.time_s(note.stop)
        return PartNote(
            *span_s, number, note.event.velocity, bend, note.accompanies, note.ornamented
        )

    def _check_size(self) -> None:
        tracks, times = self._sheet.tracks, Counter(self._order)
        played_out = "with its repeats played out"
        check_count(len(self._order) * len(tracks), 2 * MOST_MEASURES, f"bars {played_out}")
        notes = 0.0
        for index, count in times.items():
            events = [event for track in tracks for event in track.measures[index].events]
            marks = len(self._sheet.bars[index].tempi)
            notes += count * (marks + sum(len(event.heads) or 0.25 for event in events))
            check_count(notes, MOST_NOTES, f"notes {played_out}")

    def _tempo_map(self) -> tuple[list[float], list[float]]:
        """A bar starts at the tempo that is written before it, also when it is jumped to."""
        opening, bpm = [], USUAL_BPM
        for bar in self._sheet.bars:
            opening.append(bpm)
            bpm = bar.tempi[max(bar.tempi)] if bar.tempi else bpm
        places: list[float] = []
        quarter_s: list[float] = []
        for index, start in zip(self._order, self._starts, strict=False):
            bar = self._sheet.bars[index]
            for at, bpm in sorted(({0.0: opening[index]} | bar.tempi).items()):
                if at < bar.length and quarter_s[-1:] != [60 / bpm]:
                    places.append(start + at)
                    quarter_s.append(60 / bpm)
        return places, quarter_s


def _swung(at: float, bar: WrittenBar, event: Event) -> float:
    """Give the first of each pair two thirds of their time. Written tuplets stay as they are."""
    if not bar.swing or (event.value and event.value.tuplet != (1, 1)):
        return at
    within = (at + bar.missing) % (2 * bar.swing)
    return min(at + min(within, 2 * bar.swing - within) / 3, bar.length)


def _add_bend(note: Sounding, bend: Bend, start: float, stop: float) -> None:
    if not note.bend and start > note.start:
        note.bend += [(note.start, 0.0), (start, 0.0)]
    elif not note.bend and bend[0][0] > 0:
        note.bend.append((start, bend[0][1]))
    note.bend += [(start + share * (stop - start), up) for share, up in bend]


def _held(bend: list[tuple[float, float]], stop: float) -> int:
    """Return the whole semitones at which a bend stays longest, or else where it ends."""
    if not bend:
        return 0
    lengths: dict[int, float] = defaultdict(float)
    for (start, first), (end, last) in reversed([*pairwise([*bend, (stop, bend[-1][1])])]):
        if abs(last - first) < _STEADY_SEMITONES:
            lengths[int(math.copysign(math.ceil(abs(last) - 0.5), last))] += end - start
    return max(lengths, key=lambda up: round(lengths[up], 4))


def _mark_accompaniment(notes: list[Sounding]) -> None:
    """Mark the left hand, and notes that come in under a held one."""
    right = [note for note in notes if not note.event.left_hand] or notes
    for note in notes:
        note.accompanies = note.event.left_hand and right is not notes
    top: Sounding | None = None
    for _, together in groupby(right, key=lambda note: round(note.start, 3)):
        chord = list(together)
        for note in chord:
            if top and top.unbent > note.unbent and top.start < note.start - 0.1:
                overlap = top.stop - note.start  # a short one is only legato
                note.accompanies = overlap > min(0.8 * (note.stop - note.start), 0.45)
        if tune := [note for note in chord if not note.accompanies]:
            highest = max(tune, key=lambda note: note.unbent)
            if not (top and top.start >= highest.start - 0.1 and top.unbent > highest.unbent):
                top = highest
