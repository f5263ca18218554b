"""A plan for the day, as plain values."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from pathlib import Path

from tutor_app.practice.feedback.progress import Excerpt

USUAL_MINUTES = 20
_COUNT_IN_S = 2.5
"""About a bar."""
_BETWEEN_TAKES_S = 15.0
"""About what it takes to judge a take and to read the verdict."""


class Kind(Enum):
    WEAK = "weak"
    DUE = "due"
    THROUGH = "through"
    ADDED = "added"


class Stage(Enum):
    READY = "ready"
    STARTING = "starting"  # waiting for the plan, the song or the devices
    PLAYING = "playing"
    JUDGING = "judging"
    RESTING = "resting"
    PAUSED = "paused"
    FINISHED = "finished"


@dataclass(frozen=True)
class PlanSong:
    id: str
    title: str
    path: Path | None


@dataclass(frozen=True)
class Outcome:
    text: str
    """On the item as a whole."""
    latest: str = ""
    """On its last take. Empty if nothing was heard in that."""
    improved: bool = False


@dataclass(frozen=True)
class Item:
    """A passage or a whole song. Each of its rounds is one take of some passes."""

    song: PlanSong
    kind: Kind
    excerpt: Excerpt
    speed: float
    """Of the next round."""
    why: str
    passes: int = 1
    rounds: int = 1
    takes: tuple[datetime, ...] = ()
    """When each round that was played to its end began."""
    skipped: bool = False
    outcome: Outcome | None = None

    @property
    def id(self) -> tuple[str, Kind, float, float]:
        return self.song.id, self.kind, self.excerpt.start_s, self.excerpt.stop_s

    @property
    def done(self) -> bool:
        return self.skipped or len(self.takes) >= self.rounds

    @property
    def round_s(self) -> float:
        pass_s = (self.excerpt.stop_s - self.excerpt.start_s + _COUNT_IN_S) / self.speed
        return self.passes * pass_s + _BETWEEN_TAKES_S

    @property
    def duration_s(self) -> float:
        return self.round_s * (len(self.takes) if self.skipped else self.rounds)


@dataclass(frozen=True)
class PlanView:
    items: tuple[Item, ...] | None = None
    """None until they have been worked out."""
    minutes: int = USUAL_MINUTES
    stage: Stage = Stage.READY
    current: Item | None = None
    """The one that is being played, or else the next."""
    last: Item | None = None
    """The one that was played last."""
    pass_number: int = 0

    @property
    def under_way(self) -> bool:
        return self.stage not in (Stage.READY, Stage.FINISHED)

    @property
    def duration_s(self) -> float:
        return sum(item.duration_s for item in self.items or ())
