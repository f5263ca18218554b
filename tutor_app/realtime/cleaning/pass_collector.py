"""Gathering the sound of each pass of a loop, so that the speed trainer can have it judged."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.interface import Output
from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.realtime.devices.card import Cue, Cues

MARGIN_S = 0.25
"""Kept on each side of a pass, for notes that are played early or late."""
LONGEST_S = 180
"""Of a longer pass only this much is kept, at its end, which bounds the memory."""
_SPARE_S = 2.0  # more than the margin and the longest delay together

Block = tuple[int, Array]
"""The backing's sample at which it ends, and (channels, samples)."""


@dataclass(frozen=True, eq=False)
class PlayedPass:
    """A stretch in which the song ran on. It is counted in the backing's samples."""

    cue: Cue
    """Of its first sample."""
    start: int
    stop: int
    rate: int
    played: list[Block]
    heard: list[Block]
    ended: bool = True
    """Otherwise the song went on after it."""

    @property
    def song_duration_s(self) -> float:
        return (self.stop - self.start) / self.rate * self.cue.speed

    def audio(self, start: int, stop: int) -> tuple[Array, Array, Array]:
        """Return the backing, and the raw and cleaned mic lined up with it, all mono."""
        (backing,), (raw, cleaned) = (_between(b, start, stop) for b in (self.played, self.heard))
        return backing, raw, cleaned


class PassCollector:
    """The cleaning thread feeds it, and the control thread takes from `passes`."""

    def __init__(self, rate: int) -> None:
        self.passes: deque[PlayedPass] = deque(maxlen=4)
        self.interruptions = 0
        """How often a pass was given up because the cleaning had missed a part of it."""
        self._rate = rate
        self._played: deque[Block] = deque()
        self._heard: deque[Block] = deque()
        self._running: tuple[int, Cue] | None = None
        self._ended: deque[tuple[int, int, Cue]] = deque()
        self._spoiled_run: int | None = None

    @property
    def run(self) -> int | None:
        """Of the stretch that is being played, if one is."""
        running = self._running
        return running[1].run if running else None

    def interrupt(self) -> None:
        """Give up the passes in progress, or what was missed would be held against the player."""
        self.interruptions += bool(self._running or self._ended)
        if self._running:
            self._spoiled_run = self._running[1].run
        self._running = None
        for gathered in (self._ended, self._played, self._heard):
            gathered.clear()

    def add(
        self, stop: int, backing: Array, cues: Cues, output: Output, *, late_samples: int
    ) -> None:
        """Add backing that ends at `stop`, and the mic, which is `late_samples` behind it."""
        for start, cue in cues:
            self._follow(start, cue)
        now = stop - late_samples
        self._played.append((stop, backing.mean(axis=0, keepdims=True)))
        self._heard.append((now, np.stack([output.raw, output.cleaned])))
        self._offer(now)
        self._forget(now)

    def _offer(self, now: int) -> None:
        while self._ended and self._ended[0][1] + MARGIN_S * self._rate <= now:
            first, last, cue = self._ended.popleft()
            blocks = list(self._played), list(self._heard)
            self.passes.append(PlayedPass(cue, first, last, self._rate, *blocks))

    def _follow(self, start: int, cue: Cue | None) -> None:
        if self._running and not (cue and cue.run == self._running[1].run):
            self._ended.append((self._running[0], start, self._running[1]))
            self._running = None
        if cue and not self._running and cue.run != self._spoiled_run:
            self._running = start, cue

    def _forget(self, now: int) -> None:
        oldest = self._ended[0][0] if self._ended else self._running[0] if self._running else now
        needed = max(min(oldest, now), now - LONGEST_S * self._rate) - _SPARE_S * self._rate
        for blocks in (self._played, self._heard):
            while blocks and blocks[0][0] < needed:
                blocks.popleft()


def _between(blocks: list[Block], start: int, stop: int) -> Array:
    """Count back from the newest block, for which the delay was best known."""
    audio = np.hstack([block for _, block in blocks])
    first = blocks[-1][0] - audio.shape[1]
    return excerpt(audio, start - first, stop - first)
