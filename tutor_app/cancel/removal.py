"""The figure shown as "Backing removed": how much nearer to the solo alone the cleaning came."""

from collections import deque
from collections.abc import Iterable
from math import isfinite, log10
from typing import NamedTuple

MAX_REMOVED_DB = 48.0
"""No estimate sees an error this small, so the figure stops here."""
FAIR_DB = 8
"""Less is called poor."""
HARMLESS_DB = -3
"""Less is called harm. It is below 0 because the figure errs low."""
WINDOW_S = 4.0
"""A stream's figure is taken over this long. Longer is steadier, and slower."""
HARM = "The cleaning may have done more harm than good: compare it with the raw recording."


class ErrorEnergy(NamedTuple):
    """Estimates of how a stretch of audio differs from the solo alone, as sums of squares."""

    raw: float = 0.0
    """In the mic: the echo."""
    cleaned: float = 0.0
    """In the result: the echo that is left, and the solo that is lost."""


def total(parts: Iterable[ErrorEnergy]) -> ErrorEnergy:
    return ErrorEnergy(*(float(sum(each)) for each in zip(*parts, strict=True)))


def removed_db(parts: Iterable[ErrorEnergy]) -> float | None:
    """The gain in the solo-to-error ratio, negative for harm. None if there was no echo."""
    raw, cleaned = total(parts)
    if not (raw > 0 and isfinite(raw + cleaned)):
        return None
    return -10 * log10(cleaned / raw + 10 ** (-MAX_REMOVED_DB / 10))


def in_words(figure_db: float) -> str:
    shown_db = round(figure_db)
    if shown_db < HARMLESS_DB:
        return HARM
    if shown_db <= 0:
        return "The cleaning gained little or nothing."
    if shown_db < FAIR_DB:
        return f"The cleaning did little: about {shown_db} dB of backing was removed."
    return f"About {shown_db} dB of backing was removed."


class RemovalMeter:
    """Sums a stream's estimates, each of `step_s`: the latest, and all since its start."""

    def __init__(self, step_s: float) -> None:
        self.so_far = ErrorEnergy()
        self._latest: deque[ErrorEnergy] = deque(maxlen=max(1, round(WINDOW_S / step_s)))

    def add(self, errors: ErrorEnergy) -> None:
        self._latest.append(errors)
        self.so_far = total((self.so_far, errors))

    @property
    def removed_db(self) -> float | None:
        return removed_db(self._latest)
