"""Judging each pass of a loop as soon as it has been played, for the speed trainer."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tutor_app.analysis.analyser import Sound
from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.judging.results import Summary
from tutor_app.music.passes import Pass
from tutor_app.music.song_state import Loop
from tutor_app.realtime.devices.card import Cue

MARGIN_S = 0.25
LONGEST_S = 180
"""Of a longer pass only this much is judged, at its end, which bounds the memory."""
_WHOLE = 0.85

Block = tuple[int, Array]
"""The played sample at which it ends, and (channels, samples)."""


@dataclass(frozen=True, eq=False)
class PlayedPass:
    cue: Cue
    """Of its first sample."""
    start: int
    stop: int
    rate: int
    played: list[Block]
    heard: list[Block]


class PassCollector:
    """The engine's thread feeds it, and the control thread collects the passes.

    Everything is counted in samples of what was played, so latency has no part in it.
    """

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._played: deque[Block] = deque()
        self._heard: deque[Block] = deque()
        self._running: tuple[int, Cue] | None = None
        self._ended: deque[tuple[int, int, Cue]] = deque()

    def follow(self, at: int, cue: Cue | None) -> None:
        if self._running and not (cue and cue.run == self._running[1].run):
            self._ended.append((self._running[0], at, self._running[1]))
            self._running = None
        if cue and not self._running:
            self._running = at, cue

    def add_played(self, stop: int, played: Array) -> None:
        self._played.append((stop, played.mean(axis=0, keepdims=True)))

    def add_heard(self, stop: int, raw: Array, cleaned: Array) -> None:
        self._heard.append((stop, np.stack([raw, cleaned])))

    def collect(self, loop: Loop) -> Iterator[PlayedPass]:
        """Yield the whole passes that have reached the mic. Hold the engine's lock."""
        if not self._heard:
            return
        rate, now = self._rate, self._heard[-1][0]
        while self._ended and self._ended[0][1] + MARGIN_S * rate <= now:
            start, stop, cue = self._ended.popleft()
            if (stop - start) / rate * cue.speed >= _WHOLE * (loop.stop_s - loop.start_s):
                yield PlayedPass(cue, start, stop, rate, list(self._played), list(self._heard))
        oldest = self._ended[0][0] if self._ended else self._running[0] if self._running else now
        needed = max(min(oldest, now), now - LONGEST_S * rate) - 2 * rate
        for blocks in (self._played, self._heard):
            while blocks and blocks[0][0] < needed:
                blocks.popleft()


def examine(one: PlayedPass, reference: JudgingReference) -> Summary:
    rate, cue, margin = one.rate, one.cue, round(MARGIN_S * one.rate)
    start = max(one.start, one.stop - LONGEST_S * rate)
    (backing,), (raw, cleaned) = (
        _between(blocks, start - margin, one.stop + margin) for blocks in (one.played, one.heard)
    )
    song_s = cue.song_s + (start - one.start) / rate * cue.speed
    whole = Pass(MARGIN_S, MARGIN_S + (one.stop - start) / rate, song_s, cue.speed, cue.semitones)
    # The margins hold the last note of the pass before, and the first of the next.
    onsets_s = whole.start_s - MARGIN_S / 2, whole.stop_s - MARGIN_S / 2
    performance = Performance(Sound(cleaned, rate, backing, raw), [whole], onsets_s=onsets_s)
    return judge_performance(performance, reference).feedback.summary


def verdict(summary: Summary) -> str:
    """Say in a few words why a pass did not count."""
    if summary.clean:
        return "clean"
    if not summary.notes:
        return "nothing heard"
    if slips := summary.wrong + summary.missed:
        return f"{slips} wrong or missed"
    shares = {"out of tune": summary.in_tune_share, "off the beat": summary.on_time_share}
    worst = min(
        ((share, fault) for fault, share in shares.items() if share is not None), default=None
    )
    if worst and worst[0] < 1:
        return f"{1 - worst[0]:.0%} of notes {worst[1]}"
    return f"{summary.extra} extra" if summary.extra else "too few clear notes"


def _between(blocks: list[Block], start: int, stop: int) -> Array:
    """Count back from the newest block, for which the delay was best known."""
    audio = np.hstack([block for _, block in blocks])
    first = blocks[-1][0] - audio.shape[1]
    return excerpt(audio, start - first, stop - first)
