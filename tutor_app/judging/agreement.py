"""How well some notes agree with a song, and whether they would in another key or time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging.harmony import harmony_at, heard_at_s, tones
from tutor_app.judging.results import JudgedNote
from tutor_app.music.chords import ChordSpan, Harmony, KeySpan
from tutor_app.music.parts import Target
from tutor_app.music.passes import Pass

IN_CHORD, IN_SCALE, BLUE, CHROMATIC = 0.75, -0.1, -0.9, -1.7
"""Log odds of a note, for playing this song against playing at random."""
WRITTEN, UNWRITTEN = 1.5, -0.8
_FRAME_S = 0.05
_SLACK_S = 0.1
"""By which a note of the target is widened at each end, for a loose player."""
_SEARCHED_S = 30.0
"""Of playing, in which another tempo is sought. Longer needs finer steps of tempo."""
_TEMPOS = np.exp(np.arange(-70, 71) * 0.005)
_FURTHEST_S = 5.0
"""By which a part may be played early or late, and still be known."""


@dataclass(frozen=True, eq=False)
class Line:
    """Notes in the song's own time and key."""

    times_s: Array
    numbers: Array
    weights: Array
    """1 for a plain note, and less for a short one or one of a chord."""

    @classmethod
    def of(cls, notes: Sequence[JudgedNote], passes: Sequence[Pass]) -> "Line":
        rows = []
        for judged in notes:
            note, one = judged.note, passes[judged.pass_index or 0]
            weight = min(max((note.offset_s - note.onset_s) / 0.25, 0.4), 1)
            weight *= (1 if note.precise else 0.4) * (1 if note.steady else 0.5)
            if not note.doubt:
                rows.append((heard_at_s(judged, one), judged.number - round(one.semitones), weight))
        times_s, numbers, weights = np.reshape(rows, (-1, 3)).T
        return cls(times_s, numbers.astype(int), weights)

    @property
    def classes(self) -> Array:
        return self.numbers % 12

    @property
    def weight(self) -> float:
        return float(self.weights.sum())

    def mean(self, values: Array) -> float:
        return float(values @ self.weights / self.weight) if self.weight else 0.0


class Guide:
    """The log odds of each pitch class at each time in the song."""

    def __init__(self, odds: Array) -> None:
        self._odds = np.pad(odds, ((1, 1), (0, 0)))

    @classmethod
    def of_harmony(cls, harmony: Harmony) -> "Guide":
        spans: list[ChordSpan | KeySpan] = [*harmony.chords, *harmony.keys]
        edges_s = sorted({0.0, *(time_s for s in spans for time_s in (s.start_s, s.stop_s))})
        by_role = {"chord": IN_CHORD, "scale": IN_SCALE, "blue": BLUE, None: CHROMATIC}
        rows = np.array([[by_role[r] for r in tones(*harmony_at(harmony, t))] for t in edges_s])
        frames_s = np.arange(0, edges_s[-1], _FRAME_S)
        return cls(rows[np.searchsorted(edges_s, frames_s, "right") - 1])

    @classmethod
    def of_target(cls, target: Target, stop_s: float) -> "Guide":
        odds = np.full((max(1, round(stop_s / _FRAME_S)), 12), UNWRITTEN)
        for note in target.notes:
            first, last = (
                max(0, round(time_s / _FRAME_S))
                for time_s in (note.start_s - _SLACK_S, note.stop_s + _SLACK_S)
            )
            odds[first:last, note.number % 12] = WRITTEN
        return cls(odds)

    def odds(self, line: Line, semitones: int = 0) -> Array:
        """Of each note, had it been played some semitones lower."""
        return self.at(line.times_s, (line.classes - semitones) % 12)

    def best_semitones(self, line: Line) -> int:
        """Return by how much the line seems transposed, from -5 to 6. Small steps are likelier."""
        return max(range(-5, 7), key=lambda n: self.odds(line, n) @ line.weights - 0.3 * abs(n))

    def gain_of_its_time(self, line: Line) -> float:
        """Return the log odds a note by which the line fits better than at other times nearby."""
        return line.mean(self.odds(line) - self.odds_nearby(line).mean(axis=0))

    def odds_nearby(self, line: Line, semitones: int = 0) -> Array:
        """Return (times, notes): the odds, had the line been played some seconds early or late."""
        delays_s = np.outer([-1, 1], np.linspace(1, _FURTHEST_S, 12)).reshape(-1, 1)
        times_s = np.clip(line.times_s - delays_s, 0, (len(self._odds) - 3) * _FRAME_S)
        return self.at(times_s, (line.classes - semitones) % 12)

    def best_delay_s(self, line: Line) -> tuple[float, Array]:
        """Return how late the line seems, and its notes' odds without that."""
        delays_s = np.arange(-_FURTHEST_S, _FURTHEST_S, _FRAME_S)
        odds = self.at(line.times_s - delays_s[:, None], line.classes)
        totals = odds @ line.weights
        best = np.flatnonzero(totals == totals.max())
        middle = best[best.size // 2]
        return float(delays_s[middle]), odds[middle]

    def best_tempo(self, line: Line) -> tuple[float, float]:
        """Return the tempo at which a pass's start fits best, and the log odds that it gains."""
        early = line.times_s < line.times_s[0] + _SEARCHED_S
        times_s, classes, weights = line.times_s[early], line.classes[early], line.weights[early]
        starts_s = times_s[0] + np.arange(-2, 2.01, 0.1)[:, None]
        totals = np.array(
            [
                (self.at(starts_s + tempo * (times_s - times_s[0]), classes) @ weights).max()
                for tempo in _TEMPOS
            ]
        )
        near_its_own = totals[np.abs(_TEMPOS - 1) < 0.02].max()
        return float(_TEMPOS[totals.argmax()]), float(totals.max() - near_its_own)

    def at(self, times_s: Array, classes: Array) -> Array:
        frames = np.clip(np.floor(times_s / _FRAME_S).astype(int) + 1, 0, len(self._odds) - 1)
        return np.asarray(self._odds[frames, classes])
