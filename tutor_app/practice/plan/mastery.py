"""How far a passage has come: whether it is weak, the speed to try, and when it is due again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

from tutor_app.practice.feedback.progress import TakeResult
from tutor_app.practice.feedback.reports import practice_speed

GOOD_SCORE = 90
"""Higher would hold a passage back for one note that was misheard."""
STEP = 0.1
"""Of the song's speed. It is halved just below a speed that did not go well."""
SLOWEST_PROPOSED = 0.5
"""Below this the backing no longer sounds like the song."""
DUE_AFTER_DAYS = (2, 4, 8, 16, 32, 64)
"""From first being good at full speed, and then from each check that it passes."""


@dataclass(frozen=True)
class Mastery:
    latest: TakeResult | None = None
    weak: TakeResult | None = None
    """The last that was not good, until the passage is good at full speed."""
    managed: float | None = None
    """The fastest speed that was good, and has not gone badly since."""
    too_fast: float | None = None
    """The slowest speed that went badly, and has not been good since."""
    speed: float = 1.0
    """The one to try next."""
    checked: date | None = None
    """When a passage that had been weak came good at full speed, or last passed its check."""
    checks: int = 0

    @property
    def due(self) -> date | None:
        days = DUE_AFTER_DAYS[min(self.checks, len(DUE_AFTER_DAYS) - 1)]
        return self.checked + timedelta(days) if self.checked else None

    def _after_good(self, result: TakeResult) -> "Mastery":
        speed, day = result.speed, result.created.date()
        too_fast = self.too_fast if self.too_fast and self.too_fast > speed else None
        now = replace(self, managed=max(self.managed or 0, speed), too_fast=too_fast)
        if speed < 1 and self.weak:
            step = STEP / 2 if too_fast and speed + STEP > too_fast - 1e-6 else STEP
            return replace(now, speed=max(self.speed, min(round(speed + step, 2), 1.0)))
        if self.weak:
            return replace(now, weak=None, speed=1.0, checked=day, checks=0)
        if speed >= 1 and self.due and day >= self.due:
            return replace(now, checked=day, checks=self.checks + 1)
        return now

    def _after_weak(self, result: TakeResult) -> "Mastery":
        speed = result.speed
        managed = self.managed if self.managed and self.managed < speed else None
        if self.weak and speed > self.speed:  # as in a play-through, which proves nothing new
            to_try = self.speed
        elif managed:
            to_try = max(managed, round(min(managed + STEP, speed - STEP / 2), 2))
        else:
            to_try = max(practice_speed(speed), min(speed, SLOWEST_PROPOSED))
        return Mastery(self.latest, result, managed, min(self.too_fast or speed, speed), to_try)


def mastery_of(results: Iterable[TakeResult]) -> Mastery:
    """Go through a passage's results, oldest first."""
    mastery = Mastery()
    for result in filter(is_measure, results):
        if is_good(result):
            mastery = replace(mastery, latest=result)._after_good(result)
        elif result.speed <= 1:
            mastery = replace(mastery, latest=result)._after_weak(result)
    return mastery


def is_measure(result: TakeResult) -> bool:
    """A take in the wrong key, or of something else, says nothing about one passage."""
    return result.whole and result.summary.score is not None and not result.summary.fault


def is_good(result: TakeResult) -> bool:
    summary = result.summary
    return summary.clean or (summary.belongs and (summary.score or 0) >= GOOD_SCORE)
