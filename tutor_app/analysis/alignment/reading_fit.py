"""Finding a part's bars in one reading of a song, and saying whether that is more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tutor_app.analysis.alignment.agreement import by_start, written_chroma
from tutor_app.analysis.alignment.bar_path import JUMP_COST, BarOptions, Placed, best_path
from tutor_app.analysis.alignment.readings import CELLS_PER_BEAT, Reading
from tutor_app.dsp.arrays import Array

_JUMP_NATS, _HIGHEST_JUMP_COST = 7.0, 10.0
"""A jump costs the first over a bar's mean agreement, so that weak evidence jumps less."""
_EDGE_COST = JUMP_COST / 2
_DISTANCE_COST = 0.05
"""For each bar that lies a song's length from its own time. It decides between equal verses."""
_CHANCE, _CHANCE_PER_ROOT_BAR = 3.3, 0.42
"""The evidence that an unrelated part can reach. It grows with the length, as music repeats."""
_CHANCE_PER_CHOICE = 0.4
"""Times the logarithm of `choices`: each is another passage that could agree by chance."""
_PIN_REWARD, _BARS_HELD_BY_PIN = 1e4, 3
_MOST_RUBATO_STATES = 5 * 10**6
"""Bars times cells, which bounds the memory. A longer part and song get no rubato."""

Pinned = Sequence[tuple[list[int], float]]
"""For each pin, the bars that have its number, and its time in the song."""


@dataclass(frozen=True, eq=False)
class ReadingFit:
    reading: Reading
    path: list[Placed]
    options: list[BarOptions]
    """In standard deviations of a bar's agreement over the song."""
    total: float
    bars: float
    """How many that have notes the song has room for."""
    choices: float
    """How many times the shorter of the part and the song goes into the longer."""

    @property
    def evidence(self) -> float:
        """Roughly, the standard deviations by which it beats a placing at random."""
        return self.reading.odds * self.total / self.bars**0.5

    @property
    def convincing(self) -> bool:
        chance = _CHANCE + _CHANCE_PER_ROOT_BAR * self.bars**0.5
        return bool(self.evidence >= chance + _CHANCE_PER_CHOICE * np.log(self.choices))


def fit_reading(reading: Reading, notes: Array, lines_s: Array, pinned: Pinned) -> ReadingFit:
    """`lines_s` are the bar lines in the part's own time, the last one included."""
    lines = np.round(reading.position(lines_s)).astype(int)
    table = np.c_[reading.position(notes[:, :2]) - lines[0], notes[:, 2] + reading.semitones]
    lines -= lines[0]
    options = _bar_options(reading, written_chroma(table, 1, lines[-1] + 1), lines)
    spreads = [spread for bar in options if (spread := float(bar.agreement.std()))]
    unit, edges_s = float(np.mean(spreads or [1])), reading.cell_edges_s
    for bar, line_s in zip(options, lines_s, strict=False):
        away = np.abs(edges_s[:-1] - line_s) / np.ptp(edges_s)
        bar.agreement[:] = bar.agreement / unit - _DISTANCE_COST * away
    total, path = _pinned_path(reading, options, pinned, _HIGHEST_JUMP_COST)
    clarity = float(np.mean([one.agreement for one in path] or [0]))
    if clarity * _HIGHEST_JUMP_COST > _JUMP_NATS:
        total, path = _pinned_path(reading, options, pinned, max(_JUMP_NATS / clarity, JUMP_COST))
    room = max(len(reading.cells) - 2 * reading.margin, 1) / max(lines[-1], 1)
    bars = max(len(spreads) * min(room, 1), 1)
    return ReadingFit(reading, path, options, total, bars, max(room, 1 / room))


def _bar_options(reading: Reading, roll: Array, lines: Array) -> list[BarOptions]:
    affordable = lines.size * len(reading.cells) < _MOST_RUBATO_STATES
    options = []
    for first, stop in pairwise(lines.tolist()):
        bar = roll[first : max(stop, first + 1)]
        lengths = [max(round(len(bar) * s), 1) for s in (reading.stretches if affordable else (1,))]
        odds = [np.roll(reading.end_odds, -length)[:-1] for length in lengths]
        agreement = by_start(bar, reading.cells, lengths)
        agreement = np.where(agreement > 0, agreement * odds, agreement)
        options.append(BarOptions(lengths, agreement.astype(np.float32)))
    return options


def _pinned_path(
    reading: Reading, options: list[BarOptions], pinned: Pinned, jump_cost: float
) -> tuple[float, list[Placed]]:
    """Return the best total and path. The part begins afresh at a pin that goes back in it."""
    rewarded = [BarOptions(bar.lengths, bar.agreement.copy()) for bar in options]
    step, edges, earliest = CELLS_PER_BEAT if reading.on_beats else 1, [0], -1
    for indices, song_s in sorted(pinned, key=lambda pin: pin[1]):
        cell = step * int(np.abs(reading.cell_edges_s[:-1:step] - song_s).argmin())
        edges += [cell] * (indices[-1] <= earliest)
        earliest = next((index for index in indices if index > earliest), indices[0])
        for index in indices:
            rewarded[index].agreement[:, cell] += _PIN_REWARD
            at = cell
            for before, bar in pairwise(rewarded[index : index + _BARS_HELD_BY_PIN + 1]):
                at += int(np.median(before.lengths))
                bar.agreement[:, at : at + 1] += jump_cost
    total, path = 0.0, []
    for start, stop in pairwise([*edges, len(reading.cells)]):
        gain, found = best_path(rewarded, start, stop, jump_cost=jump_cost, edge_cost=_EDGE_COST)
        own = [float(options[one.bar].agreement[:, one.start].max()) for one in found]
        total += gain - _PIN_REWARD * sum(one.agreement > _PIN_REWARD / 2 for one in found)
        path += [one._replace(agreement=value) for one, value in zip(found, own, strict=True)]
    return total, path
