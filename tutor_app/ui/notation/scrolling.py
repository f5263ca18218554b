"""Which lines are where in the view, and how that moves with the music."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.ui.notation.painting import LANE

_PLAYED_SHARE = 0.38
"""Of a single row, what lies behind the playhead. More shows more marks, and less of what comes."""


class Cell(NamedTuple):
    """A line, or a stretch of one."""

    line: int
    left: float
    right: float


class Strip:
    """The lines in reading order: one under another, or side by side if only one row fits.

    Sizes are in staff spaces. A loop that is too long for the view becomes a ring, so that its
    start is in view at its end.
    """

    def __init__(self, page: PartPage, size: tuple[float, float], loop: range | None) -> None:
        """`loop` is the bars that are going round."""
        self._page = page
        self.across = 2 * (page.tallest + LANE) > 1.05 * size[1]
        self.extent = size[0] if self.across else size[1]
        self._lay([Cell(index, 0, line.width) for index, line in enumerate(page.lines)])
        self.ring, self._held = False, (-math.inf, math.inf)
        if loop:
            (first, head), (last, tail) = page.drawn(loop[0]), page.drawn(loop[-1])
            start, stop = self.place(first, head.left), self.place(last, tail.right)
            if not self.across:
                stop = self._starts[last + 1] - LANE
            if stop - start <= self.extent:
                lowest = max(stop - self.extent, min(self._starts[first], start))
                self._held = lowest, lowest
            else:
                self._close_ring(first, head.left, last, tail.right)

    def place(self, line: int, x: float) -> float:
        """Return how far along the strip a point of a line is."""
        own = [i for i, cell in enumerate(self._cells) if cell.line == line] or [0]
        index = own[-1]
        return self._starts[index] + self.across * (x - self._cells[index].left)

    def following(self, line: int, x: float) -> float:
        """Return the scroll at which a point is being played."""
        wanted = self.place(line, x) - self.across * _PLAYED_SHARE * self.extent
        return self.limited(min(max(wanted, self._held[0]), self._held[1]))

    def limited(self, scroll: float) -> float:
        if self.ring:
            return scroll % self._starts[-1]
        return max(min(scroll, self._starts[-1] - self.extent), 0.0)

    def distance(self, scroll: float, to: float) -> float:
        """Around a ring it goes forward, except by a little."""
        whole = self._starts[-1]
        return (to - scroll + whole / 4) % whole - whole / 4 if self.ring else to - scroll

    def showing(self, scroll: float) -> Iterator[tuple[Cell, float]]:
        """Yield each cell in view, and how far from the view's start it begins."""
        index, turns = max(bisect_right(self._starts, scroll) - 1, 0), 0.0
        while True:
            if index == len(self._cells):
                if not self.ring:
                    return
                index, turns = 0, turns + self._starts[-1]
            if (at := self._starts[index] + turns - scroll) >= self.extent:
                return
            yield self._cells[index], at
            index += 1

    def _close_ring(self, first: int, left: float, last: int, right: float) -> None:
        cells, self.ring = self._cells[first : last + 1], True
        if self.across:
            cells[-1] = cells[-1]._replace(right=right + 0.2)
            if left > (clef := self._page.lines[first].signature_right):
                cells[:1] = [cells[0]._replace(right=clef), cells[0]._replace(left=left)]
        self._lay(cells)

    def _lay(self, cells: list[Cell]) -> None:
        lines = self._page.lines
        sizes = (c.right - c.left if self.across else lines[c.line].height + LANE for c in cells)
        self._cells, self._starts = cells, [0.0, *accumulate(sizes)]
