"""The tutor's part of a snapshot. It imports no analysis, so that the window opens fast."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import Naming
from tutor_app.music.speed_trainer import SLOWEST
from tutor_app.storage.takes.take import Take

if TYPE_CHECKING:
    from tutor_app.judging.results import Advice, Feedback, Summary
    from tutor_app.music.beat_grid import BeatGrid
    from tutor_app.music.parts import Target
    from tutor_app.music.passes import Pass
    from tutor_app.practice.takes.passes import TakePass

TRACE_S = 8
SLOWER = 0.75
SCORE_SUFFIXES = (".mid", ".midi", ".musicxml", ".xml", ".mxl")
JUDGED_METHODS = ("offline", "live")
"""The others thin a note that is in unison with the backing, which would be held against it."""


@dataclass(frozen=True)
class Wanted:
    """What a window is showing. The rest is not worked out."""

    tuner: bool = False
    reports: tuple[Path, ...] = ()
    """Takes, by folder."""
    records: bool = False


@dataclass(frozen=True, eq=False)
class LivePitch:
    trace: Array
    """The last `TRACE_S` in even steps, as MIDI numbers, with NaN where no note sounded."""
    midi: float | None
    """The note that is sounding, steadied for a tuner's needle."""


@dataclass(frozen=True)
class JudgingReference:
    """What a song's takes are held to."""

    grid: BeatGrid | None = None
    tuning_cents: float | None = None
    target: Target | None = None
    naming: Naming = field(default_factory=Naming)


@dataclass(frozen=True, eq=False)
class Report:
    """The feedback on one take."""

    take: Take
    feedback: Feedback
    passes: tuple[Pass, ...]
    """The stretches that `feedback` counts as passes, with their beats."""
    rounds: tuple[TakePass, ...]
    """For each of those, the time round the loop that it belongs to."""
    naming: Naming
    target: str = ""
    """The name of the part that it was held against."""

    @property
    def looped(self) -> bool:
        return len({one.number for one in self.rounds}) > 1

    def slower(self, advice: Advice) -> float:
        """Return the speed at which to practise a passage, in steps of 5%."""
        indices = (self.feedback.notes[index].pass_index for index in advice.notes)
        rounds = [self.rounds[index] for index in indices if index is not None] or self.rounds
        return max(round(20 * SLOWER * min(one.speed for one in rounds)) / 20, SLOWEST)


@dataclass(frozen=True)
class TargetView:
    source: str
    tracks: tuple[str, ...]
    track: int
    nudge_s: float
    semitones: int
    start_s: float
    """Where its first note falls in the song."""


@dataclass(frozen=True)
class Excerpt:
    """A part of the song whose progress is followed."""

    name: str
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Attempt:
    """How one take went in one excerpt."""

    created: datetime
    name: str
    summary: Summary
    clean_speed: float | None
    """Of its fastest clean pass through the whole excerpt."""


@dataclass(frozen=True)
class Record:
    """An excerpt's history, oldest first."""

    excerpt: Excerpt
    practice_s: tuple[tuple[date, float], ...]
    attempts: tuple[Attempt, ...]

    @property
    def clean_speed(self) -> float | None:
        return max((one.clean_speed for one in self.attempts if one.clean_speed), default=None)


@dataclass(frozen=True, eq=False)
class Lesson:
    pitch: LivePitch | None = None
    """None unless the tuner is on and hearing the mic."""
    song_a4_hz: float | None = None
    """The backing's tuning as it is now played."""
    reports: Mapping[Path, Report] = field(default_factory=dict)
    """For those of the takes asked for that are ready, by folder."""
    failures: Mapping[Path, str] = field(default_factory=dict)
    """Why a take has no report, and will not get one unless asked again."""
    target: TargetView | None = None
    records: tuple[Record, ...] = ()
    """The whole song's, then each section's, then the loop's."""
    verdict: str = ""
    """On the last pass, while the speed trainer waits for clean ones."""
    busy: bool = False
    """Some of this is about to change."""
