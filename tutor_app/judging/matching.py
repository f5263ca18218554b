"""Pairing the notes that were played with the notes that were meant, chords included."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging.results import BLAMED_CONFIDENCE, ExpectedNote, JudgedNote
from tutor_app.music.notes import SURE, Transcription
from tutor_app.music.passes import EARLY_S, Pass

_REACH_S = 0.25
"""In the song's time. Enough for swing against a straight score, and for a loose player."""
_OTHER_PITCH_COST, _OTHER_OCTAVE_COST = 0.8, 0.3
"""As shares of the reach: the right note a little late beats a wrong one on time."""
_LAGS_S = np.arange(-30, 31) / 100
_LAG_SCATTER_S, _LAG_GAIN = 0.04, 1.3
"""A lag is taken out before pairing if that many times more notes then lie that near their own."""
_TOGETHER_S = 0.03
"""The target's notes that start this close are a chord."""
_LONG_REST_S = 2.0
"""This far from every note of the part the player is free, as in a solo that it lacks."""
_UNHEARD_SHARE, _RING_S = 0.4, 0.15
"""Among notes that sound together, the model loses one in five, and in hard music this share."""
_FINGER_SLIP = 2
"""Semitones. A note of a chord that is further from a missing one was not played in its place."""


@dataclass(frozen=True, eq=False)
class Comparison:
    notes: list[JudgedNote]
    expected: list[ExpectedNote]
    written_s: Array
    """For each note, when the target has it. NaN for one that is not right."""


def compare(
    notes: Sequence[JudgedNote],
    heard: Transcription,
    expected: Sequence[ExpectedNote],
    passes: Sequence[Pass],
) -> Comparison:
    """Return both with their verdicts. The whole part may be played in another octave."""
    lag_s = _lag_s(notes, expected)
    pairs = _pairs(notes, expected, passes, lag_s)
    intervals = Counter(notes[i].number - expected[j].number for i, j in pairs.items())
    if octaves := max((0, -12, 12, -24, 24), key=lambda interval: intervals[interval]):
        expected = [replace(note, number=note.number + octaves) for note in expected]
        pairs = _pairs(notes, expected, passes, lag_s)
    part = _Part(expected, passes, lag_s)
    played, outcomes, written_s = list(notes), list(expected), np.full(len(notes), np.nan)
    for i, judged in enumerate(notes):
        played[i] = judged = replace(judged, in_part=i in pairs or part.covers(judged))
        if i in pairs:
            written = expected[pairs[i]]
            played[i] = _held_to(judged, written, part)
            verdict = played[i].verdict
            outcome = verdict if verdict in ("right", "wrong") else None
            outcomes[pairs[i]] = replace(written, outcome=outcome or "not judged")
            written_s[i] = written.start_s if outcome == "right" else np.nan
        elif judged.in_part and _is_extra(notes, i, part):
            played[i] = replace(judged, verdict="extra")
    return Comparison(played, _excused(outcomes, notes, heard, lag_s), written_s)


class _Part:
    """The expected notes, to be looked up by the player's time."""

    def __init__(self, expected: Sequence[ExpectedNote], passes: Sequence[Pass], lag_s: float):
        self._starts_s, self._stops_s, self._numbers = np.reshape(
            [(n.start_s + lag_s, n.stop_s + lag_s, n.number) for n in expected], (-1, 3)
        ).T
        self._spans_s: dict[int | None, tuple[float, float]] = {}
        for note in expected:
            one = passes[note.pass_index or 0]
            # At a pass's very edge, a note may be one of the part's that lies just beyond it.
            first_s = max(note.start_s - 1, one.start_s)
            last_s = min(note.stop_s + 1, one.stop_s - EARLY_S)
            known = self._spans_s.get(note.pass_index, (first_s, last_s))
            self._spans_s[note.pass_index] = known[0], max(known[1], last_s)

    def covers(self, judged: JudgedNote) -> bool:
        first_s, last_s = self._spans_s.get(judged.pass_index, (np.inf, np.inf))
        time_s = judged.onset_s
        near = (self._starts_s - _LONG_REST_S < time_s) & (time_s < self._stops_s + _LONG_REST_S)
        return first_s <= time_s <= last_s and bool(near.any())

    def explains(self, judged: JudgedNote) -> bool:
        """Whether a note heard in a chord is an octave or a twelfth of one that should sound."""
        time_s = judged.note.onset_s
        near = (self._starts_s - _REACH_S < time_s) & (time_s < self._stops_s + _REACH_S)
        above = judged.number - self._numbers[near]
        return bool(np.any((above % 12 == 0) | (above == 19)))

    def rings(self, judged: JudgedNote) -> bool:
        """More narrowly, whether it is a note that should sound just then, or a harmonic of one."""
        now = (self._starts_s - _RING_S < judged.onset_s) & (judged.onset_s < self._stops_s)
        return bool(np.isin(judged.number - self._numbers[now], (0, 12, 19, 24)).any())


