"""A beat grid, as takes, songs, targets and analyses hold it. A change here changes them all."""

from typing import NotRequired, TypedDict


class BeatGrid(TypedDict):
    times_s: tuple[float, ...]
    beats_per_bar: NotRequired[int]
    downbeat: NotRequired[int]
    confidence: NotRequired[tuple[float, ...]]
    bar_confidence: NotRequired[float]
    counts: NotRequired[tuple[tuple[int, int], ...]]
