"""The speed trainer: a loop that gets faster by itself."""

from dataclasses import dataclass, replace

from tutor_app.errors import WoodshedError

SLOWEST, FASTEST = 0.25, 1.5
SMALLEST_STEP, LARGEST_STEP = 0.01, 0.5
MOST_PASSES = 99


def check_speed(speed: float) -> None:
    if not SLOWEST <= speed <= FASTEST:
        raise WoodshedError(
            f"The speed must be from {SLOWEST} to {FASTEST}, "
            f"which is {SLOWEST:.0%} to {FASTEST:.0%}."
        )


@dataclass(frozen=True)
class Trainer:
    """Speeds are shares of the song's own."""

    start: float = 0.7
    step: float = 0.05
    passes: int = 2
    """At each speed."""
    target: float = 1.0
    by_credit: bool = False
    """A pass counts only when someone who judges it says so, not for having been played."""

    def __post_init__(self) -> None:
        check_speed(self.start)
        check_speed(self.target)
        if self.target < self.start:
            raise WoodshedError("The trainer's target cannot be slower than its start.")
        if not SMALLEST_STEP <= self.step <= LARGEST_STEP:
            raise WoodshedError(
                f"The trainer's step must be from {SMALLEST_STEP:.0%} to {LARGEST_STEP:.0%}."
            )
        if not 1 <= self.passes <= MOST_PASSES:
            raise WoodshedError(f"The trainer needs from 1 to {MOST_PASSES} passes at each speed.")


@dataclass(frozen=True)
class Training:
    """How far a trainer has got. Its speed changes only between passes."""

    trainer: Trainer
    speed: float
    counted: int = 0
    """Passes at this speed."""

    @property
    def arrived(self) -> bool:
        return self.speed >= self.trainer.target

    @property
    def next_speed(self) -> float:
        if self.arrived:
            return self.speed
        return min(round(self.speed + self.trainer.step, 4), self.trainer.target)

    def credited(self, speed: float) -> "Training":
        """Count a pass. A verdict that arrives after its speed has been left counts for nothing."""
        return replace(self, counted=self.counted + 1) if speed == self.speed else self

    def after_pass(self, *, whole: bool) -> "Training":
        now = self.credited(self.speed) if whole and not self.trainer.by_credit else self
        return Training(now.trainer, now.next_speed) if now.counted >= now.trainer.passes else now
