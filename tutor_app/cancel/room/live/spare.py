"""A room that worked before, and the search for the delay and volume at which it works again."""

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.cancel.room.live.change import significance
from tutor_app.cancel.room.live.filter import RoomFilter
from tutor_app.cancel.room.live.learner import Frame
from tutor_app.cancel.room.live.search import Find, RoomSearch
from tutor_app.cancel.room.live.start import Streams
from tutor_app.dsp.delay_tracker import EARLIEST_S

EAGER_S = 1.0
EAGER_EVERY_S, LATER_EVERY_S = 0.13, 0.5
"""It is sought often at first. Later it is only sought while the backing is heard."""
FITS, BETTER = 8.0, 4.0
"""In standard deviations: its benefit, and its lead over the filter in use."""
SAME_DELAY_S, FAR_BETTER = 4e-5, 14.0
"""At its old delay it needs a longer lead, as a room that has changed still fits in part."""


class Spare:
    def __init__(
        self, room: RoomFilter, streams: Streams, drift: float, delay_samples: float | None = None
    ) -> None:
        """`delay_samples` is where it last worked, if that was in this stream."""
        self.room, self.drift, self.delay_samples = room, drift, delay_samples
        self._streams = streams
        self._search = RoomSearch(room, streams.backing, streams.lookahead_samples)
        self.sought_s = self._due_s = 0.0

    def seek(self, end: int, rival: Frame | None, *, heard: bool) -> Find | None:
        """Let one step pass, and search if that is due. `rival` is from the filter in use."""
        grid, rate = self.room.grid, self.room.grid.rate
        if not self._streams.backing.read(end - grid.size, end).any():
            if not rival:  # the next sound gets an eager search again
                self.sought_s = self._due_s = 0.0
            return None
        self.sought_s += grid.step_s
        eager = self.sought_s < EAGER_S + (0 if rival else MAX_DELAY_S)
        if not ((heard and not rival) or ((eager or heard) and self.sought_s >= self._due_s)):
            return None
        self._due_s = self.sought_s + (EAGER_EVERY_S if eager else LATER_EVERY_S) - grid.hop_s

        expected = self.delay_samples or 0.0
        lowest = round(max(expected - MAX_DELAY_S * rate, -EARLIEST_S * rate))
        highest = round(max(expected, 0) + (MAX_DELAY_S + EARLIEST_S) * rate)
        mic = self._streams.mics(end - self._search.listen_samples, end)[0]
        find = self._search.find(mic, end, lowest, highest, expected)
        if not find or significance(find.benefits) < FITS:
            return None
        unmoved = abs(find.delay_samples - expected) < SAME_DELAY_S * rate
        lead = significance(find.benefits - rival.benefits) if rival else np.inf
        return find if lead > (FAR_BETTER if unmoved else BETTER) else None
