"""A beat grid, as a take, a song and a target hold it. A change here changes all three formats."""

from typing import NotRequired, TypedDict


class BeatGrid(TypedDict):
    times_s: tuple[float, ...]
    beats_per_bar: NotRequired[int]
    downbeat: NotRequired[int]
