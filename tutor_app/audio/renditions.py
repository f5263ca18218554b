"""A song at other speeds, keys and mixes, made piece by piece and kept within a bound."""

import math
import threading
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from tutor_app.audio.multitrack import PLAIN, Multitrack, Style
from tutor_app.audio.stretch import joined, stretched_in_worker
from tutor_app.dsp.arrays import Audio, Signal, excerpt
from tutor_app.dsp.signals import Lazy, resampled
from tutor_app.jobs.job import Job

PIECE_S = 4.0
"""Of the result. Shorter pieces answer a change sooner, and have more joins."""
JOIN_S = 0.3
"""Each piece begins this much early, to be joined to the one before."""
SETTLE_S = 0.15
"""The stretcher's window. This much is cut from each end of its work."""
CACHE_BYTES = 256 * 2**20
"""About ten minutes of stereo at 48 kHz."""

Key = tuple[Style, int]
Wish = tuple[Style, float, float]
"""A style, from one time of the source to another."""


class Renditions:
    """Sample `n` in a style is sample `n * speed` of the source. Any thread may use it."""

    def __init__(
        self,
        source: Signal,
        rate: int,
        *,
        source_rate: int | None = None,
        cache_bytes: int = CACHE_BYTES,
    ) -> None:
        """A source that has another rate is brought to `rate`."""
        self.fault: Exception | None = None
        """Why the background work has stopped. Clear it to try again."""
        self._original, self._source_rate = source, source_rate or rate
        self._source, self._rate = resampled(source, self._source_rate, rate), rate
        self._piece, self._join = round(PIECE_S * rate), round(JOIN_S * rate)
        self._capacity = max(cache_bytes // (4 * source.shape[0] * (self._piece + self._join)), 4)
        self._pieces: dict[Key, Audio] = {}
        self._wanted: list[Key] = []
        self.pieces_made = 0
        self._job: Job[None] | None = None
        self._lock = threading.Lock()
        """Taken only to add a piece, so that playback never waits for it."""
        self._joined = lru_cache(maxsize=4)(self._make_join)

    @property
    def cached_bytes(self) -> int:
        with self._lock:
            return sum(piece.nbytes for piece in self._pieces.values())

    def signal(self, style: Style) -> Signal:
        """Return the whole rendition. Reading a part that is not `ready` waits for it."""
        if style == PLAIN:
            return self._source
        channels, samples = self._source.shape
        return Lazy(channels, round(samples / style.speed), lambda *span: self._read(style, *span))

    def ready(self, style: Style, start_s: float, stop_s: float) -> bool:
        return all(key in self._pieces for key in self._keys(style, start_s, stop_s))

    def prepare(self, wishes: Iterable[Wish]) -> None:
        """Make these in the background, in order, in place of whatever was wished before.

        Call it again and again: a call that meets the last job as it ends starts none.
        """
        keys = list(dict.fromkeys(key for wish in wishes for key in self._keys(*wish)))
        self._wanted = keys[: self._capacity - 1]
        if self._next() and (not self._job or self._job.done):
            self._job = Job(lambda _: self._work(), title="stretching").start()

    def _keys(self, style: Style, start_s: float, stop_s: float) -> list[Key]:
        if style == PLAIN:
            return []
        start, stop = (
            min(time_s * self._rate, self._source.shape[1]) / style.speed
            for time_s in (start_s, stop_s)
        )
        first, last = max(start - 1, 0) // self._piece, (stop + 1 + self._join) // self._piece
        return [(style, index) for index in range(int(first), int(last) + 1)]

    def _next(self) -> Key | None:
        missing = (key for key in self._wanted if key not in self._pieces)
        return None if self.fault else next(missing, None)

    def _work(self) -> None:
        try:
            while key := self._next():
                self._fetch(key)
        except Exception as error:
            self.fault = error

    def _fetch(self, key: Key) -> Audio:
        if (piece := self._pieces.get(key)) is None:
            piece = self._make_piece(*key)
            with self._lock:
                if len(self._pieces) >= self._capacity:
                    del self._pieces[next(old for old in self._pieces if old not in self._wanted)]
                self._pieces[key] = piece
                self.pieces_made += 1
        return piece

    def _make_piece(self, style: Style, index: int) -> Audio:
        source = self._source
        if isinstance(self._original, Multitrack):
            source, style = self._original.version(style)
            source = resampled(source, self._source_rate, self._rate)
        start, samples = index * self._piece - self._join, self._join + self._piece
        if style == PLAIN:
            return excerpt(source, start, start + samples)
        margin = SETTLE_S * self._rate * max(2, 1 / style.speed)
        first = math.floor((start - margin) * style.speed)
        audio = excerpt(source, first, math.ceil((start + samples + margin) * style.speed))
        if not audio.any():
            return np.zeros((len(audio), samples), np.float32)
        audio = stretched_in_worker(audio, self._rate, style.speed, style.semitones)
        skipped = round(start - first / style.speed)
        return excerpt(audio, skipped, skipped + samples)

    def _make_join(self, style: Style, index: int) -> Audio:
        ending, beginning = self._fetch((style, index)), self._fetch((style, index + 1))
        return joined(ending[:, self._piece :], beginning[:, : self._join], self._rate)

    def _read(self, style: Style, start: int, stop: int) -> Audio:
        parts, alone = [], self._piece - self._join
        while start < stop:
            index, offset = divmod(start, self._piece)
            if offset < alone:
                part = self._fetch((style, index))[:, self._join + offset : self._piece]
            else:
                part = self._joined(style, index)[:, offset - alone :]
            parts.append(part[:, : stop - start])
            start += parts[-1].shape[1]
        return np.hstack(parts)
