"""A score's bars as they are played, with the repeats written out."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tutor_app.music.beat_grid import MOST_BEATS_PER_BAR, BeatGrid


@dataclass(frozen=True)
class Bar:
    start_s: float
    stop_s: float
    beats_s: tuple[float, ...]
    """The beats that are counted: two in 6/8. A pickup that is shorter than a beat has none."""
    index: int
    """Which written bar it is, from 0."""
    number: int
    """As printed. A pickup is 0."""
    pass_number: int = 1
    """1 the first time that the written bar is played, 2 the second."""
    metre: tuple[int, int] = (4, 4)
    first_beat: int = 1
    """The count of the first of `beats_s`, which is higher in a pickup."""

    def retimed(self, time_s: Callable[[float], float]) -> "Bar":
        beats_s = tuple(map(time_s, self.beats_s))
        return replace(
            self, start_s=time_s(self.start_s), stop_s=time_s(self.stop_s), beats_s=beats_s
        )


def counted_beats(metre: tuple[int, int]) -> int:
    """Return how many beats a musician counts in a bar."""
    count, unit = metre
    return count // 3 if unit >= 8 and count > 3 and count % 3 == 0 else count


def grid_of(bars: Sequence[Bar]) -> BeatGrid:
    """Return the beats of bars that are in order, counted and numbered as the score has them."""
    times_s = [time_s for bar in bars for time_s in bar.beats_s]
    counts = [(bar.number, bar.first_beat + i) for bar in bars for i in range(len(bar.beats_s))]
    if not times_s:
        times_s, counts = [bars[0].start_s], [(bars[0].number, 1)]
    times_s.append(bars[-1].stop_s)
    counts.append((bars[-1].number + 1, 1))
    ((usual, _),) = Counter(counted_beats(bar.metre) for bar in bars).most_common(1)
    downbeat = next(index for index, (_, beat) in enumerate(counts) if beat == 1)
    return BeatGrid(tuple(times_s), min(usual, MOST_BEATS_PER_BAR), downbeat, counts=tuple(counts))