def _held_to(judged: JudgedNote, written: ExpectedNote, part: _Part) -> JudgedNote:
    note, away = judged.note, judged.number - written.number
    if note.doubt:
        return judged
    if away == 0 or (away % 12 == 0 and not note.precise):
        cents = judged.cents and min(judged.cents, judged.cents - written.bent_cents, key=abs)
        return replace(judged, verdict="right", expected=written.number, cents=cents)
    if not note.steady or note.confidence < SURE or (not note.precise and part.rings(judged)):
        return judged
    return replace(judged, verdict="wrong", expected=written.number)


def _lag_s(notes: Sequence[JudgedNote], expected: Sequence[ExpectedNote]) -> float:
    """Return how late the player is throughout, which in a fast run can be a whole note."""
    onsets_s, near = [judged.note.onset_s for judged in notes], np.zeros(_LAGS_S.size)
    for written in expected:
        first, last = (bisect_left(onsets_s, written.start_s + lag_s) for lag_s in (-0.4, 0.4))
        same = [
            onsets_s[i] for i in range(first, last) if (notes[i].number - written.number) % 12 == 0
        ]
        if same:
            errors_s = np.subtract.outer(same, written.start_s + _LAGS_S)
            near += np.exp(-0.5 * (errors_s / _LAG_SCATTER_S) ** 2).max(axis=0)
    plain = near.max() > max(_LAG_GAIN * near[_LAGS_S.size // 2], len(notes) / 3)
    return float(_LAGS_S[near.argmax()]) if plain else 0.0


def _pairs(
    notes: Sequence[JudgedNote],
    expected: Sequence[ExpectedNote],
    passes: Sequence[Pass],
    lag_s: float,
) -> dict[int, int]:
    """Pair each note at most once, the most convincing pairs first."""
    onsets_s, candidates = np.array([judged.note.onset_s for judged in notes]) - lag_s, []
    for j, written in enumerate(expected):
        reach_s = _REACH_S / min(passes[written.pass_index or 0].speed, 1)
        for i in range(
            *np.searchsorted(onsets_s, [written.start_s - reach_s, written.start_s + reach_s])
        ):
            away = abs(notes[i].number - written.number)
            if notes[i].note.precise or away % 12 == 0 or away <= _FINGER_SLIP:
                pitch_cost = _OTHER_PITCH_COST if away % 12 else _OTHER_OCTAVE_COST * bool(away)
                cost = abs(onsets_s[i] - written.start_s) / reach_s + pitch_cost + away / 1000
                candidates.append((cost, i, j))
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in sorted(candidates):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def _is_extra(notes: Sequence[JudgedNote], index: int, part: _Part) -> bool:
    """Neither end of a bend is extra, and nor is what is played outside the part."""
    note, bent = notes[index].note, not all(one.note.attacked for one in notes[index : index + 2])
    if bent or note.doubt or not note.steady or note.confidence < BLAMED_CONFIDENCE:
        return False
    return note.precise or not part.explains(notes[index])


def _excused(
    expected: list[ExpectedNote], notes: Sequence[JudgedNote], heard: Transcription, lag_s: float
) -> list[ExpectedNote]:
    """Leave unjudged each missing note that may have been played and not heard."""
    unclear = [(passage.start_s, passage.stop_s) for passage in heard.unjudged]
    unclear += [(n.onset_s, n.offset_s) for n in heard.notes if n.doubt or not n.steady]
    among = [one for one in notes if not one.note.precise]
    times_s = np.array([min(n.start_s + 0.1, (n.start_s + n.stop_s) / 2) for n in expected]) + lag_s
    missed = np.array([note.outcome == "missed" for note in expected], bool)
    excused = inside(times_s, unclear)
    in_chords = inside(times_s, [(n.onset_s - _RING_S, n.note.offset_s + _RING_S) for n in among])
    if np.sum(missed & in_chords) <= _UNHEARD_SHARE * in_chords.sum():
        excused |= in_chords
    for pitch_class in range(12):  # a doubled note is the hardest to hear
        spans_s = [(n.onset_s, n.note.offset_s) for n in among if n.number % 12 == pitch_class]
        same = np.array([note.number % 12 == pitch_class for note in expected], bool)
        excused |= same & inside(times_s, spans_s)
    if 10 * len(among) < len(notes):  # one line, which is not held to a left hand
        excused |= np.array([note.accompanies for note in expected], bool)
    if not heard.polyphonic:  # only one note of a chord could have been heard
        begun = [any(n.outcome != "missed" for n in c) for c in _chords(expected) for _ in c]
        excused |= np.array(begun, bool)
    pairs = zip(expected, missed & excused, strict=True)
    return [replace(note, outcome="not judged") if excuse else note for note, excuse in pairs]


def inside(times_s: Array, spans_s: Sequence[tuple[float, float]]) -> Array:
    """Return for each time whether it lies in any of the spans."""
    starts_s, stops_s = np.sort(np.reshape(spans_s, (-1, 2)), axis=0).T
    return np.asarray(
        np.searchsorted(starts_s, times_s, "right") > np.searchsorted(stops_s, times_s)
    )


def _chords(expected: Sequence[ExpectedNote]) -> list[list[ExpectedNote]]:
    chords: list[list[ExpectedNote]] = []
    for note in expected:
        if chords and abs((note.song_s or 0) - (chords[-1][0].song_s or 0)) < _TOGETHER_S:
            chords[-1].append(note)
        else:
            chords.append([note])
    return chords
