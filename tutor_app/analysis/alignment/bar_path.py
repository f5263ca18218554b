"""Choosing where each bar lies, given how well it agrees with the song at every place.

The song is a row of cells. Bars keep their order and follow on from each other, unless a jump over
some bars or some cells pays for itself. Each is placed once at first, so that a short part is not
laid over every verse that has its chords.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tutor_app.dsp.arrays import Array

JUMP_COST = 4.0
"""In standard deviations of one bar's agreement. Less follows shorter cuts, and more chance."""
_TEMPO_STEP_COST = 0.5
_REPEAT_SHARE = 0.7
"""A bar that comes again must agree at least this well, beside its first place."""
_FEWEST_REPEATED = 3
_MIN_COVERAGE = 0.7
"""Only a part that covers this much of the song is taken to be a score of all of it."""


@dataclass(frozen=True, eq=False)
class BarOptions:
    lengths: Sequence[int]
    """In cells, at each of the tempos that every bar is tried at, in order."""
    agreement: Array
    """(tempos, cells), by the cell that the bar starts in."""


class Placed(NamedTuple):
    bar: int
    start: int
    stop: int
    agreement: float


def best_path(
    bars: Sequence[BarOptions], start: int, stop: int, *, jump_cost: float, edge_cost: float
) -> tuple[float, list[Placed]]:
    """Return the best total, and its bars between two cells.

    `edge_cost` is for leaving out the first bars, and again for the last.
    """
    tempos, cells = len(bars[0].lengths), stop - start + 1
    ends = np.full((tempos, cells), -np.inf, np.float32)
    # The best that has ended by each cell: its total, and its bar, tempo and cell as one number.
    reached, reached_by = np.full(cells, -np.inf, np.float32), np.zeros(cells, np.int64)
    steps, best = [], (-np.inf, 0)
    everywhere = np.arange(cells)
    for index, bar in enumerate(bars):
        afresh = -edge_cost * (index > 0)
        jumped = np.maximum(reached - jump_cost, afresh)
        changed = np.pad(ends, ((1, 1), (0, 0)), constant_values=-np.inf) - _TEMPO_STEP_COST
        ways = np.stack([ends, changed[:-2], changed[2:], np.broadcast_to(jumped, ends.shape)])
        steps.append(
            (ways.argmax(axis=0).astype(np.int8), np.where(jumped > afresh, reached_by, -1))
        )
        entered, ends = ways.max(axis=0), np.full_like(ends, -np.inf)
        for tempo, length in enumerate(bar.lengths):
            if (room := cells - length) > 0:
                ends[tempo, length:] = entered[tempo, :room] + bar.agreement[tempo, start:][:room]
        totals = ends.max(axis=0)
        states = (index * tempos + ends.argmax(axis=0)) * cells + everywhere
        total = float(totals.max()) - edge_cost * (index < len(bars) - 1)
        best = (total, int(states[totals.argmax()])) if total > best[0] else best
        so_far = np.maximum.accumulate(totals)
        latest = np.maximum.accumulate(np.where(totals == so_far, everywhere, 0))
        reached_by = np.where(so_far > reached, states[latest], reached_by)
        reached = np.maximum(reached, so_far)
    path, state = [], best[1] if np.isfinite(best[0]) else -1
    while state >= 0:
        index, tempo, end = map(int, np.unravel_index(state, (len(bars), tempos, cells)))
        cell = end - bars[index].lengths[tempo]
        agreement = float(bars[index].agreement[tempo, start + cell])
        path.append(Placed(index, start + cell, start + end, agreement))
        way, jumped_from = steps[index][0][tempo, cell], steps[index][1][cell]
        state = (
            jumped_from
            if way == 3
            else ((index - 1) * tempos + tempo + (0, -1, 1)[way]) * cells + cell
        )
    return best[0], path[::-1]


def with_gaps_filled(path: list[Placed], bars: Sequence[BarOptions], song: range) -> list[Placed]:
    """Add the bars that a lost beat squeezed out, and those that the song plays again."""
    path = sorted([*path, *_squeezed_out(path, bars)], key=lambda one: one.start)
    if sum(one.stop - one.start for one in path) < _MIN_COVERAGE * len(song):
        return path
    own = {one.bar: max(one.agreement, 0) for one in path}
    usual = float(np.median(list(own.values())))
    again = [
        BarOptions(bar.lengths, bar.agreement - _REPEAT_SHARE * (own.get(i, usual) + usual) / 2)
        for i, bar in enumerate(bars)
    ]
    gaps = [(a.stop, b.start) for a, b in pairwise(path)] + [(path[-1].stop, song.stop)]
    bar_cells = int(np.median([one.stop - one.start for one in path]))
    while gaps:
        start, stop = gaps.pop()
        if stop - start < (_FEWEST_REPEATED - 0.5) * bar_cells:
            continue
        gain, run = best_path(again, start, stop, jump_cost=np.inf, edge_cost=0)
        adjoins = run and min(run[0].start - start, stop - run[-1].stop) < 2.5 * bar_cells
        if adjoins and len(run) >= _FEWEST_REPEATED and gain > (1 - _REPEAT_SHARE) * JUMP_COST:
            path += run
            gaps += [(start, run[0].start), (run[-1].stop, stop)]
    path.sort(key=lambda one: one.start)
    return sorted([*path, *_squeezed_out(path, bars)], key=lambda one: one.start)


def _squeezed_out(path: Sequence[Placed], bars: Sequence[BarOptions]) -> list[Placed]:
    """Share a gap among the bars that were skipped there, if it is about as long as they are."""
    found = []
    for before, after in pairwise(path):
        skipped = range(before.bar + 1, after.bar)
        edges = np.cumsum([0, *(np.median(bars[index].lengths) for index in skipped)])
        gap, bar_cells = after.start - before.stop, before.stop - before.start
        if skipped and gap >= len(skipped) and abs(gap - edges[-1]) <= 0.3 * bar_cells:
            cells = np.round(before.stop + edges * gap / edges[-1]).astype(int).tolist()
            found += [
                Placed(i, a, b, 0.0) for i, (a, b) in zip(skipped, pairwise(cells), strict=True)
            ]
    return found
