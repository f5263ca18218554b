"""The moments at which a band strikes its notes, whatever beat they belong to."""

from dataclasses import dataclass

from tutor_app.errors import WoodshedError


@dataclass(frozen=True)
class Attacks:
    times_s: tuple[float, ...] = ()
    """In order."""
    strengths: tuple[float, ...] = ()
    """About 1 for an ordinary attack, and 3 for one that stands far out from those around it."""

    def __post_init__(self) -> None:
        if len(self.times_s) != len(self.strengths):
            raise WoodshedError("Each attack needs one strength.")
