"""The live canceller's view of its two input streams."""

from collections.abc import Callable
from dataclasses import dataclass

from tutor_app.dsp.arrays import Audio
from tutor_app.dsp.history import History


@dataclass(frozen=True)
class RecentSignals:
    """The recent past of both signals."""

    mics: Callable[[int, int], Audio]
    backing: History
    lookahead_samples: int
